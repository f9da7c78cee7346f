"""How the cost of a km of line changes with its current, for estimating moves."""

from __future__ import annotations

import numpy as np

from .line_types import LineTables
from .tune import P

_SAMPLES = 50


class Slopes:
    """A km's cost changes by about slope × change + `curvature` × change², as its current changes.

    The true cost has a kink wherever another type of line becomes the cheapest. So the slope is
    averaged over a width that suits the size of the change: `table` has a row for small changes,
    for middling ones and for large ones, and a column for each row of the line tables. The last
    row and the curvature come from a parabola, fitted to the `flows` that the lines now carry.
    """

    def __init__(self, tables: LineTables, flows: np.ndarray, mean_load: float) -> None:
        flows = np.sort(np.minimum(flows, tables.capacity))
        flows = np.append(flows[:: len(flows) // _SAMPLES + 1], np.linspace(0, flows[-1], _SAMPLES))
        powers = np.column_stack([np.ones(len(flows)), flows, flows**2])
        _, slope, curvature = np.linalg.lstsq(powers, tables.cost_per_km(flows), rcond=None)[0]
        self.curvature = float(curvature)
        widths = max(mean_load, tables.current[2]) * np.array([[1], [P.wide]])
        low, high = np.maximum(tables.current - widths, 0), tables.current + widths
        averaged = (tables.cost_per_km(high) - tables.cost_per_km(low)) / (high - low)
        self.table = np.vstack([averaged, slope + 2 * curvature * tables.current])
        self._limits = 2 * widths.ravel() * P.classes

    def size_of(self, change: np.ndarray) -> np.ndarray:
        """Return the row of `table` for each change."""
        return self._limits.searchsorted(change)

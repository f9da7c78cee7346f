"""The links that exist already. One in use is either kept for nothing, or replaced."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .line_types import LineTypes

NOT_EXISTING = -1
# A voltage drop is priced as if a typical line were replaced at these shares of its capacity.
_LOADINGS = np.array([1.2, 0.75, 0.5, 0.33, 0.2, 0.1])


@dataclass(frozen=True)
class ExistingLines:
    """An entry for each existing link. Each is also among the problem's links.

    Attributes:
        ends: Its point, and its other node, which may be a site.
        km, impedance, capacity: Its length, its whole impedance, and the most current.
        new_km, replacing_cost: The length of its replacement, and what that costs apart from the
            line. The cost is infinite if it cannot be replaced.
        is_fixed: Whether it must stay in use. Only the link of a site may be fixed.
        parent: Not by link, but by point: the node above it today, or −1 if it has no supply.
        notional_cost: What every design's links cost in all, only so that none is negative.
    """

    ends: np.ndarray
    km: np.ndarray
    impedance: np.ndarray
    capacity: np.ndarray
    new_km: np.ndarray
    replacing_cost: np.ndarray
    is_fixed: np.ndarray
    parent: np.ndarray
    notional_cost: float = 0.0

    def find(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Return the existing link between each pair of nodes, or NOT_EXISTING."""
        keys, rows = self._sorted_keys
        wanted = _keys(one, other)
        place = keys.searchsorted(wanted)
        return np.where(keys[place] == wanted, rows[place], NOT_EXISTING)

    def drop_prices(self, types: LineTypes, angle: float) -> np.ndarray:
        """Return the range of prices for a voltage drop at which replacements begin to pay."""
        turn = np.exp(-1j * angle)
        saved = (self.impedance * turn).real[:, None] - np.outer(
            self.new_km, (types.impedance_per_km * turn).real
        )
        cost = self.replacing_cost[:, None] + np.outer(self.new_km, types.cost_per_km)
        price = np.where(saved > 1e-12, cost / np.maximum(saved, 1e-12), np.inf).min(axis=1)
        helps = np.isfinite(price)
        if not helps.any():
            return np.zeros(0)
        return np.median(price[helps] / self.capacity[helps]) / _LOADINGS

    @cached_property
    def _sorted_keys(self) -> tuple[np.ndarray, np.ndarray]:
        keys = _keys(*self.ends.T)
        rows = keys.argsort()
        return np.append(keys[rows], np.iinfo(np.int64).max), np.append(rows, NOT_EXISTING)


def _keys(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.minimum(one, other).astype(np.int64) << 32 | np.maximum(one, other)

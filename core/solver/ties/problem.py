"""The problem of ties, the lines that each link may have, and a design that answers it."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..feeders.problem import FeederProblem

KEPT, ABSENT = -1, -2
# This stands for a capacity that has no limit, so that differences stay numbers.
UNLIMITED = 1e6
# The linear model of a backfeed does not hold for a voltage below this share of the source's.
_LOWEST_VOLTAGE = 0.7
# Loads along a line lose this share of the voltage that they would lose to its end, in losses.
_SPREAD = 0.85


@dataclass(frozen=True)
class TieProblem:
    """Choose the ties, the open points, the types of line and the sites' options at least cost.

    Attributes:
        feeders: The loads, sites, types of line, prices and normal limits. Its links are not used.
        ends: Each link's point, and its other node, which may be a site.
        km, cost: The length of a new line there, and what that costs apart from the line. The cost
            is infinite if none may be built.
        kept_km, kept_impedance, kept_capacity: Those of the line or device that exists there. The
            capacity is 0 if there is none.
        state_cost: What each link costs more if it is closed, and if it is open, shape (links, 2).
        is_needed: Whether it must stay, although it is new.
        isolates, trips: Whether it can be opened after a fault, and whether it clears those below.
        site_capacity: The most current after a fault, for each option of each site.
        most_links: The most links that may end at each site.
        emergency_ratio: What a line may carry after a fault, as a multiple of its capacity.
        lowest_voltage: The least voltage after a fault.
        max_spur: The most that a fault may leave dark, which may be infinite.
    """

    feeders: FeederProblem
    ends: np.ndarray
    km: np.ndarray
    cost: np.ndarray
    kept_km: np.ndarray
    kept_impedance: np.ndarray
    kept_capacity: np.ndarray
    state_cost: np.ndarray
    is_needed: np.ndarray
    isolates: np.ndarray
    trips: np.ndarray
    site_capacity: np.ndarray
    most_links: np.ndarray
    emergency_ratio: float
    lowest_voltage: float
    max_spur: float


class TieDesign(NamedTuple):
    """Each link's type of line, or KEPT or ABSENT, whether it is open, and each site's option."""

    kind: np.ndarray
    is_open: np.ndarray
    configuration: np.ndarray


class Line(NamedTuple):
    """One `kind` of line on one link. `drop` is the fall of voltage for a unit of load."""

    kind: int
    cost: float
    km: float
    impedance: complex
    drop: float
    capacity: float


class Tables:
    """A problem's figures as plain lists, which Python reads several times as fast as arrays.

    A `load` is the current that a point would draw at the source's voltage. A drop is half of the
    fall in the square of the voltage, as a share of the source's, which is nearly linear in the
    loads (Baran and Wu, 1989). Each line's share of the rest is counted as it is at the limit.
    """

    def __init__(self, problem: TieProblem) -> None:
        self.problem, self.feeders = problem, (feeders := problem.feeders)
        self.points, source = feeders.points, feeders.source_voltage
        self.ends: list[list[int]] = problem.ends.tolist()
        self.demand: list[complex] = feeders.demand.tolist()
        self.load: list[float] = (np.abs(feeders.demand) / source).tolist()
        self.pinned_site: list[int] = feeders.pinned_site.tolist()
        self.state_cost: list[list[float]] = problem.state_cost.tolist()
        self.isolates: list[bool] = problem.isolates.tolist()
        self.trips: list[bool] = problem.trips.tolist()
        self.is_new: list[bool] = (problem.kept_capacity == 0).tolist()
        self.may_drop: list[bool] = ((problem.kept_capacity == 0) & ~problem.is_needed).tolist()
        self.loss_price = feeders.line_types.loss_price
        lowest = max(problem.lowest_voltage / source, _LOWEST_VOLTAGE)
        self.emergency_drop = (1 - lowest**2) / 2
        self.normal_drop = (1 - max(1 - feeders.max_drop / source, _LOWEST_VOLTAGE) ** 2) / 2
        self._turn = cmath.exp(-1j * cmath.phase(complex(feeders.demand.sum()))) / source
        self._second_order = _SPREAD * max(self.emergency_drop, 0) / (2 * lowest**2)
        self._types = self._useful_types()
        self._lines: dict[int, list[Line]] = {}
        self.most_capacity = float(feeders.line_types.capacity.max())
        loads = [load for load in self.load if load]
        self.typical_load = float(np.median(loads)) if loads else 0.0

    def lines(self, link: int) -> list[Line]:
        """Return the lines that a link may have, the cheapest first."""
        if (lines := self._lines.get(link)) is None:
            kinds = self._types if math.isfinite(self.problem.cost[link]) else []
            kinds = kinds if self.is_new[link] else [KEPT, *kinds]
            lines = self._lines[link] = [self.line(link, kind) for kind in kinds]
        return lines

    def line(self, link: int, kind: int) -> Line:
        """Return a link's line of one kind."""
        problem, types = self.problem, self.feeders.line_types
        if kind == KEPT:
            cost, km = 0.0, float(problem.kept_km[link])
            impedance, capacity = problem.kept_impedance[link], problem.kept_capacity[link]
        else:
            # A line of no length can still fail, and still needs a type that carries its current.
            km = max(float(problem.km[link]), 1e-9)
            cost = float(problem.cost[link] + km * types.cost_per_km[kind])
            impedance, capacity = km * types.impedance_per_km[kind], types.capacity[kind]
        impedance, capacity = complex(impedance), min(float(capacity), UNLIMITED)
        return Line(kind, cost, km, impedance, self._drop(impedance), capacity)

    def price(self, line: Line, current: float) -> float:
        """Return what a line costs with its losses, at this normal current."""
        return line.cost + self.loss_price * line.impedance.real * current * current

    def _drop(self, impedance: complex) -> float:
        turned = impedance * self._turn
        in_phase = max(turned.real, 0.1 * abs(turned))
        return in_phase and in_phase + self._second_order * abs(turned) ** 2 / in_phase

    def _useful_types(self) -> list[int]:
        """Return the types of line that no other betters in every way, the cheapest first."""
        types = self.feeders.line_types
        drop = [self._drop(complex(x)) for x in types.impedance_per_km]
        figures = np.column_stack(
            [types.cost_per_km, -types.capacity, types.impedance_per_km.real, drop]
        )
        useful: list[int] = []
        for kind in np.lexsort(figures.T[::-1]).tolist():
            if not (figures[useful] <= figures[kind]).all(axis=1).any():
                useful.append(kind)
        return useful

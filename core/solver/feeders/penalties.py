"""The prices at which an annealing lets limits be broken.

Full feeders and sites can trade load only by way of an overload. So each has a penalty of its own,
which rises while it breaks its limit and falls while it does not. That drives an overload on from
one to the next, until it finds room. Towards the end none falls, and the least of them rises.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .batch import Batch
from .state import Limits, State


class _Weights(NamedTuple):
    """The `first` and the `least` weight, and the factors of a step over and within the limit."""

    first: float
    least: float
    up: float
    down: float


_OF_FEEDERS, _OF_SITES = _Weights(2.0, 0.5, 1.04, 0.99), _Weights(1.0, 0.1, 1.03, 0.97)
_HIGHEST_WEIGHT = 1e5
# From this share of the annealing to its end, the least weights rise by this factor.
_LATE, _LATE_RISE = 0.85, 10
# At a weight of 1, twice the allowed voltage drop and a bay too many cost so many typical links.
_LINKS_PER_DROP, _LINKS_PER_BAY = 30, 10


class Penalties:
    """At a weight of 1, an overload by a mean point's load costs as much as a `typical` link."""

    def __init__(self, batch: Batch, typical: float) -> None:
        self._of_feeders = np.full((2, batch.nodes), _OF_FEEDERS.first)
        self._of_sites = np.full((2, batch.nodes - batch.points), _OF_SITES.first)
        per_load, per_drop = 1 / batch.mean_load, _LINKS_PER_DROP / batch.problem.max_drop
        self._feeder_units = typical * np.array([[per_load], [per_drop]])
        self._site_units = typical * np.array([[per_load], [_LINKS_PER_BAY]])

    def adapted(self, state: State, done: float) -> Limits:
        """Adapt the penalties to one more step. `done` passes 1 while violations are repaired."""
        late = max(done - _LATE, 0) / (1 - _LATE)
        excess = np.array([state.overload, state.excess_drop])
        weights = _adapted(self._of_feeders, excess, _OF_FEEDERS, late)
        self._of_feeders = weights[:, state.forest.head]
        excess = np.array([state.site_violation(state.site_load), state.site_excess_bays])
        self._of_sites = _adapted(self._of_sites, excess, _OF_SITES, late)
        overload, drop = self._of_feeders * self._feeder_units
        site_load, bays = self._of_sites * self._site_units
        return Limits(overload, drop, site_load, bays)


def _adapted(weights: np.ndarray, excess: np.ndarray, rule: _Weights, late: float) -> np.ndarray:
    factor = np.where(excess > 0, rule.up, 1 if late else rule.down)
    return np.minimum(np.maximum(weights * factor, rule.least * _LATE_RISE**late), _HIGHEST_WEIGHT)

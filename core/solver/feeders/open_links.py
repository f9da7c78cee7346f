"""Choosing the links that branch exchange may close: the existing ones, and a few new ones.

A new link is worth most where a little more load costs much more at one end than at the other. If
any amount could be moved over it, the gain would be a parabola in that amount, whose top ranks it.
"""

from __future__ import annotations

import numpy as np

from .batch import NO_LINK
from .forest import SharedPaths
from .state import State

# So many new links are chosen between any two feeders, and so many in all for each feeder.
_PER_PAIR, _PER_FEEDER = 4, 12
# Each gain is multiplied by a random factor, with this spread, so that every round has other links.
_SPREAD = 0.3


def open_links(state: State, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return some links that the trees do not use, and the current that each might carry."""
    batch, forest = state.batch, state.forest
    is_open = np.arange(len(batch.km)) > NO_LINK
    is_open[state.link] = False
    existing = np.flatnonzero(is_open & ~batch.links.is_new)
    has_bay = np.append(np.ones(batch.points, dtype=bool), state.site_bays < batch.free_bays)
    new = np.flatnonzero(is_open & batch.links.is_new & has_bay[batch.ends[:, 1]])
    current, gain = _best_transfers(state, new)
    worth = gain * rng.lognormal(0, _SPREAD, len(new)) - batch.links.price(new, 0 * current)

    pair = np.sort(forest.head[batch.ends[new]]) @ [batch.nodes, 1]
    order = np.lexsort((-worth, pair))
    order = order[np.arange(len(order)) - pair[order].searchsorted(pair[order]) < _PER_PAIR]
    chosen = order[np.argsort(-worth[order], kind="stable")[: _PER_FEEDER * state.is_head.sum()]]
    return np.append(existing, new[chosen]), np.append(np.zeros(len(existing)), current[chosen])


def _best_transfers(state: State, link: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the best current to move over each new link, and what that saves in running costs."""
    batch, forest, problem = state.batch, state.forest, state.batch.problem
    loss_price, types = problem.line_types.loss_price, problem.line_types
    quadratic = loss_price * state.lines.impedance(0).real
    price = forest.path_sums(problem.fault_price * state.km + 2 * quadratic * state.flow)
    # A load that leaves a feeder takes some of its length along, so the faults count twice.
    price += 2 * problem.feeder_fault_price * (state.km_below * state.is_head)[forest.head]
    along_path, (one, other) = forest.path_sums(quadratic), batch.ends[link].T
    is_own = forest.head[one] == forest.head[other]
    loop = along_path[one] + along_path[other]
    loop[is_own] -= 2 * SharedPaths(forest, along_path).distance(one[is_own], other[is_own])
    loop += loss_price * types.impedance_per_km.real.min() * batch.km[link]
    pull = np.abs(price[one] - price[other])
    dearer = np.where(price[one] > price[other], one, other)
    most = np.minimum(state.flow[forest.head[dearer]], problem.tables.capacity)
    current = np.minimum(pull / np.maximum(2 * loop, 1e-12), most)
    return current, (pull - loop * current) * current

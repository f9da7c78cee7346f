"""Keeping the feeders that annealings pass through, and combining them into better trees.

An annealing is good at shaping one feeder, and slow to change how the points are divided among
them. So feeders from different moments and copies are put together by set partitioning.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from .partition import Columns, Prices, better_prices, partitions
from .problem import District, FeederProblem, Priced
from .state import State

# The feeders that are kept may have this many points in all, and those that are combined so many.
_KEPT_POINTS, _COMBINED_POINTS = 150_000, 40_000
_COMBINED_FEEDERS_PER_POINT = 8


class _Feeder(NamedTuple):
    """`links` has a row of the points, from the head on, and a row of their parents."""

    cost: float
    current: float
    links: np.ndarray


class FeederPool:
    """The cheapest feeder within its limits that was seen for each site and set of points.

    It serves districts of the same points, and must be given no feeder that reaches beyond those.
    """

    def __init__(self, problem: FeederProblem, rng: np.random.Generator) -> None:
        self._problem = problem
        # A feeder is known by the sum of its nodes' random numbers.
        self._numbers = rng.integers(2**44, size=problem.points + problem.sites)
        self._feeders: dict[int, _Feeder] = {}
        self._point_prices: np.ndarray | None = None

    def add(self, state: State) -> None:
        """Keep those of the state's feeders that are new, or cheaper than before."""
        forest, original = state.forest, state.batch.original
        heads = np.flatnonzero(state.is_head & (state.overload + state.excess_drop == 0))
        numbers = self._numbers[original]
        keys = forest.subtree_sums(numbers)[heads] + numbers[forest.parent[heads]]
        parents = forest.parent[forest.order].clip(max=len(original) - 1)
        links = np.array([original[forest.order], original[parents]], dtype=np.int32)
        figures = forest.subtree_sums(state.cost), state.flow, forest.start, forest.end
        for key, cost, current, start, end in zip(
            keys.tolist(), *(x[heads].tolist() for x in figures)
        ):
            known = self._feeders.get(key)
            if known is None or cost < known.cost * (1 - 1e-9):
                self._feeders[key] = _Feeder(cost, current, links[:, start:end].copy())

    def combined(self, best: Priced, count: int) -> list[District]:
        """Return `count` sets of trees for the district of `best`, within the same options.

        A point that no chosen feeder holds keeps its parent, so the trees may need mending.
        """
        district, keys, feeders = best.district, list(self._feeders), list(self._feeders.values())
        if not feeders:
            return [district] * count
        columns, limits, point_costs = self._columns(best, feeders)
        is_usable = (columns.use <= limits).all(axis=1)
        if not is_usable.any():
            return [district] * count
        if self._point_prices is None:
            feeder = np.unique(best.figures.head, return_inverse=True)[1]
            self._point_prices = (np.bincount(feeder, point_costs) / np.bincount(feeder))[feeder]
        prices = Prices(self._point_prices, np.zeros(len(limits)))
        prices = better_prices(columns.take(is_usable), limits, prices, point_costs.sum())
        self._point_prices = prices.of_rows

        ranked = np.argsort(prices.reduced_costs(columns), kind="stable")
        sizes, is_own = np.diff(columns.rows.indptr), np.isin(keys, self._keys_of(best))
        for column in ranked[(sizes[ranked].cumsum() > _KEPT_POINTS) & ~is_own[ranked]]:
            del self._feeders[keys[column]]
        core = ranked[is_usable[ranked]][: _COMBINED_FEEDERS_PER_POINT * len(point_costs)]
        core = core[: sizes[core].cumsum().searchsorted(_COMBINED_POINTS) + 1]
        core = np.union1d(core, np.flatnonzero(is_own))

        found, unit = [], max(point_costs.mean(), 1e-9)
        for chosen in partitions(columns.take(core), limits, prices, unit)[:count]:
            parent = district.parent.copy()
            for column in core[chosen]:
                points, parents = feeders[column].links
                parent[district.points.searchsorted(points)] = parents
            found.append(district._replace(parent=parent))
        return (found * count)[:count]

    def _keys_of(self, priced: Priced) -> np.ndarray:
        points, parent, head = priced.district.points, priced.district.parent, priced.figures.head
        sums = np.zeros(self._problem.points, dtype=np.int64)
        np.add.at(sums, head, self._numbers[points])
        return (sums[points] + self._numbers[parent])[points == head]

    def _columns(
        self, best: Priced, feeders: list[_Feeder]
    ) -> tuple[Columns, np.ndarray, np.ndarray]:
        """Return the feeders as columns, the sites' limits, and the cost of each point in `best`.

        A site's cost is taken to be linear in its load, and its load is counted in full feeders.
        """
        problem, district, figures = self._problem, best.district, best.figures
        options, count = (
            problem.options[district.sites, district.configuration],
            len(district.sites),
        )
        site_of_point = district.sites.searchsorted(figures.site)
        site_load = district.other_load + np.bincount(site_of_point, figures.current, count)
        price = options.linear_cost + 2 * options.quadratic_cost * site_load

        points, parents = np.hstack([x.links for x in feeders])
        starts = np.cumsum([0, *(x.links.shape[1] for x in feeders)])
        entries = np.ones(len(points)), district.points.searchsorted(points), starts
        rows = csr_matrix(entries, (len(feeders), len(district.points)))
        cost, current = np.array([x[:2] for x in feeders]).T
        site = district.sites.searchsorted(parents[starts[:-1]] - problem.points)
        at_site = site[:, None] == np.arange(count)
        use = at_site * current[:, None] / problem.tables.capacity
        limits = (options.max_load - district.other_load) / problem.tables.capacity
        if np.isfinite(problem.max_bays):
            takes_bay = problem.takes_bay(points[starts[:-1]], parents[starts[:-1]])
            use = np.hstack([use, at_site & takes_bay[:, None]])
            limits = np.append(limits, problem.free_bays[district.sites] - district.other_bays)
        columns = Columns(cost + price[site] * current, rows, use)
        return columns, limits, figures.cost + price[site_of_point] * figures.current

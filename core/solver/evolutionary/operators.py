"""The random operators of the paper's evolutionary algorithm: drawing, crossover and mutation.

They act separately on the two parts of a chromosome: its configuration, which is each site's
option, and its assignment, which is each load's site. Each array has one chromosome in a row.
"""

from __future__ import annotations

import numpy as np

from ..problem import Problem

# How often a mutation picks an open site, and not just any.
_OPEN_SITE_SHARE = 0.8
# A uniform draw below the first figure resets that site, one below the second resizes it, and any
# other swaps its option with another site's.
_RESET_BELOW, _RESIZE_BELOW = 0.15, 0.6


class GeneticOperators:
    """The operators for one problem. The mutations change their first argument in place."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self._option_counts = problem.options.exists.sum(axis=1)
        self._sites_by_cost = np.argsort(problem.cost, axis=0, kind="stable").T
        self._allowed_counts = np.isfinite(problem.cost).sum(axis=0)

    def random_configurations(self, count: int) -> np.ndarray:
        """Give random options to random sites, until they could carry one to two times the load."""
        problem, rng = self.problem, self.rng
        # The draw is squared, because the small options are few but are the ones most often right.
        largest = self._option_counts * rng.random((count, 1)) ** 2
        drawn = 1 + rng.random((count, problem.sites)) * largest
        drawn = np.minimum(drawn, self._option_counts - 1).astype(int)
        order = rng.random(drawn.shape).argsort(axis=1)
        smallest_capacity = problem.options.max_load[:, 0]
        added = np.take_along_axis(problem.capacities(drawn) - smallest_capacity, order, axis=1)
        wanted = problem.load_sizes().sum() * rng.uniform(1, 2, (count, 1))
        needed = smallest_capacity.sum() + added.cumsum(axis=1) - added < wanted
        return drawn * np.take_along_axis(needed, order.argsort(axis=1), axis=1)

    def random_assignments(self, configurations: np.ndarray) -> np.ndarray:
        """Give each load to any open site that may take it, or else to its cheapest site."""
        assignments = np.empty((len(configurations), self.problem.loads), dtype=int)
        for row, is_open in zip(assignments, self._is_open(configurations)):
            sites = np.flatnonzero(is_open)
            allowed = np.isfinite(self.problem.cost[sites])
            draw = self.rng.random(allowed.shape) * allowed
            drawn = sites[draw.argmax(axis=0)] if len(sites) else 0
            row[:] = np.where(allowed.any(axis=0), drawn, self._sites_by_cost[:, 0])
        return assignments

    def cross(self, mothers: np.ndarray, fathers: np.ndarray) -> np.ndarray:
        """Return one child of each pair of rows, by single-point crossover."""
        point = self.rng.integers(mothers.shape[1] + 1, size=(len(mothers), 1))
        return np.where(np.arange(mothers.shape[1]) < point, mothers, fathers)

    def mutate_configurations(self, configurations: np.ndarray, rate: float) -> None:
        """In a share `rate` of the rows, change one site's option.

        The site takes its smallest option, or one of a similar size, or swaps with another site.
        """
        rng = self.rng
        for row in np.flatnonzero(rng.random(len(configurations)) < rate):
            genes, kind = configurations[row], rng.random()
            open_sites = np.flatnonzero(self._is_open(genes))
            site = other = rng.integers(self.problem.sites)
            if len(open_sites) and rng.random() < _OPEN_SITE_SHARE:
                site = rng.choice(open_sites)
            if kind < _RESET_BELOW:
                genes[site] = 0
            elif kind < _RESIZE_BELOW:
                genes[site] += rng.choice((-1, 1)) * rng.geometric(0.4)
            else:
                genes[[site, other]] = genes[[other, site]]
        np.clip(configurations, 0, self._option_counts - 1, out=configurations)

    def mutate_assignments(
        self, assignments: np.ndarray, configurations: np.ndarray, rate: float
    ) -> None:
        """In a share `rate` of the rows, move one load to another open site, mostly a cheap one."""
        rng = self.rng
        for row in np.flatnonzero(rng.random(len(assignments)) < rate):
            load = rng.integers(self.problem.loads)
            sites = self._sites_by_cost[load, : self._allowed_counts[load]]
            is_open = self._is_open(configurations[row])
            sites = sites[is_open[sites] & (sites != assignments[row, load])]
            if len(sites):
                assignments[row, load] = sites[(rng.geometric(0.6) - 1) % len(sites)]

    def leave_closed_sites(self, assignments: np.ndarray, configurations: np.ndarray) -> None:
        """Move each load of a closed site to its cheapest open site, if one may take it."""
        for row, is_open in zip(assignments, self._is_open(configurations)):
            loads, sites = np.flatnonzero(~is_open[row]), np.flatnonzero(is_open)
            if len(loads) and len(sites):
                cost = self.problem.cost[np.ix_(sites, loads)]
                reached = np.isfinite(cost).any(axis=0)
                row[loads[reached]] = sites[cost.argmin(axis=0)[reached]]

    def _is_open(self, configurations: np.ndarray) -> np.ndarray:
        return self.problem.capacities(configurations) > 0

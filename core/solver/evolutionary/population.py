"""Populations of V and W (15): drawing, scoring, crossing and mutating them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..problem import Problem, Solution


@dataclass(frozen=True)
class Population:
    """One chromosome to a row."""

    options: np.ndarray
    suppliers: np.ndarray
    cost: np.ndarray
    violation: np.ndarray

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, rows: np.ndarray | slice) -> Population:
        return Population(*(table[rows] for table in vars(self).values()))

    def __add__(self, other: Population) -> Population:
        return Population(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))

    def ranked(self) -> Population:
        """Fittest first: any feasible chromosome comes before all that break a limit."""
        return self[np.lexsort((self.cost, self.violation))]

    def distinct(self) -> Population:
        first: dict[bytes, int] = {}
        for row, genes in enumerate(np.hstack([self.options, self.suppliers])):
            first.setdefault(genes.tobytes(), row)
        return self[np.array(list(first.values()))]

    def solution(self, row: int) -> Solution:
        cost, violation = float(self.cost[row]), float(self.violation[row])
        return Solution(self.options[row].copy(), self.suppliers[row].copy(), cost, violation)


def score(problem: Problem, options: np.ndarray, suppliers: np.ndarray) -> Population:
    """Price each chromosome. A site that is idle or outside its limits first gets a fitting set."""
    load = problem.site_sums(problem.weight, suppliers)
    exposure = problem.site_sums(problem.exposure, suppliers)
    sites, options = np.arange(problem.sites), options.copy()
    _, violation = problem.price(sites, options, load, exposure)
    unfit = np.nonzero((violation > 0) | ((load == 0) & (options > 0)))
    options[unfit] = problem.best_options(unfit[1], load[unfit], exposure[unfit])
    cost, violation = problem.price(sites, options, load, exposure)
    pairs = problem.cost[suppliers, np.arange(problem.loads)].sum(axis=1)
    return Population(options, suppliers, cost.sum(axis=1) + pairs, violation.sum(axis=1))


class GeneticOperators:
    """The random operators, which act on V and on W separately."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.option_counts = np.isfinite(problem.fixed).sum(axis=1)
        self.by_cost = np.argsort(problem.cost, axis=0, kind="stable").T
        self.reachable = np.isfinite(problem.cost).sum(axis=0)

    def random_options(self, count: int) -> np.ndarray:
        """Random sets at random sites, until they could carry one to two times the load."""
        problem, rng = self.problem, self.rng
        # Squared, because the small sets are few, but are the ones most often right.
        reach = self.option_counts * rng.random((count, 1)) ** 2
        drawn = np.minimum(1 + rng.random((count, problem.sites)) * reach, self.option_counts - 1)
        drawn = drawn.astype(int)
        order = rng.random(drawn.shape).argsort(axis=1)
        extra = problem.chosen(problem.max_load, drawn) - problem.max_load[:, 0]
        extra = np.take_along_axis(extra, order, axis=1)
        wanted = problem.weight.min(axis=0).sum() * rng.uniform(1, 2, (count, 1))
        needed = problem.max_load[:, 0].sum() + extra.cumsum(axis=1) - extra < wanted
        return drawn * np.take_along_axis(needed, order.argsort(axis=1), axis=1)

    def random_suppliers(self, options: np.ndarray) -> np.ndarray:
        """For each load, any open site that can reach it."""
        suppliers = np.empty((len(options), self.problem.loads), dtype=int)
        for row, is_open in zip(suppliers, self._open(options)):
            sites = np.flatnonzero(is_open)
            allowed = np.isfinite(self.problem.cost[sites])
            draw = self.rng.random(allowed.shape) * allowed
            drawn = sites[draw.argmax(axis=0)] if len(sites) else 0
            row[:] = np.where(allowed.any(axis=0), drawn, self.by_cost[:, 0])
        return suppliers

    def cross(self, mothers: np.ndarray, fathers: np.ndarray) -> np.ndarray:
        """Single-point crossover."""
        point = self.rng.integers(mothers.shape[1] + 1, size=(len(mothers), 1))
        return np.where(np.arange(mothers.shape[1]) < point, mothers, fathers)

    def mutate_options(self, options: np.ndarray, rate: float) -> None:
        """One site loses its additions, takes a set of like size, or trades with another site."""
        rng, sites = self.rng, self.problem.sites
        for row in np.flatnonzero(rng.random(len(options)) < rate):
            genes, kind = options[row], rng.random()
            built, other = np.flatnonzero(self._open(genes)), rng.integers(sites)
            site = rng.choice(built) if len(built) and rng.random() < 0.8 else other
            if kind < 0.15:
                genes[site] = 0
            elif kind < 0.6:
                genes[site] += rng.choice((-1, 1)) * rng.geometric(0.4)
            else:
                genes[[site, other]] = genes[[other, site]]
        np.clip(options, 0, self.option_counts - 1, out=options)

    def mutate_suppliers(self, suppliers: np.ndarray, options: np.ndarray, rate: float) -> None:
        """One load moves to another open site, most often a cheap one."""
        rng = self.rng
        for row in np.flatnonzero(rng.random(len(suppliers)) < rate):
            load = rng.integers(self.problem.loads)
            sites = self.by_cost[load, : self.reachable[load]]
            sites = sites[self._open(options[row])[sites] & (sites != suppliers[row, load])]
            if len(sites):
                suppliers[row, load] = sites[(rng.geometric(0.6) - 1) % len(sites)]

    def leave_closed_sites(self, suppliers: np.ndarray, options: np.ndarray) -> None:
        """Loads whose supplier is closed move to their cheapest open site, if one reaches them."""
        for row, is_open in zip(suppliers, self._open(options)):
            loads, sites = np.flatnonzero(~is_open[row]), np.flatnonzero(is_open)
            if len(loads) and len(sites):
                cost = self.problem.cost[np.ix_(sites, loads)]
                reached = np.isfinite(cost).any(axis=0)
                row[loads[reached]] = sites[cost.argmin(axis=0)[reached]]

    def _open(self, options: np.ndarray) -> np.ndarray:
        return self.problem.chosen(self.problem.max_load, options) > 0

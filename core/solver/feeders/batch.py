"""Several districts laid end to end in one graph, so that one search improves them all at once.

A step of the search takes nearly as long for fifty points as for a thousand. So small districts,
or several copies of one, are searched together. No link joins two of them.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .districts import priced
from .existing import NOT_EXISTING
from .links import PROHIBITIVE_COST, ExistingLinks, Links
from .problem import NOT_PINNED, District, FeederProblem, PointFigures, Priced

NEAR_POINTS, NEAR_SITES = 32, 4
# The link of a site, which has nothing above it, and the link between two nodes that have none.
ROOT_LINK, NO_LINK = 0, 1
_HASH_COLUMNS = 512


class Batch:
    """The nodes and links of some districts. The points come first, and then the sites.

    Attributes:
        original: Each node's number in the whole problem.
        district: The number of each node's district.
        demand, at_risk: Each node's power, and its load in the price of faults. A site's demand is
            that of its feeders outside the district.
        phase: The direction of each node's current, or None if all the points' are the same.
        links, km, ends: The links' prices and lengths, and the point and the other node of each.
        near_nodes, near_links: For each point, its NEAR_POINTS nearest points and then its
            NEAR_SITES nearest sites, and the links to them. Existing links come first, and short
            lists are repeated.
        parent, link: The districts' own trees, as the node above each node and the link to it.
    """

    def __init__(self, problem: FeederProblem, districts: Sequence[District]) -> None:
        self.problem, self._districts = problem, districts
        points, sites = [x.points for x in districts], [x.sites for x in districts]
        self.original = np.concatenate([*points, np.concatenate(sites) + problem.points])
        self.points, self.nodes = sum(map(len, points)), len(self.original)
        numbers = np.tile(np.arange(len(districts)), 2)
        self.district = np.repeat(numbers, [*map(len, points), *map(len, sites)])
        self.districts = len(districts)
        self.demand = np.zeros(self.nodes, dtype=complex)
        self.demand[: self.points] = problem.demand[self.original[: self.points]]
        self.mean_load = max(np.abs(self.demand).sum() / self.points, 1e-9)
        angle = np.angle(self.demand)
        is_in_phase = np.abs(self.demand) * np.abs(angle - problem.tables.angle) < 1e-6
        self.phase = None if is_in_phase.all() else np.exp(1j * angle)
        self.free_bays = problem.free_bays[np.concatenate(sites)]
        self.at_risk = self.demand.real * problem.load_per_real_power
        self.other_bays = np.concatenate([x.other_bays + np.zeros(len(x.sites)) for x in districts])
        other_load = np.concatenate([x.other_load + np.zeros(len(x.sites)) for x in districts])
        self.demand[self.points :] = other_load * problem.source_voltage
        self.is_pinned = np.zeros(self.nodes)
        self.is_pinned[: self.points] = problem.pinned_site[np.concatenate(points)] != NOT_PINNED
        configuration = np.concatenate([x.configuration for x in districts])
        self.all_options = problem.options[np.concatenate(sites)]
        self.options = self.all_options[np.arange(len(configuration)), configuration]

        self.parent = np.full(self.nodes, self.nodes)
        rows = [self._links_of(number, x) for number, x in enumerate(districts)]
        point, other, km, cost = (np.concatenate(column) for column in zip(*rows))
        self.km, cost = np.append([0, 0], km), np.append([0, PROHIBITIVE_COST], cost)
        self.links = Links(problem, self.km, cost)
        if existing := problem.existing:
            row = existing.find(self.original[point], self.original[other])
            row = np.append([NOT_EXISTING] * 2, row)
            self.links = ExistingLinks(problem, self.km, cost, existing, row)
        self._index(point, other)

    def strain(self, overload: np.ndarray) -> np.ndarray:
        """Return what overloads are penalised by. One large one weighs more than several small."""
        return overload * (1 + overload / self.mean_load)

    def link_between(self, point: np.ndarray, node: np.ndarray) -> np.ndarray:
        """Return the link from each point to each node, or NO_LINK.

        The links are hashed, and a few of the longer ones lose their place to a shorter one.
        """
        link = self._hashed[point * _HASH_COLUMNS + (node & (_HASH_COLUMNS - 1))].astype(np.intp)
        return np.where(self._sum_of_ends[link] == point + node, link, NO_LINK)

    def with_trees(self, parent: np.ndarray, figures: PointFigures) -> list[Priced]:
        """Return the districts with these trees and figures, which go by the batch's own nodes."""
        parent, site = self.original[parent], self.original[figures.site + self.points]
        figures = figures._replace(
            site=site - self.problem.points, head=self.original[figures.head]
        )
        found, first = [], 0
        for old in self._districts:
            own = slice(first, first := first + len(old.points))
            district = old._replace(parent=parent[own])
            found.append(priced(self.problem, district, PointFigures(*(x[own] for x in figures))))
        return found

    def _links_of(self, number: int, district: District) -> tuple[np.ndarray, ...]:
        """Number one district's nodes, and return its links' two ends, lengths and costs."""
        problem, points, sites = self.problem, district.points, district.sites
        own = np.flatnonzero(self.district == number)
        node = np.full(problem.points + problem.sites, -1)
        node[self.original[own]] = own
        self.parent[node[points]] = node[district.parent]
        ends = node[problem.link_ends]
        is_inside = (ends >= 0).all(axis=1)

        km = problem.site_km[np.ix_(sites, points)]
        in_service = problem.options.max_load[sites, district.configuration] > 0
        open_km = np.where(in_service[:, None], km, np.inf)
        is_near = open_km <= np.sort(open_km, axis=0)[min(NEAR_SITES, len(sites)) - 1]
        is_near &= in_service[:, None]
        is_near |= sites[:, None] + problem.points == district.parent
        if problem.existing:
            is_near |= problem.existing.find(points, sites[:, None] + problem.points) >= 0
        site, point = np.nonzero(is_near & np.isfinite(km))
        return (
            np.append(ends[is_inside, 0], node[points[point]]),
            np.append(ends[is_inside, 1], node[sites[site] + problem.points]),
            np.append(problem.link_km[is_inside], km[site, point]),
            np.append(
                problem.link_cost[is_inside], problem.site_link_cost[sites[site], points[point]]
            ),
        )

    def _index(self, point: np.ndarray, other: np.ndarray) -> None:
        """Build the look-ups from the two ends of every link."""
        self.ends = np.vstack([np.full((2, 2), -1), np.column_stack([point, other])])
        self._sum_of_ends = self.ends.sum(axis=1)
        link, is_line = NO_LINK + 1 + np.arange(len(point)), other < self.points
        point, other = np.append(point, other[is_line]), np.append(other, point[is_line])
        link = np.append(link, link[is_line])
        self.link = np.full(self.nodes, ROOT_LINK)
        is_used = self.parent[point] == other
        self.link[point[is_used]] = link[is_used]

        is_site = other >= self.points
        order = np.lexsort((self.km[link], self.links.is_new[link], is_site, point))
        point, other, link, is_site = point[order], other[order], link[order], is_site[order]
        self._hashed = np.zeros(self.points * _HASH_COLUMNS, dtype=np.int32)
        slots = point * _HASH_COLUMNS + (other & (_HASH_COLUMNS - 1))
        self._hashed[slots[::-1]] = link[::-1]

        every, sites = (np.bincount(point, x, self.points).astype(int) for x in (None, is_site))
        first, lines = every.cumsum() - every, every - sites

        def entries(first: np.ndarray, count: np.ndarray, width: int) -> np.ndarray:
            return first[:, None] + np.arange(width) % np.maximum(count, 1)[:, None]

        # Every point has the link to its parent, so one of its two lists can stand for the other.
        near_sites = entries(np.where(sites, first + lines, first), sites, NEAR_SITES)
        near = np.hstack([entries(first, lines, NEAR_POINTS), near_sites]).ravel()
        self.near_nodes, self.near_links = other[near], link[near]

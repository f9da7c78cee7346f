"""Cutting a district out of a design, and putting an improved one back."""

from __future__ import annotations

from copy import deepcopy

import numpy as np
from scipy.sparse import csr_matrix

from .problem import NOT_PINNED, District, FeederProblem, PointFigures, Priced
from .siting import Reach

_LEAST_SITES, _LEAST_FEEDERS = 4, 2
# Feeders are neighbours by the links among this many of the shortest from each point.
_SHORT_LINKS = 5


def priced(problem: FeederProblem, district: District, figures: PointFigures) -> Priced:
    """Return the district with the option that suits each site best, and with its totals."""
    site, count = district.sites.searchsorted(figures.site), len(district.sites)
    load = district.other_load + np.bincount(site, figures.current, count)
    takes_bay = problem.takes_bay(district.points, district.parent)
    bays = district.other_bays + np.bincount(site, takes_bay, count)
    configuration, cost, violation = problem.options[district.sites].best_for(load)
    violation += np.maximum(bays - problem.free_bays[district.sites], 0)
    pinned_site = problem.pinned_site[district.points]
    strays = np.count_nonzero((pinned_site != NOT_PINNED) & (pinned_site != figures.site))
    return Priced(
        district._replace(configuration=configuration),
        figures,
        float(cost.sum() + figures.cost.sum()),
        float(violation.sum() + figures.violation.sum() + strays),
    )


def with_district(problem: FeederProblem, design: Priced, part: Priced) -> Priced:
    """Return the design with new trees for some of its feeders."""
    parent, figures, points = (
        design.district.parent.copy(),
        deepcopy(design.figures),
        part.district.points,
    )
    parent[points] = part.district.parent
    for whole, own in zip(figures, part.figures):
        whole[points] = own
    return priced(problem, design.district._replace(parent=parent), figures)


def areas_around(
    problem: FeederProblem, design: Priced, reach: Reach, centre: int, size: int
) -> District:
    """Return the service areas nearest to a site, enough of them to hold `size` points.

    The district also has the idle sites that stand among its points.
    """
    supplier, km = design.figures.site, reach.km
    # The areas are ranked by their nearest points, so that those next to the site come first.
    gap = np.full(problem.sites, np.inf)
    np.minimum.at(gap, supplier, np.minimum(km[centre], 1e9))
    gap += km[:, reach.nearest_point[centre]].clip(0, 1e9) / 2
    gap[centre] = -1
    counts = np.bincount(supplier, minlength=problem.sites)
    ranked = np.argsort(gap, kind="stable")
    ranked = ranked[counts[ranked] > 0]
    taken = max(_LEAST_SITES, int(counts[ranked].cumsum().searchsorted(size)) + 1)
    if counts[ranked[taken:]].sum() < size / 2:
        return design.district
    is_in = np.isin(design.district.sites, ranked[:taken])
    is_in |= (counts == 0) & is_in[supplier[reach.nearest_point]]
    is_in[centre] = True
    return _cut_out(problem, design, is_in[supplier], np.flatnonzero(is_in))


class NeighbouringFeeders:
    """Draws districts of a few feeders that lie side by side. `km` is from sites to points."""

    def __init__(self, problem: FeederProblem, km: np.ndarray, rng: np.random.Generator) -> None:
        self._problem, self._km, self._rng = problem, km, rng
        ends = np.vstack([problem.link_ends, problem.link_ends[:, ::-1]])
        ends = ends[np.lexsort((np.tile(problem.link_km, 2), ends[:, 0]))]
        rank = np.arange(len(ends)) - ends[:, 0].searchsorted(ends[:, 0])
        self._short_links = ends[rank < _SHORT_LINKS]
        self._visits = np.zeros(problem.points)

    def district(self, design: Priced, size: int) -> Priced:
        """Return a district of about so many points, around a feeder that has had few visits."""
        problem, rng, figures = self._problem, self._rng, design.figures
        _, feeder, points = np.unique(figures.head, return_inverse=True, return_counts=True)
        one, other = feeder[self._short_links].T
        border = csr_matrix((np.ones(len(one)), (one, other)), (len(points),) * 2)
        border += border.T
        # A feeder that breaks a limit is visited far more often.
        weight = np.where(np.bincount(feeder, figures.violation) > 0, 0.1, 1) / points
        added = (np.bincount(feeder, self._visits + 1) * weight + rng.random(len(points))).argmin()
        is_in, pull = np.zeros(len(points), dtype=bool), np.full(len(points), 1e-3 / len(points))
        while True:
            is_in[added] = True
            if is_in.all() or (is_in.sum() >= _LEAST_FEEDERS and points[is_in].sum() >= size):
                break
            row = slice(*border.indptr[added : added + 2])
            pull[border.indices[row]] += border.data[row]
            added = (pull**2 * ~is_in / rng.exponential(size=len(points))).argmax()
        is_inside = is_in[feeder]
        self._visits += is_inside
        capacity = problem.options.max_load[design.district.sites, design.district.configuration]
        nearest = np.where(capacity[:, None] > 0, self._km[:, is_inside], np.inf).argmin(axis=0)
        district = _cut_out(
            problem, design, is_inside, np.union1d(figures.site[is_inside], nearest)
        )
        return priced(problem, district, PointFigures(*(x[is_inside] for x in figures)))


def _cut_out(
    problem: FeederProblem, design: Priced, is_in: np.ndarray, sites: np.ndarray
) -> District:
    whole, figures = design.district, design.figures
    other_load, other_bays = (
        np.bincount(figures.site, x * ~is_in, problem.sites)[sites]
        for x in (figures.current, problem.takes_bay(whole.points, whole.parent))
    )
    points = np.flatnonzero(is_in)
    return District(
        points, sites, whole.configuration[sites], whole.parent[points], other_load, other_bays
    )

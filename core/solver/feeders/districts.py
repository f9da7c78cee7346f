"""Cutting a district out of a design, and putting an improved one back."""

from __future__ import annotations

from copy import deepcopy

import numpy as np

from .forest import Forest
from .problem import District, FeederProblem

_LEAST_SITES = 4


def site_of_points(problem: FeederProblem, design: District) -> np.ndarray:
    """Return the site that supplies each point of a design."""
    roots = np.full(problem.sites, problem.points + problem.sites)
    return Forest(np.append(design.parent, roots)).root[: problem.points] - problem.points


def district_around(
    problem: FeederProblem, design: District, km: np.ndarray, centre: int, size: int
) -> District:
    """Return the service areas nearest to a site, enough of them to hold `size` points.

    The district also has the idle sites that stand among its points. `km` is the distance
    from each site to each point.
    """
    supplier = site_of_points(problem, design)
    # The areas are ranked by their nearest points, so that those next to the site come first.
    gap = np.full(problem.sites, np.inf)
    np.minimum.at(gap, supplier, np.minimum(km[centre], 1e9))
    gap += km[:, km[centre].argmin()].clip(0, 1e9) / 2
    gap[centre] = -1
    counts = np.bincount(supplier, minlength=problem.sites)
    ranked = np.argsort(gap, kind="stable")
    ranked = ranked[counts[ranked] > 0]
    taken = max(_LEAST_SITES, counts[ranked].cumsum().searchsorted(size) + 1)
    if counts[ranked[taken:]].sum() < size / 2:
        return design
    is_in = np.isin(design.sites, ranked[:taken])
    is_in |= (counts == 0) & is_in[supplier[km.argmin(axis=1)]]
    is_in[centre] = True
    points = np.flatnonzero(is_in[supplier])
    return District(
        points,
        design.sites[is_in],
        design.configuration[is_in],
        design.parent[points],
        design.costs[is_in],
        design.violations[is_in],
    )


def with_district(design: District, district: District) -> District:
    """Return the design with new trees and options in one district. Both have been priced."""
    whole = deepcopy(design)
    whole.parent[district.points] = district.parent
    whole.configuration[district.sites] = district.configuration
    whole.costs[district.sites] = district.costs
    whole.violations[district.sites] = district.violations
    return whole

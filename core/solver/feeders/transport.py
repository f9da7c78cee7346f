"""Estimating what a district costs with other options at its sites, for many choices at once.

The load is carried to the sites at a price for each km, within their limits. That transportation
problem is solved roughly, by Sinkhorn's scaling of a softened choice of the nearest site.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..options import SiteOptions

_SCALINGS = 40
# A load may go to a site that is further than its nearest by about this share of a mean distance.
_SOFTNESS = 0.12
# This keeps the exponentials within the range of floating-point numbers.
_LARGEST_EXPONENT = 200


class Transport(NamedTuple):
    """The `cost` of each choice, and the km that each site seems further away for being full."""

    cost: np.ndarray
    extra_km: np.ndarray


def carry(
    km: np.ndarray, load: np.ndarray, price: float, choices: SiteOptions, mean_km: float
) -> Transport:
    """Price the `choices`, which have a row for each choice and a column for each site.

    `km` has a row for each site and a column for each `load`.
    """
    softness, is_open = _SOFTNESS * max(mean_km, 1e-6), choices.max_load > 0
    nearness = np.exp(-np.minimum((km - km.min(axis=0)) / softness, _LARGEST_EXPONENT))
    least = np.exp(-_LARGEST_EXPONENT)
    weight = np.where(is_open, 1.0, least**2)
    for _ in range(_SCALINGS):
        pull = (load / (weight @ nearness)) @ nearness.T
        weight = np.clip(1, choices.min_load / pull, choices.max_load / pull)
        weight = np.where(is_open, np.clip(weight, least, 1 / least), least**2)
    extra_km, site_load = -softness * np.log(weight), weight * pull
    limit = np.where(extra_km > 0, choices.max_load, choices.min_load)
    load_km = -softness * np.log(weight @ nearness) @ load - (extra_km * limit).sum(axis=1)
    load_km += km.min(axis=0) @ load
    running = (choices.linear_cost + choices.quadratic_cost * site_load) * site_load
    cost = price * load_km + (choices.fixed_cost + running).sum(axis=1)
    is_possible = choices.max_load.sum(axis=1) >= load.sum()
    is_possible &= choices.min_load.sum(axis=1) <= load.sum()
    is_possible &= (is_open @ np.isfinite(km)).all(axis=1)
    return Transport(np.where(is_possible, cost, np.inf), np.where(is_open, extra_km, np.inf))

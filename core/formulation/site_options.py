"""The sets of transformers that each site may add, as the solver's options with their costs."""

from __future__ import annotations

import math
from itertools import combinations_with_replacement, compress
from typing import Callable, NamedTuple

import numpy as np

from ...i18n import tr
from ..common.errors import InputError
from ..model.instance import Instance, Units
from ..model.site import EXCLUDED, REQUIRED, Site
from ..model.transformers import transformer_of
from ..solver.options import SiteOptions
from ..study.assumptions import FirmCapacity
from ..study.schema import MAX_TRANSFORMER_SETS
from .present_worth import HOURS_PER_YEAR, CostFactors


class TransformerSets(NamedTuple):
    """The sets that one site may add, in order of the load that they allow, and their options."""

    added: list[Units]
    options: SiteOptions


class _Option(NamedTuple):
    """One entry of each of the arrays in `SiteOptions`. The defaults are those of a closed site."""

    fixed_cost: float = 0
    linear_cost: float = 0
    quadratic_cost: float = 0
    min_load: float = 0
    max_load: float = 0


class OptionBuilder:
    """Lists the sets for one site after another. Sites that are alike share the work."""

    def __init__(self, instance: Instance, factors: CostFactors) -> None:
        self._network, self._catalogue = instance.network, instance.transformers
        self._factors = factors
        self._known: dict[tuple[Units, int], TransformerSets] = {}

    def sets_for(self, site: Site, admits: Callable[[Units], bool] | None) -> TransformerSets:
        """Return the sets that the site's rule and limits allow, and that `admits` accepts.

        There may be none. The empty set stands for leaving the site as it is.
        """
        key = site.installed_mva, self._free_bays(site)
        if key not in self._known:
            self._known[key] = self._every_set(*key)
        sets, options = self._known[key]

        added_mva = np.array([sum(added) for added in sets])
        allowed = (added_mva == 0) | (sum(site.installed_mva) + added_mva <= site.max_mva + 1e-9)
        if site.rule == REQUIRED and not site.installed_mva:
            allowed &= added_mva > 0
        if admits:
            allowed &= [admits(added) for added in sets]
        # The rule of firm capacity can leave a set unable to carry its least load, or any load.
        allowed &= options.min_load <= options.max_load
        idle = np.flatnonzero(allowed & (options.max_load == 0))
        allowed[idle[1:]] = False  # Of the sets that can carry nothing, the cheapest is enough.

        options = options[allowed]  # This makes a copy, which may be changed.
        if not site.installed_mva:
            opening_cost = site.site_cost * self._factors.per_substation_investment
            options.fixed_cost[added_mva[allowed] > 0] += opening_cost
        return TransformerSets(list(compress(sets, allowed)), options)

    def _free_bays(self, site: Site) -> int:
        """Return how many transformers the site may add."""
        most = site.max_transformers
        if most is None:
            most = self._network.max_transformers
        bays = 0 if site.rule == EXCLUDED else max(most - len(site.installed_mva), 0)
        if math.comb(len(self._catalogue) + bays, bays) > MAX_TRANSFORMER_SETS:
            message = tr(
                "{site} has too many possible sets. Allow it fewer units, or remove sizes."
            )
            raise InputError(message.format(site=site.name))
        return bays

    def _every_set(self, installed: Units, bays: int) -> TransformerSets:
        sizes = sorted(unit.mva for unit in self._catalogue)
        option_of = {
            added: self._option(installed, added)
            for count in range(bays + 1)
            for added in combinations_with_replacement(sizes, count)
        }
        sets = sorted(option_of, key=lambda x: (option_of[x].max_load, option_of[x], x))
        columns = np.array([option_of[added] for added in sets], dtype=float).T
        return TransformerSets(sets, SiteOptions(**dict(zip(_Option._fields, columns))))

    def _option(self, installed: Units, added: Units) -> _Option:
        """Price a set: its purchase and iron losses, its outages, and its copper losses."""
        network, factors = self._network, self._factors
        units = [transformer_of(mva, self._catalogue) for mva in installed + added]
        if not units:
            return _Option()
        capacity_mva = sum(unit.mva for unit in units)
        price = sum(unit.cost for unit in units[len(installed) :])
        iron_kw = sum(unit.iron_loss_kw for unit in units)
        copper_kw = sum(unit.copper_loss_kw for unit in units)
        outage_hours = sum(unit.outage_hours for unit in units) / len(units) ** 2
        firm_mva = _firm_mva(installed + added, network.firm)
        return _Option(
            fixed_cost=price * factors.per_substation_investment
            + factors.per_constant_kw * iron_kw,
            linear_cost=factors.per_unsupplied_mva * outage_hours / HOURS_PER_YEAR,
            quadratic_cost=factors.per_peak_kw * copper_kw / capacity_mva**2,
            min_load=capacity_mva * network.min_loading,
            max_load=min(capacity_mva * network.max_loading, firm_mva),
        )


def _firm_mva(units: Units, firm: FirmCapacity | None) -> float:
    """Return the most load with which these units still get through the loss of the largest."""
    if firm is None or firm.transfer_share == 1:
        return math.inf
    return firm.emergency_loading * sum(sorted(units)[:-1]) / (1 - firm.transfer_share)

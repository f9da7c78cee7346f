"""The changes that each site may make to its transformers, priced as the solver's options."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement, compress
from typing import Callable, NamedTuple

import numpy as np

from ...i18n import tr
from ..common.errors import InputError
from ..model.capacity import firm_capacity_mva
from ..model.instance import Change, Instance, Units
from ..model.network import NetworkInstance
from ..model.site import EXCLUDED, REQUIRED, RETIRED, Site
from ..model.transformers import transformer_of
from ..solver.options import SiteOptions
from ..study.schema import MAX_TRANSFORMER_SETS
from .present_worth import HOURS_PER_YEAR, CostFactors


class SiteChanges(NamedTuple):
    """The changes that one site may make, by the load that they allow, and their options."""

    changes: list[Change]
    options: SiteOptions


class _Option(NamedTuple):
    """One entry of each of the arrays in `SiteOptions`. The defaults are those of a closed site."""

    fixed_cost: float = 0
    linear_cost: float = 0
    quadratic_cost: float = 0
    min_load: float = 0
    max_load: float = 0


class OptionBuilder:
    """Lists the changes for one site after another. Sites that are alike share the work."""

    def __init__(self, instance: Instance | NetworkInstance, factors: CostFactors) -> None:
        self._instance, self._factors = instance, factors
        self._known: dict[tuple[Units, int], SiteChanges] = {}

    def changes_for(self, site: Site, admits: Callable[[Change], bool] | None) -> SiteChanges:
        """Return the changes that the site's rule and limits allow, and that `admits` accepts.

        There may be none. The empty change leaves the site as it is, or closes one that is retired.
        """
        installed = () if site.rule == RETIRED else site.installed_mva
        key = installed, self._most_units(site)
        if key not in self._known:
            self._known[key] = self._every_change(site.name, *key)
        changes, options = self._known[key]

        adds = np.array([bool(change.added) for change in changes])
        capacity_mva = np.array([sum(change.applied_to(installed)) for change in changes])
        allowed = ~adds | (capacity_mva <= site.max_mva + 1e-9)
        if site.rule == REQUIRED and not installed:
            allowed &= adds
        if admits:
            allowed &= [admits(change) for change in changes]
        # The rule of firm capacity can leave a set unable to carry its least load, or any load.
        allowed &= options.min_load <= options.max_load
        idle = np.flatnonzero(allowed & (options.max_load == 0))
        allowed[idle[1:]] = False  # Of the sets that can carry nothing, the cheapest is enough.

        options = options[allowed]  # This makes a copy, which may be changed.
        if not installed:
            opening_cost = (site.site_cost + site.hv_cost) * self._factors.per_substation_investment
            options.fixed_cost[adds[allowed]] += opening_cost
        return SiteChanges(list(compress(changes, allowed)), options)

    def _most_units(self, site: Site) -> int:
        """Return the most transformers after a change, or 0 if the site may make no change."""
        instance = self._instance
        # A network instance has already excluded the sites that the lead times make too late.
        is_too_late = isinstance(instance, Instance) and instance.is_too_late(site)
        if site.rule in (EXCLUDED, RETIRED) or is_too_late:
            return 0
        if site.max_transformers is None:
            return instance.network.max_transformers
        return site.max_transformers

    def _every_change(self, name: str, installed: Units, most_units: int) -> SiteChanges:
        bays = max(most_units - len(installed), 0)
        if self._instance.network.replace_units:
            bays = most_units
        if math.comb(len(self._instance.transformers) + bays, bays) > MAX_TRANSFORMER_SETS:
            message = tr(
                "{site} has too many possible sets. Allow it fewer units, or remove sizes."
            )
            raise InputError(message.format(site=name))
        option_of = {x: self._option(installed, x) for x in self._changes(installed, most_units)}
        changes = sorted(option_of, key=lambda x: (option_of[x].max_load, option_of[x], x))
        columns = np.array([option_of[change] for change in changes], dtype=float).T
        return SiteChanges(changes, SiteOptions(**dict(zip(_Option._fields, columns))))

    def _changes(self, installed: Units, most_units: int) -> Iterator[Change]:
        """Yield every change. Transformers are removed only for the sake of a larger one."""
        yield Change()
        sizes = sorted(unit.mva for unit in self._instance.transformers)
        most_removed = len(installed) if self._instance.network.replace_units else 0
        for removed in {x for n in range(most_removed + 1) for x in combinations(installed, n)}:
            for count in range(1, most_units - len(installed) + len(removed) + 1):
                for added in combinations_with_replacement(sizes, count):
                    if max(added) > max(removed, default=0) and not set(added) & set(removed):
                        yield Change(added, removed)

    def _option(self, installed: Units, change: Change) -> _Option:
        """Price a change: its investment and iron losses, its outages, and its copper losses."""
        instance, factors, sizes = self._instance, self._factors, change.applied_to(installed)
        if not sizes:
            return _Option()
        units = [transformer_of(mva, instance.transformers) for mva in sizes]
        capacity_mva = sum(sizes)
        price = sum(transformer_of(mva, instance.transformers).cost for mva in change.added)
        removal = len(change.removed) * instance.economics.removal_cost
        investment = (
            price * factors.per_substation_investment + removal * factors.per_feeder_investment
        )
        iron_kw = sum(unit.iron_loss_kw for unit in units)
        copper_kw = sum(unit.copper_loss_kw for unit in units)
        outage_hours = sum(unit.outage_hours for unit in units) / len(units) ** 2
        network = instance.network
        firm_mva = firm_capacity_mva(sizes, network.firm) if network.firm else None
        return _Option(
            fixed_cost=investment + factors.per_constant_kw * iron_kw,
            linear_cost=factors.per_unsupplied_mva * outage_hours / HOURS_PER_YEAR,
            quadratic_cost=factors.per_peak_kw * copper_kw / capacity_mva**2,
            min_load=capacity_mva * network.min_loading,
            max_load=min(
                capacity_mva * network.max_loading, math.inf if firm_mva is None else firm_mva
            ),
        )

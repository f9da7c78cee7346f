"""What a substation costs, loses and fails to supply, whichever way its feeders are modelled."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..model.evaluation import SubstationResult
from ..model.instance import Change, Instance
from ..model.network import NetworkInstance
from ..model.site import Site
from ..model.transformers import transformer_of
from .feeders import HOURS_PER_YEAR, annuity


class EquippedSite:
    """A site in service, with the transformers that it has after a change."""

    def __init__(self, site: Site, change: Change, instance: Instance | NetworkInstance) -> None:
        self._economics, catalogue = instance.economics, instance.transformers
        units = [transformer_of(mva, catalogue) for mva in change.applied_to(site.installed_mva)]
        self._units = units
        # This is the share of the year for which the substation is out of service.
        self.unavailability = sum(x.outage_hours / len(units) ** 2 for x in units) / HOURS_PER_YEAR
        price = sum(transformer_of(mva, catalogue).cost for mva in change.added)
        price += instance.economics.removal_cost * len(change.removed)
        self._investment = price + (0.0 if site.installed_mva else site.site_cost + site.hv_cost)

    def result(
        self,
        load_mva: float,
        worst_drop: float,
        feeder_km: float,
        feeder_loss_kw: float,
        unsupplied_mwh: float,
    ) -> SubstationResult:
        """Return the substation's figures, given those of its feeders. The loss is at the peak."""
        loss_factor, capacity_mva = self._economics.loss_factor, sum(x.mva for x in self._units)
        transformer_kw = sum(
            unit.iron_loss_kw + loss_factor * unit.copper_loss_kw * (load_mva / capacity_mva) ** 2
            for unit in self._units
        )
        return SubstationResult(
            load_mva=load_mva,
            worst_drop=worst_drop,
            feeder_km=feeder_km,
            investment=self._investment,
            feeder_loss_mwh=feeder_loss_kw * loss_factor * HOURS_PER_YEAR / 1000,
            transformer_loss_mwh=transformer_kw * HOURS_PER_YEAR / 1000,
            unsupplied_mwh=unsupplied_mwh,
        )


class SubstationCosts(NamedTuple):
    """The money spent on the substations' works, and the present values that their figures give."""

    investment: float
    with_maintenance: float
    feeder_losses: float
    transformer_losses: float
    interruptions: float


def substation_costs(
    results: Collection[SubstationResult],
    changes: Iterable[Change],
    instance: Instance | NetworkInstance,
) -> SubstationCosts:
    """Price the figures of all substations in service, with the changes that were made at them."""

    def total(figure: str) -> float:
        return math.fsum(getattr(result, figure) for result in results)

    economics, years_worth = instance.economics, annuity(instance)
    per_lost_mwh = years_worth * 1000 * economics.loss_cost_per_kwh
    per_unsupplied_mwh = years_worth * 1000 * economics.interruption_cost_per_kwh
    # A transformer that is removed needs no maintenance.
    removals = economics.removal_cost * sum(len(change.removed) for change in changes)
    maintenance = (total("investment") - removals) * years_worth * economics.maintenance_rate
    return SubstationCosts(
        investment=total("investment"),
        with_maintenance=total("investment") + maintenance,
        feeder_losses=per_lost_mwh * total("feeder_loss_mwh"),
        transformer_losses=per_lost_mwh * total("transformer_loss_mwh"),
        interruptions=per_unsupplied_mwh * total("unsupplied_mwh"),
    )

"""Sizing and checking one load point's feeder, apart from the search (equations 4, 8 and 9)."""

from __future__ import annotations

import math
from dataclasses import replace

from ..model.evaluation import DirectConnection
from ..model.instance import Instance
from ..model.network import NetworkInstance
from ..study.assumptions import Conductor, Economics

HOURS_PER_YEAR = 8760


def present_worth(economics: Economics, year: int) -> float:
    """Return the present value of paying 1, at today's prices, in a year of the plan."""
    return ((1 + economics.inflation_rate) / (1 + economics.interest_rate)) ** year


def annuity(instance: Instance | NetworkInstance) -> float:
    """Return the present value of paying 1 in each year up to the horizon (equation 3)."""
    economics = instance.economics
    return math.fsum(present_worth(economics, year) for year in range(1, economics.years + 1))


class FeederSizer:
    """Chooses the feeders of one instance."""

    def __init__(self, instance: Instance) -> None:
        self._instance, economics = instance, instance.economics
        per_lost_mwh = annuity(instance) * 1000 * economics.loss_cost_per_kwh
        self._per_peak_kw = per_lost_mwh * economics.loss_factor * HOURS_PER_YEAR / 1000

    def connect(self, site: int, load: int) -> DirectConnection:
        """Return the cheapest feeder from a site to a load point, which may be the existing one."""
        instance = self._instance
        mva, km = float(instance.demand_mva[load]), float(instance.length_km[site, load])
        new = self.new_feeder(mva, km, int(instance.crossings[site, load]))
        today = instance.today if instance.network.existing_feeders else None
        if not today or today.supplier[load] != site or not today.demand_mva[load]:
            return new
        existing = self.new_feeder(float(today.demand_mva[load]), km, new.crossings)
        kept = replace(self.carrying(existing, mva), cost=0.0, is_existing=True)
        may_keep = existing.within_limits and kept.within_limits
        return kept if may_keep and self._total(kept) <= self._total(new) else new

    def new_feeder(self, mva: float, km: float, crossings: int = 0) -> DirectConnection:
        """Return the cheapest feeder within the limits, or else the one that comes closest."""
        instance = self._instance
        choices = (
            self._feeder(mva, km, conductor, circuits)
            for circuits in range(1, instance.network.max_circuits + 1)
            for conductor in instance.conductors
        )
        best = min(
            choices, key=lambda x: (0 if x.within_limits else x.share_of_limit, self._total(x))
        )
        if not crossings:
            return best
        return replace(
            best, cost=best.cost + crossings * instance.crossing_cost, crossings=crossings
        )

    def existing_capacity_mva(self, load: int) -> float:
        """Return what a load point's existing feeder can carry, or 0 if it has none."""
        today = self._instance.today
        if not today or not (mva := float(today.demand_mva[load])):
            return 0.0
        km = float(self._instance.length_km[today.supplier[load], load])
        return mva / self.new_feeder(mva, km).share_of_limit if math.isfinite(km) else 0.0

    def carrying(self, feeder: DirectConnection, mva: float) -> DirectConnection:
        """Return the same feeder with another load."""
        (conductor,) = (x for x in self._instance.conductors if x.name == feeder.conductor)
        loaded = self._feeder(mva, feeder.length_km, conductor, feeder.circuits)
        return replace(loaded, cost=feeder.cost, crossings=feeder.crossings)

    def _total(self, feeder: DirectConnection) -> float:
        return feeder.cost + self._per_peak_kw * feeder.loss_kw

    def _feeder(
        self, mva: float, km: float, conductor: Conductor, circuits: int
    ) -> DirectConnection:
        network = self._instance.network
        ohms = complex(conductor.r_ohm_per_km, conductor.x_ohm_per_km) * km / circuits
        drop = mva * abs(ohms) / network.voltage_kv**2
        current_a = 1000 * mva / (math.sqrt(3) * network.voltage_kv * circuits)
        return DirectConnection(
            length_km=km,
            conductor=conductor.name,
            circuits=circuits,
            cost=circuits * conductor.cost_per_km * km,
            loss_kw=3 * (current_a * circuits) ** 2 * ohms.real / 1000,
            voltage_drop=drop,
            current_a=current_a,
            share_of_limit=max(
                drop / network.max_voltage_drop, current_a / conductor.max_current_a
            ),
        )

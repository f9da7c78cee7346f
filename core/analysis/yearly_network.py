"""One network under the demand of each year: its power flow, and the room that is left in it."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..evaluation.network import NetworkCheck
from ..evaluation.network_arrays import NetworkArrays
from ..model.capacity import firm_capacity_mva
from ..model.hosting import NodeHosting
from ..model.instance import Change
from ..model.network import Network, NetworkInstance
from ..network import hosting_capacity as capacity
from ..network.topology import NONE

_AMPLE_MVA = 1e4
_LIMITS = {
    capacity.RATING: "rating",
    capacity.VOLTAGE: "voltage",
    capacity.SUBSTATION: "capacity",
    capacity.NO_FLOW: "no flow",
}


class YearlyNetwork:
    """A network that stays as it is while the demand changes. Year 0 is today.

    `yearly_power` has a row for each year to the horizon, and a column for each supply point.
    """

    def __init__(
        self, instance: NetworkInstance, network: Network, yearly_power: np.ndarray
    ) -> None:
        self.instance, self.network, self._yearly_power = instance, network, yearly_power
        self.arrays = NetworkArrays.of(instance, network)
        self._points = [self.arrays.index[name] for name in instance.supply_points.ids]
        self._checks: dict[int, NetworkCheck] = {}
        self._hosting: dict[int, NodeHosting] = {}

    @property
    def horizon(self) -> int:
        """The last year."""
        return len(self._yearly_power) - 1

    def check(self, year: int) -> NetworkCheck:
        """Return the power flow at the peak of a year."""
        year = self._last_like(year)
        if year not in self._checks:
            demand = np.zeros_like(self.arrays.demand)
            demand[self._points] = self._yearly_power[year]
            arrays = replace(self.arrays, demand=demand)
            self._checks[year] = NetworkCheck(self.instance, self.network, arrays)
        return self._checks[year]

    def peak_years(self, first: int) -> list[int]:
        """Return the years from `first` in which some demand is higher than in any later one.

        While all demand grows, that is the horizon alone.
        """
        mva = np.abs(self._yearly_power)
        later = np.maximum.accumulate(mva[::-1])[::-1]
        falling = (x for x in range(first, self.horizon) if (mva[x] > later[x + 1] + 1e-12).any())
        return [*falling, self.horizon]

    @cached_property
    def limits(self) -> capacity.Limits:
        """The study's limits on each section, voltage and substation."""
        drop, most_mva = self.instance.network.max_voltage_drop, np.zeros(len(self.network.nodes))
        for node, (mva, _) in self.substation_limits.items():
            most_mva[node] = mva
        rating_a = self.arrays.rating_a * self.instance.design.max_feeder_loading
        return capacity.Limits(rating_a, 1 - drop, 1 + drop, most_mva)

    @cached_property
    def substation_limits(self) -> dict[int, tuple[float, str]]:
        """Each substation's most load, by its node, and "capacity" or "firm capacity" for why."""
        settings, limits = self.instance.network, {}
        for site in self.instance.sites:
            node = self.arrays.index.get(site.id)
            if node is not None and self.arrays.is_substation[node]:
                units = self.network.changes.get(site.id, Change()).applied_to(site.installed_mva)
                firm_mva = firm_capacity_mva(units, settings.firm) if settings.firm else None
                limits[node] = min(
                    (settings.max_loading * sum(units), "capacity"),
                    (math.inf if firm_mva is None else firm_mva, "firm capacity"),
                )
        return limits

    def hosting(self, year: int) -> NodeHosting:
        """Return what each node can still take at the peak of a year."""
        year = self._last_like(year)
        if year not in self._hosting:
            self._hosting[year] = self._hosting_of(self.check(year), self.limits)
        return self._hosting[year]

    def hosting_of_lines(self, year: int) -> NodeHosting:
        """Return what each node could take if its substation were large enough."""
        unlimited = self.limits._replace(source_mva=self.limits.source_mva + _AMPLE_MVA)
        return self._hosting_of(self.check(year), unlimited)

    def _hosting_of(self, check: NetworkCheck, limits: capacity.Limits) -> NodeHosting:
        settings, topology = self.instance.network, check.topology
        found = capacity.hosting_capacity(
            topology,
            check.flow,
            self.arrays.ohms,
            check.source_power,
            settings.voltage_kv,
            limits,
            settings.power_factor,
        )
        limit = np.array([_LIMITS[x] for x in sorted(_LIMITS)], dtype=object)[found.limit]
        at = np.full(len(limit), "", dtype=object)
        for kind, records in (("rating", self.network.sections), ("voltage", self.network.nodes)):
            at[limit == kind] = [records[x].id for x in found.at[limit == kind].tolist()]
        names = {site.id: site.name for site in self.instance.sites}
        source = np.append(topology.feeder_source, NONE)[topology.feeder]
        source[topology.sources] = topology.sources
        for node, (_, kind) in self.substation_limits.items():
            # A load at another power factor adds less than its MVA, but the headroom is the figure
            # that a substation's table gives, and no node is to show more.
            headroom_mva = max(limits.source_mva[node] - abs(check.source_power[node]), 0)
            own = (source == node) & (
                (found.limit == capacity.SUBSTATION) | (found.mva > headroom_mva)
            )
            found.mva[own] = np.minimum(found.mva[own], headroom_mva)
            limit[own], at[own] = kind, names[self.network.nodes[node].id]
        limit[topology.order[topology.is_meshed[topology.feeder[topology.order]]]] = "loop"
        limit[topology.dead] = "no supply"
        # It is rounded down here, so that no table or label rounds it up.
        return NodeHosting(np.floor(found.mva * 100) / 100, limit, at)

    def _last_like(self, year: int) -> int:
        """Return the horizon if it has this year's demand, and otherwise the year itself."""
        is_same = np.array_equal(self._yearly_power[year], self._yearly_power[-1])
        return self.horizon if is_same else year

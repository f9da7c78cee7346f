"""Saying why a work is needed, from power flows without it. What they do not show is not said."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...i18n import tr
from ..common.formatting import spoken_list
from ..evaluation.violations import TOLERANCE
from ..model.network_evaluation import NetworkEvaluation
from ..model.site import REQUIRED, Site
from ..model.works import NEW_TIE, REPLACEMENT
from ..network.topology import NONE
from .line_works import LineWork
from .omissions import Omissions, affordable
from .transition import State, Transition
from .works_years import most_load_mva

_MOST_NAMED, _MOST_SEARCHES = 3, 3000


class Reasons:
    """Compares the plan with today's network, in which any loops are opened as the plan does."""

    def __init__(
        self,
        transition: Transition,
        works: Sequence[LineWork],
        planned: NetworkEvaluation,
        today: NetworkEvaluation,
        currency: str,
        checkpoint: Callable[[], None],
    ) -> None:
        self._transition, self._instance = transition, transition.instance
        self._planned, self._last_year = planned, transition.last_year
        nothing = np.zeros(len(transition.old_ids), dtype=bool)
        first = nothing.copy()
        first[[x.opened[0] for x in works if x.is_first]] = True
        self._years = [
            transition.state(first, nothing, year, False) for year in range(self._last_year + 1)
        ]
        self._today = self._years[-1]
        self._omissions = Omissions(transition, planned, currency, _MOST_SEARCHES)
        self._plan = self._omissions.plan
        self._sites = {site.id: site for site in self._instance.sites}
        self._names = {today.network.sections[x.head].id: x.id for x in today.feeders}
        heads = (transition.old_ids[x] for x in self._today.topology.heads.tolist())
        self._feeder_names = [self._names.get(head, head) for head in heads]
        self._if_left_out = dict.fromkeys(works, "")
        for work in affordable(works, planned):
            checkpoint()
            self._if_left_out[work] = self._omissions.reason(work, self._names)
        self._was_connected = np.abs(transition.demand_in(0)) > 0

    def of_lines(self, work: LineWork) -> str:
        """Say why a work on the lines is needed, or what it does for the load."""
        if work.kind == REPLACEMENT:
            return f"{self._of_replacement(work)} {self._if_left_out[work]}".strip()
        if work.kind == NEW_TIE:
            return f"{self._omissions.use_of(work)} {self._if_left_out[work]}".strip()
        if work.built or work.closed:
            return " ".join([*self._of_new_supply(work), self._if_left_out[work]]).strip()
        if not work.is_first:
            return tr("What lies beyond it no longer supplies anything.")
        ends = self._transition.plan.ends[work.opened[0]]
        if (self._today.topology.feeder[ends] == NONE).all():
            return tr("It is dead today, and the plan supplies the lines beside it.")
        return tr("It closes a loop in today's data. If it is open already, correct the data.")

    def of_transformers(self, site: Site) -> str:
        """Say why an existing substation gets transformers."""
        load_mva = self._planned.substations[site.id].load_mva
        most_mva = most_load_mva(site.installed_mva, self._instance.network)
        if load_mva <= most_mva:
            if backfeed := self._omissions.backfeed_from(site):
                return (
                    f"{tr('It lets the substation take load over ties after a fault.')} {backfeed}"
                )
            return tr("No limit calls for it: today's transformers could carry the plan's load.")
        text = tr(
            "With the plan it carries {load:,.1f} MVA in {last}, and today's transformers may "
            "carry {most:,.1f} MVA."
        )
        if most_mva < self._instance.network.max_loading * sum(site.installed_mva):
            text = tr(
                "With the plan it carries {load:,.1f} MVA in {last}, and its firm capacity today "
                "is {most:,.1f} MVA."
            )
        text = text.format(load=load_mva, most=most_mva, last=self._calendar(self._last_year))
        if since := self._overloaded_since(site):
            text += " " + tr("Without works it is over that {since}.").format(since=since)
        return text

    def of_substation(self, site: Site) -> str:
        """Say what a new substation is for."""
        topology, node = self._plan.topology, self._transition.plan.index[site.id]
        own = np.isin(topology.feeder, np.flatnonzero(topology.feeder_source == node))
        before = self._today.topology.feeder[own]
        sources = np.append(self._today.topology.feeder_source, NONE)[before]
        taken = _largest_first(sources, self._transition.plan.demand[own])
        parts = []
        for source, mva in taken:
            if source == NONE:
                parts.append(tr("{mva:,.1f} MVA that has no supply today").format(mva=mva))
                continue
            giver = self._sites[self._transition.network.nodes[source].id]
            since = self._overloaded_since(giver)
            text = tr("{mva:,.1f} MVA from {site} (without works over its limit {since})")
            text = text if since else tr("{mva:,.1f} MVA from {site}")
            parts.append(text.format(mva=mva, site=giver.name, since=since))
        takes = tr("It takes {loads}.").format(loads=spoken_list(parts)) if parts else ""
        return f"{tr('Your rules require it.') if site.rule == REQUIRED else ''} {takes}".strip()

    def _of_replacement(self, work: LineWork) -> str:
        """Say from when a line is overloaded without works, or return "" if it never is."""
        lines, most = list(work.built), self._instance.design.max_feeder_loading + TOLERANCE
        loading, last = np.max(self._today.loading[lines]), self._calendar(self._last_year)
        if not loading > most:
            return ""
        text = tr("Without works it is {loading:.0%} loaded in {last}, and over its limit {since}.")
        since = self._since(lambda state: np.max(state.loading[lines]) > most)
        return text.format(since=since, loading=loading, last=last)

    def _of_new_supply(self, work: LineWork) -> Iterator[str]:
        """Say whose load lies beyond a new or newly closed section, and how that fares today."""
        topology, plan = self._plan.topology, self._transition.plan
        is_own = np.isin(topology.section[topology.order], [*work.built, *work.closed])
        if not is_own.any():
            return
        is_beyond = topology.trees.sum_above(1.0 * is_own) > 0.5
        # What lies beyond a further work is counted there.
        is_other = self._transition.today.is_open[topology.section[topology.order]] & ~is_own
        others = topology.trees.sum_above(1.0 * is_other)[is_beyond]
        beyond = topology.order[is_beyond]
        own = beyond[others < others.min() + 0.5]
        points = own[plan.is_supply_point[own]]
        if not plan.demand[beyond].any() and not len(points):
            yield tr("It moves only lines without load.")
        elif not plan.demand[own].any() and not len(points):
            text = tr("It carries the {mva:,.2f} MVA that later works bring.")
            yield text.format(mva=abs(plan.demand[beyond].sum()))
        before = self._today.topology.feeder[points]
        taken = [(x, mva) for x, mva in _largest_first(before, plan.demand[points]) if x != NONE]
        for feeder, mva in taken[:_MOST_NAMED]:
            text = tr("It takes {mva:,.2f} MVA from feeder {feeder}{trouble}.")
            if self._today.topology.heads[feeder] == topology.heads[work.feeder]:
                text = tr("It gives another route to {mva:,.2f} MVA of feeder {feeder}{trouble}.")
            yield text.format(
                mva=mva, feeder=self._feeder_names[feeder], trouble=self._trouble(feeder, work)
            )
        if rest := taken[_MOST_NAMED:]:
            yield tr("It takes {mva:,.2f} MVA from others.").format(mva=sum(x for _, x in rest))
        if len(new := points[before == NONE]):
            text = tr("It connects {mva:,.2f} MVA of new demand (supply points: {count:,}).")
            if self._was_connected[new].any():
                text = tr(
                    "It connects {mva:,.2f} MVA that today's lines do not supply (supply points: "
                    "{count:,})."
                )
            yield text.format(mva=abs(plan.demand[new].sum()), count=len(new))

    def _trouble(self, feeder: int, work: LineWork) -> str:
        """Return a clause on the limit that a feeder breaks without works, if it breaks any."""
        state = self._today
        source = self._transition.network.nodes[state.topology.feeder_source[feeder]].id
        site, most = self._sites[source], self._instance.design.max_feeder_loading + TOLERANCE
        loading, pu = state.worst_loading[feeder], state.lowest_pu[feeder]
        since = self._since(lambda x: x.excess_mva[feeder] > 0)
        if source not in self._planned.substations:
            text = tr(", as {site} is retired")
        elif math.isnan(loading):
            text = tr(
                " (without works it cannot carry its load in {last}, and is over a limit {since})"
            )
        elif loading > most:
            text = tr(" (without works {loading:.0%} loaded in {last}, and over a limit {since})")
        elif self._is_low(pu):
            text = tr(" (without works down to {pu:.3f} pu in {last}, and over a limit {since})")
        elif self._planned.feeders[work.feeder].substation == source:
            text = ""
        elif since := self._overloaded_since(site):
            is_relieved = self._planned.substations[source].load_mva < self._load_mva(state, site)
            text = (
                tr(", and so relieves {site} (without works over its limit {since})") * is_relieved
            )
        else:
            text = ""
        last = self._calendar(self._last_year)
        return text.format(site=site.name, since=since, loading=loading, pu=pu, last=last)

    def _overloaded_since(self, site: Site) -> str:
        most_mva = most_load_mva(site.installed_mva, self._instance.network)
        return self._since(lambda state: self._load_mva(state, site) > most_mva + TOLERANCE)

    def _load_mva(self, state: State, site: Site) -> float:
        return float(state.load_mva[self._transition.plan.index[site.id]])

    def _is_low(self, pu: float) -> bool:
        return 1 - pu > self._instance.network.max_voltage_drop + TOLERANCE

    def _since(self, holds: Callable[[State], bool]) -> str:
        """Say from when something holds without works, or return "" if it never does."""
        year = next((year for year, state in enumerate(self._years) if holds(state)), None)
        if year is None:
            return ""
        return tr("from {year}").format(year=self._calendar(year)) if year else tr("already today")

    def _calendar(self, year: int) -> int:
        return self._instance.economics.calendar_year(year)


def _largest_first(group: np.ndarray, demand: np.ndarray) -> list[tuple[int, float]]:
    """Return each group that has any demand, with its MVA."""
    sums = ((x, float(abs(demand[group == x].sum()))) for x in np.unique(group).tolist())
    return sorted((pair for pair in sums if pair[1]), key=lambda pair: -pair[1])

"""Dating the works on an existing network, by a power flow for each year.

The lines and the switching of one substation's feeders are done together, so that the network is
radial in every year. They come with its first transformer, or sooner if the network needs them.
Those of a substation that gets no transformer come in year 1, or wait while they would call for a
transformer elsewhere. Each transformer comes in the first year that needs it.
A tie comes once the lines at both its ends are done. Nothing is brought forward to save losses or
interruptions, or to give a second way sooner.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..evaluation.violations import TOLERANCE
from ..model.capacity import firm_capacity_mva
from ..model.instance import Change, Instance, Units
from ..model.site import Site
from ..model.transformers import transformer_of
from ..model.works import NEW_TIE, REPLACEMENT
from ..network.topology import NONE, Topology
from ..study.assumptions import NetworkSettings
from .line_works import LineWork
from .transition import State, Transition

_ROUNDING_MVA = 1e-6


class Year(NamedTuple):
    """The network in one year, and the load that is then above a limit or without supply.

    `changes` has what has been done to the transformers of each substation in service, and `done`
    has the substations whose line works are done. Both go by id.
    """

    state: State
    changes: dict[str, Change]
    done: frozenset[str]
    at_risk_mva: float


def most_load_mva(units: Units, network: NetworkSettings) -> float:
    """Return what these transformers may carry, within firm capacity if the study asks for it."""
    firm_mva = firm_capacity_mva(units, network.firm) if network.firm else None
    return min(network.max_loading * sum(units), np.inf if firm_mva is None else firm_mva)


def _added_mva(year: Year) -> float:
    return sum(sum(change.added) for change in year.changes.values())


class WorksYears:
    """Works out the years of a plan, with the lead times of the `siting` model's instance."""

    def __init__(
        self,
        transition: Transition,
        topology: Topology,
        works: Sequence[LineWork],
        siting: Instance,
    ) -> None:
        self._transition, self._works, self._siting = transition, works, siting
        plan, network = transition.plan, transition.network
        self._owners = [network.nodes[node].id for node in topology.feeder_source.tolist()]
        self._feeder_of = topology.feeder
        is_site = plan.is_substation | transition.today.is_substation
        self._sites = [
            x for x in transition.instance.sites if x.id in plan.index and is_site[plan.index[x.id]]
        ]
        self._final = {
            x.id: network.changes.get(x.id, Change())
            for x in self._sites
            if plan.is_substation[plan.index[x.id]]
        }

    def at_once(self, checkpoint: Callable[[], None]) -> list[Year]:
        """Return the years from year 1, if everything is done in that one."""
        years, done = [], frozenset(self._final)
        for year in range(1, self._transition.last_year + 1):
            checkpoint()
            years.append(Year(self._state(done, year, True), self._final, done, 0.0))
        return years

    def in_stages(self, checkpoint: Callable[[], None]) -> list[Year]:
        """Return the years from year 1, with the works put off for as long as the limits allow."""
        lines_only = frozenset(name for name, change in self._final.items() if not change.added)
        done = frozenset[str]()
        changes: dict[str, Change] = {}
        years = []
        for year in range(1, self._transition.last_year):
            checkpoint()
            now = self._settled(done | lines_only, changes, year)
            if lines_only - done and _added_mva(now):
                waiting = self._settled(done, changes, year)
                if waiting.at_risk_mva <= now.at_risk_mva and _added_mva(waiting) < _added_mva(now):
                    now = waiting
            years.append(now)
            done, changes = now.done, now.changes
        done = frozenset(self._final)
        last = self._state(done, self._transition.last_year, True)
        return [*years, Year(last, self._final, done, 0.0)]

    def year_of(self, work: LineWork, years: Sequence[Year]) -> int:
        """Return the year in which a line work is done."""
        return next(number for number, x in enumerate(years, 1) if self._is_done(work, x.done))

    def _is_done(self, work: LineWork, done: Collection[str]) -> bool:
        if work.kind == NEW_TIE:
            ends = self._transition.plan.ends[work.built[0]].tolist()
            return all(self._owner_of(node) in done for node in ends)
        if work.built or work.closed:
            return self._owners[work.feeder] in done
        # A stretch is cut off once nothing can depend on it any more.
        return work.is_first or all(name in done for name in self._owners)

    def _owner_of(self, node: int) -> str:
        feeder = self._feeder_of[node]
        return self._transition.network.nodes[node].id if feeder == NONE else self._owners[feeder]

    def _settled(self, done: frozenset[str], earlier: dict[str, Change], year: int) -> Year:
        """Return a year with these substations' line works, and with all else that it needs."""
        now = self._relieved(self._year(done, earlier, year), earlier, year)
        # A transformer brings its substation's lines, which may call for more.
        while due := {name for name, x in now.changes.items() if x.added} - now.done:
            now = self._relieved(self._year(now.done | due, now.changes, year), earlier, year)
        return now

    def _relieved(self, now: Year, earlier: dict[str, Change], year: int) -> Year:
        """Do all the line works that can be ready, and put off again those that do not help."""
        ready = [
            x.id
            for x in sorted(self._sites, key=lambda site: bool(site.installed_mva))
            if x.id in self._final.keys() - now.done
            and (x.installed_mva or year >= self._siting.earliest_year(x))
        ]
        if not (now.at_risk_mva and ready):
            return now
        best = self._year(now.done.union(ready), earlier, year)
        for name in ready:
            without = self._year(best.done - {name}, earlier, year)
            if without.at_risk_mva <= best.at_risk_mva + _ROUNDING_MVA:
                best = without
        return best if best.at_risk_mva < now.at_risk_mva - _ROUNDING_MVA else now

    def _year(self, done: frozenset[str], earlier: dict[str, Change], year: int) -> Year:
        """Solve a year, and give each substation the transformers that it then needs."""
        transition, has_retired = self._transition, year >= self._siting.retirement_year
        state, changes = self._state(done, year, has_retired), {}
        at_risk_mva = state.dead_mva + float(state.excess_mva.sum())
        for site in self._sites:
            if (not site.installed_mva and site.id not in done) or (
                has_retired and site.id not in self._final
            ):
                continue
            load_mva = float(state.load_mva[transition.plan.index[site.id]])
            change = earlier.get(site.id, Change())
            if site.id in self._final and year >= self._siting.earliest_year(site):
                change = self._enough(site, change, load_mva)
            changes[site.id] = change
            at_risk_mva += self._overload_mva(site, change, load_mva)
        return Year(state, changes, done, at_risk_mva if at_risk_mva > _ROUNDING_MVA else 0.0)

    def _enough(self, site: Site, earlier: Change, load_mva: float) -> Change:
        """Return the cheapest part of a site's final change that carries a load, or else all."""
        final, catalogue = self._final[site.id], self._transition.instance.transformers
        left = [*(Counter(final.added) - Counter(earlier.added)).elements()]
        # Old units go when the first new one comes, so that there is always room for it.
        steps = (
            Change((*earlier.added, *more), final.removed if more else earlier.removed)
            for count in range(len(left) + 1)
            for more in combinations(left, count)
        )
        enough = (
            step
            for step in steps
            if step.applied_to(site.installed_mva) and not self._overload_mva(site, step, load_mva)
        )
        return min(
            enough,
            key=lambda step: sum(transformer_of(mva, catalogue).cost for mva in step.added),
            default=final,
        )

    def _overload_mva(self, site: Site, change: Change, load_mva: float) -> float:
        units = change.applied_to(site.installed_mva)
        most_mva = most_load_mva(units, self._transition.instance.network)
        return max(load_mva - most_mva - TOLERANCE * sum(units), 0.0)

    def _state(self, done: Collection[str], year: int, has_retired: bool) -> State:
        is_switched, is_replaced = np.zeros((2, len(self._transition.old_ids)), dtype=bool)
        for work in self._works:
            if self._is_done(work, done):
                is_switched[work.switched] = True
                is_replaced[list(work.built)] = work.kind == REPLACEMENT
        return self._transition.state(is_switched, is_replaced, year, has_retired)

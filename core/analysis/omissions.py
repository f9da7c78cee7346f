"""Leaving one work out of a plan, to say which limit then breaks, or else what the work saves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...i18n import tr
from ..common.formatting import estimate
from ..evaluation.violations import TOLERANCE
from ..formulation.present_worth import HOURS_PER_YEAR, cost_factors
from ..model.network_evaluation import NetworkEvaluation
from ..model.works import REPLACEMENT
from ..network.reliability import line_interruptions
from .line_works import LineWork
from .transition import State, Transition
from .works_years import most_load_mva

# Leaving a work out takes a power flow, and all those together solve at most so many nodes.
_MOST_NODES_SOLVED = 1_000_000


def affordable(works: Sequence[LineWork], planned: NetworkEvaluation) -> set[LineWork]:
    """Return the works that there is time to leave out: all, or in a large network the dearest."""
    dearest_first = sorted(works, key=lambda x: -planned.sections.cost[list(x.built)].sum())
    return set(dearest_first[: _MOST_NODES_SOLVED // len(planned.network.nodes)])


class Omissions:
    """Solves the plan's last year without one work at a time."""

    def __init__(self, transition: Transition, planned: NetworkEvaluation, currency: str) -> None:
        self._transition, self._instance, self._currency = transition, transition.instance, currency
        self._feeder_ids = {feeder.head: feeder.id for feeder in planned.feeders}
        self._everything = np.ones(len(transition.old_ids), dtype=bool)
        self.plan = self._state(self._everything, self._everything)
        self._running_cost = self._running_cost_of(self.plan)

    def without(self, work: LineWork) -> State | None:
        """Return the plan without a work, or None if other works cannot be done without it."""
        done = self._everything.copy()
        done[[*work.built, *work.switched]] = False
        if work.kind == REPLACEMENT:
            return self._state(self._everything, done)
        state = self._state(done, self._everything)
        return None if len(state.topology.loops) or state.dead_mva else state

    def broken_limit(self, state: State, names_today: Mapping[str, str]) -> str:
        """Name a limit or a pin that such a network breaks, or return "" if it keeps them all.

        `names_today` has the names of today's feeders, by the ids of their first sections.
        """
        instance, network = self._instance, self._transition.network
        if state.excess_mva.any():
            feeder = int(state.excess_mva.argmax())
            loading, head = state.worst_loading[feeder], int(state.topology.heads[feeder])
            text = tr("Without it, the voltage on feeder {feeder} would fall to {pu:.3f} pu.")
            if np.isnan(loading):
                text = tr("Without it, feeder {feeder} could not deliver its load.")
            elif loading > instance.design.max_feeder_loading + TOLERANCE:
                text = tr("Without it, feeder {feeder} would be {loading:.1%} loaded.")
            old_id = self._transition.old_ids[head]
            name = self._feeder_ids.get(head) or names_today.get(old_id, old_id)
            return text.format(feeder=name, loading=loading, pu=state.lowest_pu[feeder])
        index, topology = self._transition.plan.index, state.topology
        for site in instance.sites:
            if (change := network.changes.get(site.id)) is not None:
                units = change.applied_to(site.installed_mva)
                most_mva = most_load_mva(units, instance.network) + TOLERANCE * sum(units)
                load_mva = state.load_mva[index[site.id]]
                if load_mva < (instance.network.min_loading - TOLERANCE) * sum(units):
                    text = tr("Without it, {site} would be below its least loading.")
                    return text.format(site=site.name)
                if load_mva > most_mva:
                    return tr("Without it, {site} would be over its limit.").format(site=site.name)
        for point, number in instance.pins.items():
            name, site = instance.supply_points.ids[point], instance.sites[number]
            if topology.feeder_source[topology.feeder[index[name]]] != index[site.id]:
                text = tr("Without it, {site} would not supply {point}, which is pinned to it.")
                return text.format(site=site.name, point=name)
        return ""

    def saved(self, state: State) -> float:
        """Return the present value of the line losses and interruptions that the plan saves."""
        return self._running_cost_of(state) - self._running_cost

    def saving(self, state: State) -> str:
        """Say that the limits hold without a work, and what it saves, if anything."""
        saved = self.saved(state)
        text = tr("The plan would keep its limits of loading and voltage without it.")
        if saved < 1:
            return text
        saves = tr("It saves {cost} of line losses and interruptions, at present value.")
        return f"{text} {saves.format(cost=estimate(saved, self._currency))}"

    def _state(self, is_switched: np.ndarray, is_replaced: np.ndarray) -> State:
        return self._transition.state(is_switched, is_replaced, self._transition.last_year, True)

    def _running_cost_of(self, state: State) -> float:
        instance, arrays = self._instance, self._transition.plan
        limits, factors = instance.network, cost_factors(instance.economics, power_factor=1)
        faults = limits.failures_per_km_year * state.length_km
        hours = line_interruptions(
            state.topology, faults, instance.design.switching_hours, limits.repair_hours
        ).hours
        unsupplied_mw = float((arrays.demand.real * hours).sum()) / HOURS_PER_YEAR
        return (
            factors.per_peak_kw * state.loss_kw.sum() + factors.per_unsupplied_mva * unsupplied_mw
        )

"""Leaving one work out of a plan, to say which limit then breaks, or else what the work saves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...i18n import tr
from ..common.formatting import bare_id, estimate, length_text
from ..evaluation.violations import TOLERANCE
from ..formulation.present_worth import cost_factors
from ..model.network_evaluation import NetworkEvaluation
from ..model.site import Site
from ..model.works import NEW_TIE, REPLACEMENT
from .line_works import LineWork
from .omitted_backfeed import Effect, OmittedBackfeed
from .transition import State, Transition
from .works_years import most_load_mva

# Leaving a work out takes a power flow, and all those together solve at most so many nodes.
_MOST_NODES_SOLVED = 1_000_000


def affordable(works: Sequence[LineWork], planned: NetworkEvaluation) -> list[LineWork]:
    """Return the works that there is time to leave out, which may be all, the dearest first."""
    dearest_first = sorted(works, key=lambda x: -planned.sections.cost[list(x.built)].sum())
    return dearest_first[: _MOST_NODES_SOLVED // len(planned.network.nodes)]


class Omissions:
    """Solves the plan's last year without one work at a time.

    Restoration is slow to find, so it is searched for after only so many faults in all: `searches`.
    """

    def __init__(
        self, transition: Transition, planned: NetworkEvaluation, currency: str, searches: float
    ) -> None:
        self._transition, self._instance, self._currency = transition, transition.instance, currency
        self._feeder_ids = {feeder.head: feeder.id for feeder in planned.feeders}
        self._everything = np.ones(len(transition.old_ids), dtype=bool)
        self.plan = self._state(self._everything, self._everything)
        self._backfeed = OmittedBackfeed(self._instance, planned, self.plan, searches)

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

    def is_needless(self, work: LineWork, cost: float) -> bool:
        """Tell whether the limits seem to hold without a work, and it saves at most a cost."""
        state = self.without(work)
        if state is None or self.broken_limit(state, {}):
            return False
        effect = self._effect(work, state) or Effect(None, self._backfeed.without_ties(state))
        return not effect.spur and self._losses(state) + effect.saved <= cost

    def reason(self, work: LineWork, names_today: Mapping[str, str]) -> str:
        """Name the limit that breaks without a work, or else say what it is shown to save."""
        if (state := self.without(work)) is None:
            return ""
        if broken := self.broken_limit(state, names_today):
            return broken
        holds = tr("The plan would keep its limits of loading and voltage without it.")
        holds *= work.kind != NEW_TIE
        losses = self._losses(state)
        if (effect := self._effect(work, state)) is None:
            if losses >= 1:
                text = tr("It saves {cost} of line losses, at present value.")
                holds += " " + text.format(cost=estimate(losses, self._currency))
            return f"{holds} {tr('Its effect on interruptions was not worked out.')}".strip()
        if work.kind == REPLACEMENT and (effect.spur or effect.saved > max(losses, 1)):
            holds = tr("Normal service does not need it. It lets ties carry more after a fault.")
        elif effect.spur:
            holds = tr("It gives a second way of supply.")
        return f"{holds} {self._said(effect, losses)}".strip()

    def use_of(self, tie: LineWork) -> str:
        """Say after the faults of how much line the plan closes a new tie."""
        faults = self._backfeed.faults_by_tie.get(tie.built[0], [])
        length = length_text(float(self.plan.arrays.length_km[faults].sum()))
        text = tr("It is closed after the faults of {length} of line.")
        return text.format(length=length) if faults else ""

    def backfeed_from(self, site: Site) -> str:
        """Say what a site's new transformers do for its neighbours' faults, or return ""."""
        effect = self._backfeed.of_transformers(site)
        return self._said(effect, 0) if effect else ""

    def _effect(self, work: LineWork, state: State) -> Effect | None:
        return self._backfeed.of_lines(state, [*work.built, *work.closed, *work.opened])

    def _said(self, effect: Effect, losses: float) -> str:
        if effect.spur:
            line = self._transition.network.sections[effect.spur.section]
            text = tr(
                "Without it, a fault of line {id} would leave {mva:,.3g} MVA dark until repair."
            )
            return text.format(id=bare_id(line.replaces or line.id), mva=effect.spur.mva)
        text = tr("It saves {cost} of line losses and interruptions, at present value.")
        if not losses:
            text = tr("It saves {cost} of interruptions, at present value.")
        saved = losses + effect.saved
        return text.format(cost=estimate(saved, self._currency)) if saved >= 1 else ""

    def _losses(self, state: State) -> float:
        """Return the present value of the line losses that the plan saves against a state."""
        per_kw = cost_factors(self._instance.economics, power_factor=1).per_peak_kw
        return per_kw * float(state.loss_kw.sum() - self.plan.loss_kw.sum())

    def _state(self, is_switched: np.ndarray, is_replaced: np.ndarray) -> State:
        return self._transition.state(is_switched, is_replaced, self._transition.last_year, True)

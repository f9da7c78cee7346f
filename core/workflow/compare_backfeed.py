"""Planning a study in each mode of backfeed, so that the three can be set side by side.

Each search is heuristic, so one mode's network may turn out cheaper under another mode's rules than
that mode's own. Every mode therefore gets the cheapest of all the networks that keeps its rules,
and that network is the plan in the study's own mode.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from ...i18n import tr
from ..common.errors import InputError, NoFeasiblePlan
from ..common.progress import Monitor, Progress
from ..evaluation.network import evaluate_network
from ..model.network import is_new_tie, new_bays
from ..model.network_evaluation import NetworkEvaluation
from ..model.network_summary import BackfeedOption, NetworkSummary
from ..model.plan import Plan
from ..model.result import PlanResult
from ..outputs.report.claims import short_search_warning
from ..study.feeder_design import BACKFEED_LABELS
from ..study.schema import Study
from .budget import TimeBudget
from .designed_plan import analysed_design, designed_plan
from .plan_network import FoundDesign, design_share, search_design
from .prepare import PreparedStudy


class _Candidate(NamedTuple):
    """A network, and the mode whose search found it."""

    mode: str
    checked: NetworkEvaluation


def with_comparison(study: Study) -> Study:
    """Return the study with the comparison turned on. Raise InputError if it designs no feeders."""
    if not study.feeder_design:
        raise InputError(
            tr("Only feeders can have ties. Turn on their design (feeder_design) to compare them.")
        )
    return replace(study, feeder_design=replace(study.feeder_design, compare_backfeed=True))


def find_compared_plan(
    prepared: PreparedStudy, budget: TimeBudget, start: Plan | None, sites: Collection[str]
) -> PlanResult:
    """Search for the study's own network in a third of the time, and compare it in the rest."""
    third = design_share(prepared) / len(BACKFEED_LABELS)
    own = search_design(prepared, budget.part(0, third), start, sites)
    return compared_design(own, budget.part(third, 1))


def compared_design(own: FoundDesign, budget: TimeBudget) -> PlanResult:
    """Set the two other modes beside a design, and analyse the plan."""
    ends = design_share(own.prepared)
    return analysed_design(*_with_options(own, budget.part(0, ends)), budget.part(ends, 1))


def _with_options(own: FoundDesign, budget: TimeBudget) -> FoundDesign:
    """Search in the two other modes, and return the design with all three in its plan."""
    asked = own.prepared.designed_for.design.backfeed
    found, reasons = {asked: own}, {}
    others = [mode for mode in BACKFEED_LABELS if mode != asked]
    for number, mode in enumerate(others):
        if budget.monitor.stop_requested():
            reasons[mode] = tr("The run was stopped before this was planned.")
            continue
        # Without ties and with those that pay, the trees are alike. Rings are not.
        alike = None if mode == "all" else found.get("none") or found.get("economic")
        part = _quiet(budget.part(number / len(others), (number + 1) / len(others)), mode)
        try:
            found[mode] = search_design(_in_mode(own.prepared, mode), part, alike and alike.plan)
        except NoFeasiblePlan as error:
            reasons[mode] = str(error)

    candidates = [_Candidate(mode, design.checked) for mode, design in found.items()]
    if "economic" in found:
        candidates += _without_new_ties(own.prepared, found["economic"].checked, budget.monitor)
    options = []
    for mode in BACKFEED_LABELS:
        best = _cheapest(_in_mode(own.prepared, mode), candidates, budget.monitor)
        if best is None:
            options.append(BackfeedOption(mode, reason=reasons[mode]))
            continue
        cut_short = mode not in found or bool(short_search_warning(found[mode].plan))
        options.append(_option(mode, best, mode == asked, cut_short))
        if mode == asked and best.checked is not own.checked:
            own = _with_network(own, best.checked)
    network = replace(cast(NetworkSummary, own.plan.network), backfeed_options=tuple(options))
    return own._replace(plan=replace(own.plan, network=network))


def _in_mode(prepared: PreparedStudy, mode: str) -> PreparedStudy:
    """Return the study in another mode, with any proposed sites fixed where they stand."""
    design = replace(prepared.designed_for.design, backfeed=mode)
    return replace(
        prepared,
        study=replace(prepared.study, feeder_design=design),
        network_instance=replace(prepared.designed_for, design=design),
        siting_area=None,
    )


def _quiet(budget: TimeBudget, mode: str) -> TimeBudget:
    """Return a budget whose progress names the mode. It hides costs that are not the plan's."""
    monitor = budget.monitor
    stage = tr("Comparing the backfeed: {mode}").format(mode=BACKFEED_LABELS[mode])

    def report(progress: Progress) -> None:
        monitor.report(Progress(stage, progress.fraction))

    return replace(budget, monitor=replace(monitor, on_progress=report))


def _without_new_ties(
    prepared: PreparedStudy, economic: NetworkEvaluation, monitor: Monitor
) -> list[_Candidate]:
    """Return the network with ties that pay, without those, if it has any and passes so.

    Otherwise the ties would get the credit for any better trees that their search has found.
    """
    kept = tuple(x for x in economic.network.sections if not is_new_tie(x))
    if len(kept) == len(economic.network.sections):
        return []
    instance, network = _in_mode(prepared, "none").designed_for, economic.network
    checked = evaluate_network(instance, replace(network, sections=kept), monitor=monitor)
    return [] if checked.violations else [_Candidate("economic", checked)]


def _cheapest(
    prepared: PreparedStudy, candidates: Sequence[_Candidate], monitor: Monitor
) -> _Candidate | None:
    """Return the cheapest network that keeps the rules of this study's mode, if any does."""
    instance = prepared.designed_for
    mode = instance.design.backfeed
    for candidate in sorted(
        candidates, key=lambda x: (round(x.checked.costs.total), x.mode != mode)
    ):
        if candidate.mode == mode:
            return candidate
        checked = evaluate_network(instance, candidate.checked.network, monitor=monitor)
        if not checked.violations:
            return candidate._replace(checked=checked)
    return None


def _with_network(own: FoundDesign, checked: NetworkEvaluation) -> FoundDesign:
    """Put another network in a design's place. The runners-up were the old one's, and go."""
    plan = designed_plan(own.prepared, checked, own.plan.solver)
    return FoundDesign(
        own.prepared, checked, replace(plan, siting_estimate=own.plan.siting_estimate)
    )


def _option(mode: str, best: _Candidate, is_plan: bool, cut_short: bool) -> BackfeedOption:
    checked = best.checked
    costs, built = checked.costs, [x for x in checked.network.sections if not x.is_existing]
    at_sites = math.fsum(site.investment for site in checked.substations.values())
    return BackfeedOption(
        mode,
        is_plan=is_plan,
        found_for=best.mode,
        costs=costs,
        reliability=checked.reliability,
        investment=at_sites + costs.bays + costs.lines + costs.switches,
        ties=sum(map(is_new_tie, built)),
        length_km=math.fsum(section.length_km for section in built),
        bays=new_bays(checked.network, built),
        cut_short=cut_short,
    )

"""Comparing the scenarios of a study, each of which is the study with some settings changed.

Every scenario is planned. Each plan's substations are then tried under all the other scenarios,
which gives its regret: what it costs there beyond that scenario's own plan. Designed feeders
are not designed again for each trial, so their regret is judged on the siting model.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np

from ...i18n import tr
from ..analysis.regret import Trial, try_substations
from ..anchoring.plans import follow_plan
from ..common.deadline import Deadline
from ..common.errors import InputError, NoFeasiblePlan
from ..common.formatting import file_name
from ..common.progress import NO_MONITOR, Monitor, Progress
from ..evaluation.evaluate import evaluate
from ..model.comparison import Comparison, Regret, ScenarioResult, SiteChoice
from ..model.given_plan import GivenPlan
from ..model.instance import Change
from ..model.plan import Plan, Restrictions, Substation
from ..outputs.report.claims import short_search_warning
from ..outputs.report.comparison_report import write_comparison
from ..solver.problem import Problem, Solution
from ..study.schema import Study
from .budget import LoadMeter, TimeBudget, reserve_for_writing
from .build_plan import build_plan
from .designed_plan import analysed_design, checked_again, siting_view
from .plan_network import search_design
from .plan_substations import search_plan, with_outages_and_years, with_search_caveat
from .prepare import PreparedStudy, prepare
from .run import write_result
from .search import reoptimise

# The share of the search time for planning the scenarios. The rest is for trying their plans.
_PLANNING_SHARE = 0.7
# A function like the built-in `map`, which may spread its work over several processes.
ParallelMap = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class _Scenario:
    """All that another process needs to work on one scenario.

    `base` has the places of the study's own sites. The scenario is one of `rounds_left` that follow
    each other in its process, and that share the time until `deadline`.
    """

    index: int
    name: str
    study: Study
    base: GivenPlan
    folder: Path
    monitor: Monitor
    deadline: Deadline
    rounds_left: int

    def prepared(self) -> PreparedStudy:
        """Prepare it with the proposed sites fixed, so that all scenarios have the same ones."""
        return replace(prepare(self.study, self.monitor, self.base), siting_area=None)


class _Trials(NamedTuple):
    """How each scenario's substations fare under one scenario, and the plan made of the best.

    `baseline` is the cost from which the regret is counted.
    """

    trials: list[Trial]
    winner: int
    plan: Plan
    baseline: float


def compare_into(
    study: Study,
    folder: Path,
    monitor: Monitor,
    parallel_map: ParallelMap | None = None,
    processes: int = 1,
) -> Comparison:
    """Write a result folder for each scenario, and their comparison, into an existing folder.

    `parallel_map` works on as many scenarios at once as there are `processes`. The study's time
    limit covers the whole comparison.
    """
    if len(study.scenarios) < 2:
        raise InputError(
            tr("A comparison needs two scenarios or more. Add some, or a ready-made set.")
        )
    run, meter = monitor.deadline(study.solver.time_limit_s), LoadMeter()
    base = prepare(study, monitor)
    # The prepared study has anchors, which keep its rules and pins in place in every scenario.
    study = replace(base.study, crs=base.demand.crs)
    places = GivenPlan({}, {}, {site.id: (site.x, site.y) for site in base.instance.sites})
    rounds = math.ceil(len(study.scenarios) / processes)
    # The second pass reads each scenario again, and writes it.
    reserve_s = rounds * (run.elapsed_s + reserve_for_writing(base, meter))
    first_pass = TimeBudget.within(run, reserve_s, study.solver, monitor).part(0, _PLANNING_SHARE)
    # A monitor cannot be sent to another process. In this one it still passes on Stop and Cancel.
    inner_monitor = NO_MONITOR if parallel_map else replace(monitor, on_progress=None)
    deadline = first_pass.start()
    scenarios = [
        _Scenario(
            index,
            row.name,
            study.under(row),
            places,
            folder / f"{index + 1} {file_name(row.name)}",
            inner_monitor,
            deadline,
            rounds - index // processes,
        )
        for index, row in enumerate(study.scenarios)
    ]

    def for_each(work: Callable[[_Scenario], Any], begins: float, stage: str) -> list[Any]:
        """Do one of the two passes, which fills half the progress bar."""
        monitor.report(Progress(stage, begins))
        results = []
        for result in (parallel_map or map)(partial(_naming_errors, work), scenarios):
            results.append(result)
            monitor.report(Progress(stage, begins + len(results) / len(scenarios) / 2))
        return results

    plans = for_each(partial(_plan, run.limit_s), 0, tr("Planning each scenario"))
    scenarios = [replace(scenario, deadline=run) for scenario in scenarios]
    trials = for_each(partial(_try_plans, plans), 0.5, tr("Trying each plan under the others"))
    comparison = _comparison(scenarios, trials)
    write_comparison(comparison, study, base.instance.sites, folder, monitor)
    return comparison


def _naming_errors(work: Callable[[_Scenario], Any], scenario: _Scenario) -> Any:
    try:
        return work(scenario)
    except (InputError, NoFeasiblePlan) as error:
        error.args = (tr("Scenario “{name}”: {problem}").format(name=scenario.name, problem=error),)
        raise


def _plan(common_limit_s: float | None, scenario: _Scenario) -> Plan:
    """Plan one scenario in its share of the time, or within a limit that it sets itself."""
    settings, deadline = scenario.study.solver, scenario.deadline.share(1 / scenario.rounds_left)
    if settings.time_limit_s != common_limit_s:
        deadline = Deadline(settings.time_limit_s)
    prepared = scenario.prepared()
    budget = TimeBudget.within(deadline, 0, settings, scenario.monitor)
    search = search_design if scenario.study.feeder_design else search_plan
    plan = search(prepared, budget, None).plan
    return replace(plan, solver=replace(plan.solver, seconds=deadline.elapsed_s))


def _try_plans(plans: Sequence[Plan], scenario: _Scenario) -> _Trials:
    """Try every plan's substations under this scenario, and write its result with the cheapest."""
    deadline, meter = scenario.deadline.share(1 / scenario.rounds_left), LoadMeter()
    prepared, monitor, own = scenario.prepared(), scenario.monitor, plans[scenario.index]
    reserve_s = reserve_for_writing(prepared, meter)
    budget = TimeBudget.within(deadline, reserve_s, scenario.study.solver, monitor)
    instance, checked = prepared.instance, checked_again(prepared, own)
    if checked:
        view = siting_view(prepared, checked)
        instance, own_decisions = view.instance, view.decisions
    elif own.network:
        raise InputError(tr("The layers have changed during the comparison. Compare again."))
    else:
        own_decisions = GivenPlan.of(own).decisions(instance)
    own_trial = Trial(evaluate(instance, own_decisions).costs.total, 0.0, own_decisions)
    own_assignment = np.array(own_decisions.assignment)

    def trial_of(number: int, changes: dict[str, Change]) -> Trial:
        part = budget.part(number / (len(plans) + 1), (number + 1) / (len(plans) + 1))
        cut_short = []

        def search_briefly(problem: Problem, start: np.ndarray) -> Solution:
            found = reoptimise(problem, start, part, scenario.name)
            cut_short.append(found.is_cut_short)
            return found.solution

        trial = try_substations(changes, instance, own_assignment, search_briefly, monitor)
        return replace(trial, cut_short=any(cut_short))

    works = [follow_plan(GivenPlan.of(plan), prepared.ground)[0].changes() for plan in plans]
    own_works, winner = works[scenario.index], scenario.index
    # A design's service areas are not that model's best, so they too are drawn again.
    if checked and any(x != own_works for x in works) and (again := trial_of(0, own_works)).cost:
        own_trial = min(own_trial, again, key=lambda trial: trial.cost or 0)
    trials = [own_trial if x == own_works else trial_of(n, x) for n, x in enumerate(works)]
    costs = [math.inf if trial.cost is None else trial.cost for trial in trials]
    rest = budget.part(len(plans) / (len(plans) + 1), 1)
    if checked:
        result = analysed_design(prepared, checked, own, rest)
    else:
        winner = winner if costs[winner] == min(costs) else costs.index(min(costs))
        decisions = trials[winner].decisions or own_decisions
        result = with_search_caveat(build_plan(prepared, decisions, own.lower_bound, own.solver))
        result = with_outages_and_years(prepared, result, rest)
    scenario.folder.mkdir()
    both_passes = Deadline(None, deadline.started - own.solver.seconds)
    plan = write_result(prepared, result, scenario.folder, monitor, both_passes)
    return _Trials(trials, winner, plan, costs[winner])


def _comparison(scenarios: Sequence[_Scenario], outcomes: Sequence[_Trials]) -> Comparison:
    names = [scenario.name for scenario in scenarios]
    results = tuple(
        ScenarioResult(
            scenario.name,
            scenario.folder.name,
            sum(point.mva for point in outcome.plan.load_points),
            outcome.plan.costs,
            names[outcome.winner],
            outcome.plan.investment,
            (outcome.plan.restrictions or Restrictions()).retired,
            bool(short_search_warning(outcome.plan)),
        )
        for scenario, outcome in zip(scenarios, outcomes)
    )
    regret = []
    for plan_name, own in zip(names, outcomes):
        for scenario_name, other in zip(names, outcomes):
            trial = other.trials[own.winner]
            extra_cost = None if trial.cost is None else max(trial.cost - other.baseline, 0)
            regret.append(
                Regret(plan_name, scenario_name, extra_cost, trial.unserved_mva, trial.cut_short)
            )
    plans = {name: outcome.plan for name, outcome in zip(names, outcomes)}
    is_designed = any(plan.network for plan in plans.values())
    return Comparison(
        outcomes[0].plan.crs,
        results,
        _site_choices(plans),
        tuple(regret),
        _warnings(plans),
        is_designed,
    )


def _warnings(plans: dict[str, Plan]) -> tuple[str, ...]:
    """List each warning once, with the names of its scenarios unless they all have it."""
    names: dict[str, list[str]] = {}
    for name, plan in plans.items():
        for warning in dict.fromkeys(plan.warnings):
            names.setdefault(warning, []).append(f"“{name}”")
    text = tr("Under {scenarios}: {warning}")
    return tuple(
        text.format(scenarios=", ".join(x), warning=warning) if len(x) < len(plans) else warning
        for warning, x in names.items()
    )


def _site_choices(plans: dict[str, Plan]) -> tuple[SiteChoice, ...]:
    """List the sites where any scenario builds, with the most often chosen first."""
    # A site goes by its place, because a scenario with other layers may number its sites otherwise.
    by_place: dict[tuple, dict[str, Substation]] = {}
    for name, plan in plans.items():
        for row in plan.substations:
            if row.added_mva:
                key = round(row.x), round(row.y), row.installed_mva
                by_place.setdefault(key, {})[name] = row
    choices = []
    for rows in by_place.values():
        site, added = next(iter(rows.values())), {name: x.added_mva for name, x in rows.items()}
        removed = {name: x.removed_mva for name, x in rows.items() if x.removed_mva}
        choices.append(
            SiteChoice(site.id, site.name, site.x, site.y, len(added) / len(plans), added, removed)
        )
    return tuple(sorted(choices, key=lambda choice: -choice.share))

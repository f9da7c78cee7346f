"""Comparing the scenarios of a study, each of which is the study with some settings changed.

Every scenario is planned. Each plan's substations are then tried under all the other scenarios,
which gives its regret: what it costs there beyond that scenario's own plan.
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
from ..common.errors import InputError, NoFeasiblePlan
from ..common.formatting import file_name
from ..common.progress import NO_MONITOR, Monitor, Progress
from ..model.comparison import Comparison, Regret, ScenarioResult, SiteChoice
from ..model.given_plan import GivenPlan
from ..model.plan import Plan
from ..outputs.report.comparison_report import write_comparison
from ..solver.problem import Problem, Solution
from ..study.schema import Study
from .budget import TimeBudget
from .build_plan import build_plan
from .plan_substations import search_plan, with_outages_and_years
from .prepare import Places, PreparedStudy, prepare
from .run import write_result
from .search import reoptimise

# A function like the built-in `map`, which may spread its work over several processes.
ParallelMap = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class _Scenario:
    """All that another process needs to work on one scenario."""

    index: int
    name: str
    study: Study
    places: Places
    folder: Path
    monitor: Monitor

    def prepared(self) -> PreparedStudy:
        """Prepare it with the proposed sites fixed, so that all scenarios have the same ones."""
        return replace(prepare(self.study, self.monitor, self.places), siting_area=None)


class _Trials(NamedTuple):
    """How each scenario's substations fare under one scenario, and the plan made of the best."""

    trials: list[Trial]
    winner: int
    plan: Plan


def compare_into(
    study: Study, folder: Path, monitor: Monitor, parallel_map: ParallelMap | None = None
) -> Comparison:
    """Write a result folder for each scenario, and their comparison, into an existing folder."""
    if len(study.scenarios) < 2:
        raise InputError(
            tr("A comparison needs two scenarios or more. Add some, or a ready-made set.")
        )
    base = prepare(study, monitor)
    study = replace(study, crs=base.demand.crs)
    places = {site.id: (site.x, site.y) for site in base.instance.sites}
    # A monitor cannot be sent to another process. In this one it still passes on Stop and Cancel.
    inner_monitor = NO_MONITOR if parallel_map else replace(monitor, on_progress=None)
    scenarios = [
        _Scenario(
            index,
            row.name,
            study.under(row),
            places,
            folder / f"{index + 1} {file_name(row.name)}",
            inner_monitor,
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

    plans = for_each(_plan, 0, tr("Planning each scenario"))
    trials = for_each(partial(_try_plans, plans), 0.5, tr("Trying each plan under the others"))
    comparison = _comparison(scenarios, trials)
    write_comparison(comparison, study, folder, monitor)
    return comparison


def _naming_errors(work: Callable[[_Scenario], Any], scenario: _Scenario) -> Any:
    try:
        return work(scenario)
    except (InputError, NoFeasiblePlan) as error:
        error.args = (tr("Scenario “{name}”: {problem}").format(name=scenario.name, problem=error),)
        raise


def _plan(scenario: _Scenario) -> Plan:
    budget = TimeBudget(scenario.study.solver, scenario.monitor)
    return search_plan(scenario.prepared(), budget, None).plan


def _try_plans(plans: Sequence[Plan], scenario: _Scenario) -> _Trials:
    """Try every plan's substations under this scenario, and write its result with the cheapest."""
    prepared, monitor, own = scenario.prepared(), scenario.monitor, plans[scenario.index]
    budget = TimeBudget(scenario.study.solver, monitor).part(0, 1 / len(plans))
    own_decisions = GivenPlan.of(own).decisions(prepared.instance)
    own_assignment = np.array(own_decisions.assignment)

    def search_briefly(problem: Problem, start: np.ndarray) -> Solution:
        return reoptimise(problem, start, budget, scenario.name)

    trials = [
        Trial(own.costs.total, 0.0, own_decisions)
        if _additions(plan) == _additions(own)
        else try_substations(plan, prepared.instance, own_assignment, search_briefly, monitor)
        for plan in plans
    ]
    costs = [math.inf if trial.cost is None else trial.cost for trial in trials]
    winner = scenario.index if costs[scenario.index] == min(costs) else costs.index(min(costs))
    decisions = trials[winner].decisions or own_decisions
    result = build_plan(prepared, decisions, own.lower_bound, own.solver)
    result = with_outages_and_years(prepared, result, budget)
    scenario.folder.mkdir()
    write_result(prepared, result, scenario.folder, monitor)
    return _Trials(trials, winner, result.plan)


def _additions(plan: Plan) -> dict[str, tuple[float, ...]]:
    return {row.id: row.added_mva for row in plan.substations if row.added_mva}


def _comparison(scenarios: Sequence[_Scenario], outcomes: Sequence[_Trials]) -> Comparison:
    names = [scenario.name for scenario in scenarios]
    results = tuple(
        ScenarioResult(
            scenario.name,
            scenario.folder.name,
            sum(point.mva for point in outcome.plan.load_points),
            outcome.plan.costs,
            names[outcome.winner],
        )
        for scenario, outcome in zip(scenarios, outcomes)
    )
    regret = []
    for plan_name, own in zip(names, outcomes):
        for scenario_name, other in zip(names, outcomes):
            trial = other.trials[own.winner]
            extra_cost = None if trial.cost is None else trial.cost - other.plan.costs.total
            regret.append(Regret(plan_name, scenario_name, extra_cost, trial.unserved_mva))
    plans = {name: outcome.plan for name, outcome in zip(names, outcomes)}
    return Comparison(outcomes[0].plan.crs, results, _site_choices(plans), tuple(regret))


def _site_choices(plans: dict[str, Plan]) -> tuple[SiteChoice, ...]:
    """List the sites where any scenario builds, with the most often chosen first."""
    additions = {name: _additions(plan) for name, plan in plans.items()}
    built = {row.id: row for plan in plans.values() for row in plan.substations if row.added_mva}
    choices = []
    for site in built.values():
        added = {name: own[site.id] for name, own in additions.items() if site.id in own}
        choices.append(
            SiteChoice(site.id, site.name, site.x, site.y, len(added) / len(plans), added)
        )
    return tuple(sorted(choices, key=lambda choice: -choice.share))

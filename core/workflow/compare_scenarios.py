"""Planning every scenario of a study, and trying each one's substations under all the others."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Callable

from ...i18n import tr
from ..analysis.regret import Trial, try_substations
from ..common.errors import InputError, NoFeasiblePlan
from ..common.formatting import file_name
from ..common.progress import NO_MONITOR, Monitor, Progress
from ..model.comparison import Comparison, Regret, ScenarioResult, SiteChoice
from ..model.given_plan import GivenPlan
from ..model.plan import Plan
from ..outputs.report.comparison_report import write_comparison
from ..study.schema import Study
from .budget import TimeBudget, suppliers_in
from .plan_substations import accept, completed, search_plan
from .prepare import Places, PreparedStudy, prepare
from .run import write_result

# Like the built-in map. The command line gives one that spreads the work over the cores.
Spread = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class _Task:
    index: int
    name: str
    study: Study
    places: Places
    folder: Path
    monitor: Monitor

    def prepared(self) -> PreparedStudy:
        """Proposed sites stay where the study itself puts them, so all scenarios share them."""
        return replace(prepare(self.study, self.monitor, self.places), siting_area=None)


def compare_into(
    study: Study, folder: Path, monitor: Monitor, spread: Spread | None = None
) -> Comparison:
    """Write a result folder for each scenario, and their comparison, into an existing folder."""
    if len(study.scenarios) < 2:
        raise InputError(
            tr("A comparison needs two scenarios or more. Add some, or a ready-made set.")
        )
    base = prepare(study, monitor)
    study, places = (
        replace(study, crs=base.demand.crs),
        {x.id: (x.x, x.y) for x in base.instance.sites},
    )
    tasks = [
        _Task(
            number - 1,
            row.name,
            study.under(row),
            places,
            folder / f"{number} {file_name(row.name)}",
            NO_MONITOR,
        )
        for number, row in enumerate(study.scenarios, 1)
    ]

    def each(work: Callable[[_Task], Any], begins: float, stage: str) -> list[Any]:
        def report(done: float) -> None:
            monitor.report(Progress(stage, begins + done / len(tasks) / 2))

        report(0)
        watched = (
            tasks
            if spread
            else [replace(x, monitor=replace(monitor, on_progress=None)) for x in tasks]
        )
        results = []
        for result in (spread or map)(partial(_named, work), watched):
            results.append(result)
            report(len(results))
        return results

    found = each(_plan, 0, tr("Planning each scenario"))
    plans, winners, trials = zip(
        *each(partial(_try_all, found), 0.5, tr("Trying each plan under the others"))
    )
    comparison = _comparison(tasks, plans, winners, trials)
    write_comparison(comparison, study, folder, monitor)
    return comparison


def _named(work: Callable[[_Task], Any], task: _Task) -> Any:
    try:
        return work(task)
    except (InputError, NoFeasiblePlan) as error:
        error.args = (tr("Scenario “{name}”: {problem}").format(name=task.name, problem=error),)
        raise


def _plan(task: _Task) -> Plan:
    return search_plan(task.prepared(), TimeBudget(task.study.solver, task.monitor), None).plan


def _try_all(plans: Sequence[Plan], task: _Task) -> tuple[Plan, int, list[Trial]]:
    """The cheapest substations under this scenario become its plan, whoever found them."""
    prepared, slot = (
        task.prepared(),
        TimeBudget(task.study.solver, task.monitor).part(0, 1 / len(plans)),
    )
    instance, index = prepared.instance, task.index
    own, redraw = plans[index], partial(slot.redraw, aside=task.name)
    trials = [
        Trial(own.costs.total, 0.0, GivenPlan.of(own).decisions(instance))
        if _works(plan) == _works(own)
        else try_substations(plan, instance, suppliers_in(own, instance), redraw, task.monitor)
        for plan in plans
    ]
    costs = [math.inf if trial.cost is None else trial.cost for trial in trials]
    winner = index if costs[index] == min(costs) else costs.index(min(costs))
    decisions = trials[winner].decisions or GivenPlan.of(own).decisions(instance)
    result = completed(prepared, accept(prepared, decisions, own.lower_bound, own.solver), slot)
    task.folder.mkdir()
    write_result(prepared, result, task.folder, task.monitor)
    return result.plan, winner, trials


def _works(plan: Plan) -> dict[str, tuple[float, ...]]:
    return {row.id: row.added_mva for row in plan.substations if row.added_mva}


def _comparison(
    tasks: Sequence[_Task],
    plans: Sequence[Plan],
    winners: Sequence[int],
    trials: Sequence[Sequence[Trial]],
) -> Comparison:
    names = [task.name for task in tasks]
    results = tuple(
        ScenarioResult(
            task.name,
            task.folder.name,
            sum(p.mva for p in plan.load_points),
            plan.costs,
            names[winner],
        )
        for task, plan, winner in zip(tasks, plans, winners)
    )
    regret = []
    for name, winner in zip(names, winners):
        for scenario, plan, under_it in zip(names, plans, trials):
            cost, unserved_mva = under_it[winner].cost, under_it[winner].unserved_mva
            regret.append(
                Regret(
                    name, scenario, None if cost is None else cost - plan.costs.total, unserved_mva
                )
            )
    sites = []
    for site in {
        row.id: row for plan in plans for row in plan.substations if row.added_mva
    }.values():
        added = {
            name: _works(plan)[site.id]
            for name, plan in zip(names, plans)
            if site.id in _works(plan)
        }
        sites.append(SiteChoice(site.id, site.name, site.x, site.y, len(added) / len(plans), added))
    return Comparison(
        plans[0].crs, results, tuple(sorted(sites, key=lambda x: -x.share)), tuple(regret)
    )

"""Replacement and existing feeders, against HiGHS run to its proof."""

from dataclasses import replace

from benchmarks.milp import solve_milp
from benchmarks.running import above
from benchmarks.tables import print_table
from substation_planner.core import load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import formulate_or_refuse, prepare
from support.studies import CASES


def rows():
    for name in ("block-17", "town-60"):
        # With one bay a substation can grow only by replacement.
        for bays in (3, 1):
            study = load_study(CASES / name / "study.json")
            network = replace(
                study.network, existing_feeders=True, replace_units=True, max_transformers=bays
            )
            economics = replace(study.economics, removal_cost=30_000)
            study = replace(study, network=network, economics=economics)
            problem = formulate_or_refuse(prepare(study, NO_MONITOR), NO_MONITOR).problem
            best, bound = solve_milp(problem, 300)
            plan = run_study(study)
            yield (
                name,
                bays,
                sum(len(row.removed_mva) for row in plan.substations),
                above(plan.costs.total, best.cost),
                above(plan.costs.total, bound),
                above(plan.lower_bound, best.cost),
            )


def main():
    header = ("case", "most transformers", "units replaced", "above HiGHS's plan")
    header += ("above its bound", "our bound against its plan")
    print_table("Replacement and existing feeders", header, rows())

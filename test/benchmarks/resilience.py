"""Firm capacity against HiGHS, and the paper's experiment on the cost of interruptions."""

import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.milp import solve_milp
from benchmarks.running import above
from benchmarks.tables import print_table
from substation_planner.core import load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.sample.files import SITING_STUDY_FILE, write_sample
from substation_planner.core.study.scenario_sets import SCENARIO_SETS
from substation_planner.core.workflow.compare_scenarios import compare_into
from substation_planner.core.workflow.prepare import formulate_or_refuse, prepare
from support.studies import CASES


def firm_rows():
    for name in ("block-17", "town-60"):
        for transfer_share in (0, 0.3):
            study = load_study(CASES / name / "study.json")
            network = replace(study.network, firm={"transfer_share": transfer_share})
            study = replace(study, network=network)
            best, bound = solve_milp(
                formulate_or_refuse(prepare(study, NO_MONITOR), NO_MONITOR).problem, 300
            )
            plan = run_study(study)
            cost = plan.costs.total
            yield (
                name,
                transfer_share,
                above(cost, best.cost),
                above(cost, bound),
                above(cost, plan.cost_without_firm, 1),
            )


def interruption_rows():
    with tempfile.TemporaryDirectory() as name:
        study = replace(
            load_study(write_sample(Path(name, "town")).with_name(SITING_STUDY_FILE)),
            scenarios=SCENARIO_SETS["interruptions"],
        )
        comparison = compare_into(study, Path(name), NO_MONITOR)
    counted, ignored = (row.costs for row in comparison.scenarios)
    build = above(ignored.substations + ignored.feeders, counted.substations + counted.feeders, 2)
    total = above(counted.total + comparison.regret[2].extra_cost, counted.total, 2)
    yield build, total, f"{min(row.extra_cost for row in comparison.regret):g}"


def main():
    header = ("to build", "in total, once they count", "least regret")
    print_table("The sample's plan that ignores interruptions", header, interruption_rows())
    header = (
        "case",
        "transfer share",
        "above HiGHS's plan",
        "above its bound",
        "price of firmness",
    )
    print_table("Firm capacity", header, firm_rows())

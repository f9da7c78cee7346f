"""The cost of designed networks within a time limit, for the whole run, judged by the referee."""

import json
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.running import SEEDS, above, command_line, data_folder
from benchmarks.supply_points import lisbon_along_streets
from benchmarks.tables import print_table
from substation_planner.core import run_study
from substation_planner.core.study.file import save_study
from support.studies import network_referee, quick

LIMITS = {
    "cases/feeders-town-300": 30,
    "cases/feeders-rural-600": 30,
    "data/lisbon/feeders": 120,
    "data/porto/feeders": 120,
}
LISBON, STREETS_LIMIT = "data/lisbon/feeders", 240


def refereed(case, seed, seconds, **domains):
    study_file = data_folder().parent / case / "study.json"
    study = quick(study_file, None, seed=seed, time_limit_s=seconds)
    study = replace(study, domains=replace(study.domains, **domains))
    with tempfile.TemporaryDirectory() as folder:
        plan = run_study(study, folder)
        verdict = network_referee(data_folder(), study_file, Path(folder) / "network.json")
    if verdict.returncode:
        raise AssertionError(verdict.stdout)
    return plan


def stated_total(folder):
    return json.loads((folder / "best_known.json").read_text())["costs"]["total"]


def print_costs(limits, yardsticks=(("", stated_total),)):
    """Each yardstick has words to follow the case, and gives its best known network's total."""
    header = ("case", "limit, s", "mean", "best", "worst", "longest run, s")
    rows = cost_rows(limits, yardsticks)
    print_table("Cost above the best known network, five seeds", header, rows)


def cost_rows(limits, yardsticks):
    for case, seconds in limits.items():
        plans = [refereed(case, seed, seconds) for seed in SEEDS]
        costs = [plan.costs.total for plan in plans]
        figures = statistics.mean(costs), min(costs), max(costs)
        longest = max(plan.solver.seconds for plan in plans)
        for name, total_of in yardsticks:
            known = total_of(data_folder().parent / case)
            yield case + name, seconds, *(above(x, known, 2) for x in figures), f"{longest:.1f}"


def domain_rows():
    for max_mva in (2, 4, 7):
        plan = refereed(LISBON, 1, LIMITS[LISBON], max_mva=max_mva)
        yield max_mva, f"{plan.costs.total / 1e6:.2f}", f"{plan.siting_estimate.total / 1e6:.2f}"


def street_rows(folder):
    save_study(lisbon_along_streets(), folder / "study.json")
    options = "--out", folder / "plan", "--time-limit", STREETS_LIMIT
    seconds, memory = command_line("run", folder / "study.json", *options)
    network = json.loads((folder / "plan/network.json").read_text())
    km = sum(section["length_km"] for section in network["sections"])
    total = network["costs"]["total"] / 1e6
    yield STREETS_LIMIT, f"{seconds:.0f}", f"{memory:.2f}", f"{total:.2f}", f"{km:.0f}"


def main():
    print_costs(LIMITS)
    header = ("max_mva", "designed, M", "siting estimate, M")
    print_table("Lisbon with other load points", header, domain_rows())
    with tempfile.TemporaryDirectory() as folder:
        header = ("limit, s", "seconds", "memory, GB", "total, M", "km")
        print_table("Lisbon along its streets", header, street_rows(Path(folder)))

"""The cost of reinforced networks, and the losses after moving open points, for whole runs."""

import tempfile
from pathlib import Path

from benchmarks.feeders import print_costs, stated_total
from benchmarks.restoration import instance_of
from benchmarks.running import SEEDS, above, data_folder
from benchmarks.tables import print_table
from substation_planner.core import run_study
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.outputs.formats.network_json import read_network
from support.reconfiguration import published_losses, reconfiguration_study
from support.studies import quick

LIMITS = {"cases/growth-town-300": 30, "cases/growth-rural-600": 30}
SWITCHING_LIMIT = 8


def repriced_total(folder):
    """The best known network states no switching after a fault. This gives it ours."""
    instance = instance_of(folder)
    saved = read_network(folder / "best_known.json", instance.network.power_factor)
    checked = evaluate_network(instance, saved.network)
    if checked.violations:
        raise AssertionError(checked.violations)
    return checked.costs.total


def loss_rows(folder):
    for name, known_kw in published_losses(data_folder()).items():
        file = reconfiguration_study(data_folder(), name, folder)
        plans = [
            run_study(quick(file, None, seed=seed, time_limit_s=SWITCHING_LIMIT)) for seed in SEEDS
        ]
        worst_kw = max(sum(x.loss_kw for x in plan.network.feeders) for plan in plans)
        longest = max(plan.solver.seconds for plan in plans)
        yield name, f"{known_kw:.2f}", above(worst_kw, known_kw), f"{longest:.1f}"


def main():
    print_costs(LIMITS, ((", as stated", stated_total), (", repriced", repriced_total)))
    with tempfile.TemporaryDirectory() as folder:
        header = ("feeder", "best known loss, kW", "worst of five seeds", "longest run, s")
        print_table("Moving open points alone", header, loss_rows(Path(folder)))

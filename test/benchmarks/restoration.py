"""The analysis of every line fault, beside 100 power flows of the same network in pandapower."""

import tempfile
import time
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from benchmarks.running import data_folder
from benchmarks.tables import print_table
from substation_planner.core import export_network, load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.network import NetworkCheck, evaluate_network
from substation_planner.core.model.network import Section
from substation_planner.core.outputs.formats.network_json import read_network
from substation_planner.core.workflow.prepare import prepare
from support.oracles import solve_exports

REPEATS, ADDED_TIES = 3, 300


def instance_of(folder):
    return prepare(load_study(folder / "study.json"), NO_MONITOR).network_instance


def with_ties(instance, network):
    """Ties from random supply points to the nearest node of another feeder."""
    check = NetworkCheck(instance, network)
    xy, feeder, ties = check.arrays.xy, check.nodes.feeder, []
    metres, near = cKDTree(xy).query(xy, k=8)
    is_other = (feeder[near] != feeder[:, None]) & (feeder[near] >= 0) & (feeder[:, None] >= 0)
    conductor = max(instance.conductors, key=lambda x: x.max_current_a).name
    for node in np.random.default_rng(0).choice(is_other.any(1).nonzero()[0], ADDED_TIES, False):
        rank = is_other[node].argmax()
        ends = network.nodes[node].id, network.nodes[near[node, rank]].id
        km = instance.network.distance_factor * metres[node, rank] / 1000
        ties.append(Section(f"tie{len(ties)}", *ends, conductor, km, is_open=True))
    return replace(network, sections=(*network.sections, *ties))


def cases():
    porto = data_folder() / "porto/feeders"
    instance = instance_of(porto)
    for name, file in (("Porto, rings", "rings.json"), ("Porto, ties added", "best_known.json")):
        network = read_network(porto / file, instance.network.power_factor).network
        yield name, instance, network if "rings" in name else with_ties(instance, network)
    instance = instance_of(data_folder() / "ipatinga")
    yield "Ipatinga", instance, instance.existing.network


def pandapower_seconds():
    with tempfile.TemporaryDirectory() as out:
        file = export_network(data_folder() / "porto/feeders/rings.json", "pandapower", out)
        return 100 * solve_exports([file], 20)[0]["seconds"]


def rows():
    theirs = pandapower_seconds()
    for name, instance, network in cases():
        seconds = []
        for _ in range(REPEATS):
            start = time.process_time()
            faults = evaluate_network(instance, network).faults
            seconds.append(time.process_time() - start)
        fails = faults.per_year > 0
        yield (
            name,
            f"{fails.sum():,}",
            sum(section.is_open for section in network.sections),
            f"{len(faults.switching):,}",
            f"{faults.is_least[fails].mean():.0%}",
            f"{min(seconds):.2f}",
            f"{min(seconds) / theirs:.2f}",
        )


def main():
    header = ("network", "faults", "open", "with switching", "proved least", "s")
    print_table("Restoration", (*header, "share of pandapower's time for Porto"), rows())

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
from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import (
    JUNCTION,
    SUBSTATION,
    SUPPLY_POINT,
    SWITCH,
    ExistingNetwork,
    Network,
    Node,
    Section,
)
from substation_planner.core.outputs.formats.network_json import read_network
from substation_planner.core.workflow.prepare import prepare
from support.drawn_networks import instance_for
from support.oracles import solve_exports

REPEATS, ADDED_TIES = 2, 300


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


def generated(switch_share, feeders=140, spans=715):
    """Branched feeders of about 4 MVA, seven to a substation, each with four ties of its own."""
    random, sections = np.random.default_rng(0), []
    nodes = [Node(f"S{number}", SUBSTATION, 0, 0) for number in range(feeders // 7)]
    changes = {node.id: Change() for node in nodes}

    def join(one, other, is_switch, is_open=False):
        line = ("", 0) if is_switch else ("thick", 0.03)
        kind = {"is_open": is_open, "is_existing": True, "device": SWITCH if is_switch else ""}
        sections.append(Section(f"s{len(sections)}", one, other, *line, **kind))

    for feeder in range(feeders):
        for span in range(spans):
            name, power = f"{feeder}.{span}", (0.0375 + 0.011j) * random.uniform(0.5, 1.5)
            point = Node(name, SUPPLY_POINT, 0, 0, power, 1)
            nodes.append(
                point if random.random() < 0.15 else Node(name, JUNCTION, 0, 0, 0, 0, True)
            )
            above = span - 1 if random.random() < 0.88 else random.integers(span or 1)
            above = f"{feeder}.{above}" if span else f"S{feeder // 7}"
            join(above, name, random.random() < switch_share)
        for other in (feeder + random.integers(1, 10, 4)) % feeders:
            join(*(f"{x}.{random.integers(spans)}" for x in (feeder, other)), True, is_open=True)
    network = Network(changes, tuple(nodes), tuple(sections))
    instance = instance_for(network, existing=ExistingNetwork(network, switch_share > 0))
    sites = tuple(replace(site, installed_mva=(20, 20)) for site in instance.sites)
    return replace(instance, sites=sites), network


def cases():
    porto = data_folder() / "porto/feeders"
    instance = instance_of(porto)
    radial, rings = (
        read_network(porto / file, instance.network.power_factor).network
        for file in ("best_known.json", "rings.json")
    )
    yield "Porto, radial", instance, radial
    yield "Porto, rings", instance, rings
    yield "Porto, ties added", instance, with_ties(instance, radial)
    instance = instance_of(data_folder() / "ipatinga")
    yield "Ipatinga", instance, instance.existing.network
    yield "generated, with switches", *generated(switch_share=0.07)
    yield "generated, without", *generated(switch_share=0)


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
            f"{min(seconds) / theirs:.2f}" if "Porto" in name else "",
        )


def main():
    header = ("network", "faults", "open", "with switching", "proved least", "s")
    print_table("Restoration", (*header, "share of pandapower's time"), rows())

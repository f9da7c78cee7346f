"""Existing networks that are drawn at random, with all that a utility's data may hold."""

from dataclasses import replace

import numpy as np

from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import (
    JUNCTION,
    LINK,
    SUBSTATION,
    SUPPLY_POINT,
    SWITCH,
    ExistingNetwork,
    Network,
    Node,
    Section,
)
from substation_planner.core.study.assumptions import Conductor
from support.designs import random_town

OLD = Conductor("old", 0.9, 0.4, 120, 1, obsolete=True)


def outgrown_town(seed):
    """A random town and its layers, with lines that reach most of its supply points.

    They have poles, switches, links, dead ends, ties, loops and parts without supply.
    """
    instance, layers = random_town(seed)
    random, points = np.random.default_rng(seed), instance.supply_points
    sites = [Node(x.id, SUBSTATION, x.x, x.y) for x in instance.sites if x.installed_mva]
    loads = [
        Node(name, SUPPLY_POINT, x, y, power, 1)
        for name, (x, y), power in zip(points.ids, points.xy.tolist(), points.power.tolist())
    ]
    nodes, sections, reached = [*sites, *loads], [], list(sites)

    def junction(x, y):
        nodes.append(Node(f"J{len(nodes)}", JUNCTION, x, y, is_existing=True))
        return nodes[-1]

    def join(one, other, conductor="", device="", is_open=False):
        km = 0 if device else 1.2 * distance(one, other) / 1000
        ends = random.permutation([one.id, other.id]).tolist()
        section = Section(f"N{len(sections)}", *ends, conductor, km, is_open=is_open, device=device)
        sections.append(replace(section, is_existing=True))
        return other

    def line(one, other, is_open=False):
        conductor = str(random.choice(["old", "thin", "thick"]))
        if one.kind == SUBSTATION and random.random() < 0.5:
            one = join(one, junction(one.x, one.y), device=LINK)
        elif random.random() < 0.3:
            one = join(one, junction(one.x, one.y), device=SWITCH, is_open=is_open)
            is_open = False
        for _ in range(random.integers(3)):
            one = join(one, junction((one.x + other.x) / 2, (one.y + other.y) / 2), conductor)
            if random.random() < 0.2:
                join(one, junction(one.x + 50, one.y), "old")
        join(one, other, conductor, is_open=is_open)

    for load in sorted(loads, key=lambda x: min(distance(x, site) for site in sites)):
        if random.random() < 0.9:
            if random.random() < 0.2:
                load = join(load, junction(load.x, load.y + 20), device=LINK)
            line(min(reached, key=lambda x: distance(x, load)), load, random.random() < 0.05)
            reached.append(load)
    for _ in range(6):
        one, other = random.choice(len(reached), 2, replace=False)
        line(reached[one], reached[other], random.random() < 0.8)
    today = Network({site.id: Change() for site in sites}, tuple(nodes), tuple(sections))
    return replace(
        instance,
        conductors=(OLD, *instance.conductors),
        existing=ExistingNetwork(today, has_switches=bool(seed % 3)),
        design=replace(instance.design, tie_cost=300, max_bays=[None, 7][seed % 2]),
    ), layers


def distance(one, other):
    return float(np.hypot(one.x - other.x, one.y - other.y))

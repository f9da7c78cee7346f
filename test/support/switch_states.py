"""Small random networks with ties, and their best restoration from trying every switch state.

The search and its power flow share no code with the plugin.
"""

import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np

from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import (
    JUNCTION,
    SUBSTATION,
    SUPPLY_POINT,
    Network,
    Node,
    Section,
)
from substation_planner.core.study.feeder_design import FeederDesign
from support.drawn_networks import CONDUCTORS, instance_for

KV, CAPACITY_MVA = 10, 10


def tied_network(seed, points=8, ties=3, mva=1.0, km=1.0):
    """Three feeders from two substations, with ties anywhere. One seed in four has a dead node."""
    random = np.random.default_rng(seed)
    nodes, sections = [Node(name, SUBSTATION, 0, 0) for name in "AB"], []

    def join(one, other, is_open):
        ends = random.permutation([one.id, other.id]).tolist()
        conductor, length = CONDUCTORS[random.integers(2)].name, km * random.uniform(0.3, 2.5)
        sections.append(Section(f"s{len(sections)}", *ends, conductor, length, is_open=is_open))

    for n in range(points):
        power = mva * random.uniform(0.3, 1.6) * np.exp(1j * random.uniform(0, 0.6))
        node = Node(f"P{n}", SUPPLY_POINT, 0, 0, complex(power), int(random.integers(1, 50)))
        node = Node(f"J{n}", JUNCTION, 0, 0) if random.random() < 0.15 else node
        above = nodes[n // 2] if n < 3 else nodes[random.integers(max(2, n - 2), len(nodes))]
        join(above, node, False)
        nodes.append(node)
    if seed % 4 == 0:
        nodes.append(Node("D", JUNCTION, 0, 0, is_existing=True))
        for other in random.choice(len(nodes) - 1, 2, replace=False):
            join(nodes[other], nodes[-1], True)
    while len(sections) < points + ties:
        one, other = sorted(random.choice(points + 2, 2, replace=False))
        join(nodes[one], nodes[other], True)
    network = Network({name: Change() for name in "AB"}, tuple(nodes), tuple(sections))
    instance = instance_for(network)
    design = FeederDesign(backfeed="economic", emergency_loading=random.choice([0.7, 0.85, 1]))
    return replace(instance, design=design), network


class EveryState:
    """All radial states of a network's switches, each with its feeders' power flows."""

    def __init__(self, instance, network):
        self.design, self.sections = instance.design, {x.id: x for x in network.sections}
        self.nodes = {node.id: node for node in network.nodes}
        self.sources = [node.id for node in network.nodes if node.kind == SUBSTATION]
        self.at = {name: [] for name in self.nodes}
        for x in network.sections:
            self.at[x.from_node].append((x.id, x.to_node))
            self.at[x.to_node].append((x.id, x.from_node))
        self.flow = cache(self._flow)
        self.normal = frozenset(x.id for x in network.sections if not x.is_open)
        self.before = self._feeders(self.normal)
        self.supplied = _nodes_of(self.before)
        names, self.states = list(self.sections), []
        for count in range(len(self.nodes) - len(self.sources) + 1):
            for closed in map(frozenset, itertools.combinations(names, count)):
                if (feeders := self._feeders(closed)) is not None:
                    self.states.append((closed, feeders, self.supplied - _nodes_of(feeders)))

    def best(self, cut=(), weakened=None, most_mva=0, fixed=frozenset()):
        """The least dark MVA, customers and operations with some sections out, and some `fixed`."""
        isolated, ranks = self.normal - set(cut), []
        exposed = self.supplied - _nodes_of(self._feeders(isolated))
        exposed |= _nodes_of(walk for walk in self.before if walk[0][1] == weakened)
        for closed, feeders, dark in self.states:
            if dark <= exposed and closed.isdisjoint(cut) and closed >= fixed.difference(cut):
                operated = closed ^ isolated
                touched = operated | (self.normal - isolated)
                if not (operated or weakened) or self._holds(feeders, touched, weakened, most_mva):
                    mva = math.fsum(abs(self.nodes[name].power) for name in dark)
                    ranks.append((mva, sum(self.nodes[x].customers for x in dark), len(operated)))
        return min(ranks)

    def _holds(self, feeders, touched, weakened, most_mva):
        lines = [self.sections[name] for name in touched]
        ends = {end for line in lines for end in (line.from_node, line.to_node)}
        changed = [x for x in (*feeders, *self.before) if not ends.isdisjoint(_nodes_of([x]))]
        if not all(self.flow(walk)[0] for walk in feeders if walk in changed):
            return False
        limits = {walk[0][1]: self.design.emergency_loading * CAPACITY_MVA for walk in changed}
        return all(
            abs(sum(self.flow(walk)[1] for walk in feeders if walk[0][1] == source)) <= most
            for source, most in (limits | {weakened: most_mva}).items()
        )

    def _feeders(self, closed):
        """Each feeder's (node, node above, section) from its bay outwards, or None for a loop."""
        seen, feeders = set(self.sources), []
        for source in self.sources:
            for head, first in (x for x in self.at[source] if x[0] in closed):
                walk = [(first, source, head)]
                for node, _, came_by in walk:
                    if node in seen:
                        return None
                    seen.add(node)
                    walk += [(y, node, x) for x, y in self.at[node] if x in closed and x != came_by]
                feeders.append(tuple(walk))
        return feeders

    def _flow(self, walk):
        """Whether a feeder keeps its limits, and its MVA, by the branch flow equations."""
        wires = {x.name: x for x in CONDUCTORS}
        wire = {node: wires[self.sections[name].conductor] for node, _, name in walk}
        km = {node: self.sections[name].length_km for node, _, name in walk}
        z = {x: complex(y.r_ohm_per_km, y.x_ohm_per_km) * km[x] / KV**2 for x, y in wire.items()}
        squared_amps, squared_volts = dict.fromkeys(z, 0.0), dict.fromkeys([*z, walk[0][1]], 1.0)
        for _ in range(15):
            sent = {x: self.nodes[x].power + z[x] * squared_amps[x] for x in z}
            for node, above, _ in walk[:0:-1]:
                sent[above] += sent[node]
            for x, above, _ in walk:
                squared_amps[x] = abs(sent[x]) ** 2 / squared_volts[above]
                fall = 2 * (z[x].conjugate() * sent[x]).real - abs(z[x]) ** 2 * squared_amps[x]
                squared_volts[x] = max(squared_volts[above] - fall, 0.25)
            if min(squared_volts.values()) == 0.25:
                break
        amps = {x: 1000 * math.sqrt(y / 3) / KV for x, y in squared_amps.items()}
        holds = all(amps[x] <= self.design.emergency_loading * wire[x].max_current_a for x in z)
        drop = 1 - math.sqrt(min(squared_volts.values()))
        return holds and drop <= self.design.emergency_voltage_drop, sent[walk[0][0]]


def _nodes_of(feeders):
    return {node for walk in feeders for node, _, _ in walk}

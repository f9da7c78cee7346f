"""Small random networks with ties, and their substations' outages by trying every switching.

It shares no code with the plugin: the tracing and the power flow are written out here.
"""

import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np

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
from substation_planner.core.model.site import Site
from substation_planner.core.study.feeder_design import FeederDesign
from support.drawn_networks import CONDUCTORS, instance_for

KV, LOADING, DROP = 10, 1.1, 0.06
WIRES = {wire.name: wire for wire in CONDUCTORS}


def random_case(seed, has_switches, points=8, ties=3):
    """Return an instance whose existing network has three substations, and keeps the limits."""
    random = np.random.default_rng(seed)
    while True:
        network = _random_network(random, has_switches, points, ties)
        closed = frozenset(x for x in network.sections if not x.is_open)
        state = Switchings(network, has_switches).state(closed, "ABC")
        if state:
            break
    sites = []
    for name in "ABC":
        mva = abs(state[1][name]) * random.uniform(1, 2.2) + 0.2
        share = random.uniform(0.5, 0.8)
        sites.append(Site(name, name, 0, 0, (mva * share, mva * (1 - share))))
    design = FeederDesign(emergency_loading=LOADING, emergency_voltage_drop=DROP)
    existing = ExistingNetwork(network, has_switches)
    return instance_for(network, sites=tuple(sites), design=design, existing=existing)


def _random_network(random, has_switches, points, ties):
    nodes, sections = [Node(name, SUBSTATION, 0, 0) for name in "ABC"], []

    def join(one, other, is_open):
        name, wire = f"L{len(sections)}", CONDUCTORS[random.integers(2)].name
        line = Section(name, one, other, wire, random.uniform(0.5, 3), is_existing=True)
        if has_switches and (is_open or random.random() < 0.5):
            nodes.append(Node(f"J{name}", JUNCTION, 0, 0, is_existing=True))
            switch = Section(f"S{name}", one, f"J{name}", "", 0, is_open=is_open, device=SWITCH)
            sections.append(replace(switch, is_existing=True))
            sections.append(replace(line, from_node=f"J{name}"))
        else:
            sections.append(replace(line, is_open=is_open))

    names = list("ABC")
    for n in range(points):
        above = "ABCA"[n] if n < 4 else f"P{random.integers(n)}"
        power = random.uniform(0.2, 1.8) * complex(1, random.uniform(0, 0.4))
        nodes.append(Node(f"P{n}", SUPPLY_POINT, 0, 0, power, 1))
        join(above, f"P{n}", False)
        names.append(f"P{n}")
    for _ in range(ties):
        one = names[random.integers(3, len(names))]
        join(str(random.choice([x for x in names if x != one])), one, True)
    return Network({}, tuple(nodes), tuple(sections))


class Switchings:
    """Every state of a network's switches. The bays of a substation in trouble switch too."""

    def __init__(self, network, has_switches):
        self.network, self._has_switches = network, has_switches
        self._power = {node.id: node.power for node in network.nodes}
        self._flow = cache(self._bay_power)
        normal = self.feeders({x for x in network.sections if not x.is_open}, "ABC")
        self.home = {node: walk[0][1] for walk in normal for node, _, _ in walk}

    def least_dark(self, failed, most_mva):
        """`most_mva` has each substation's limit, and leaves out one that is lost."""
        sections, dark = self.network.sections, []
        is_bay = {x: failed in (x.from_node, x.to_node) for x in sections}
        usable = [x for x in sections if failed in most_mva or not is_bay[x]]
        free = [x for x in usable if x.device or is_bay[x] or not self._has_switches]
        fixed = frozenset(usable).difference(free)
        for states in itertools.product((True, False), repeat=len(free)):
            closed = fixed.union(itertools.compress(free, states))
            dark.append(self.dark_mva(closed, failed, most_mva))
        return min(dark)

    def dark_mva(self, closed, failed, most_mva):
        """Return what these closed sections leave dark, or infinity if they break a rule."""
        if not (state := self.state(closed, most_mva, failed)):
            return math.inf
        dark, load = state
        if any(abs(load[name]) > most + 1e-6 for name, most in most_mva.items()):
            return math.inf
        return sum(abs(self._power[node]) for node in dark)

    def state(self, closed, sources, failed=None):
        """Return the dark nodes and each source's load, or None if the feeders break a rule."""
        if (walks := self.feeders(closed, sources)) is None:
            return None
        dark = self.home.keys() - {node for walk in walks for node, _, _ in walk}
        if any(self.home[node] != failed for node in dark):
            return None
        load = dict.fromkeys(sources, 0j)
        for walk in walks:
            if (power := self._flow(walk)) is None:
                return None
            load[walk[0][1]] += power
        return dark, load

    def feeders(self, closed, sources):
        """Return each feeder's nodes with what lies above them, or None if there is a loop."""
        at, seen, walks = {}, set(sources), []
        for x in closed:
            at.setdefault(x.from_node, []).append((x.to_node, x.from_node, x))
            at.setdefault(x.to_node, []).append((x.from_node, x.to_node, x))
        for first in (step for source in sources for step in at.get(source, ())):
            walk = [first]
            for node, _, came_by in walk:
                if node in seen:
                    return None
                seen.add(node)
                walk += [step for step in at[node] if step[2] is not came_by]
            walks.append(tuple(walk))
        return walks

    def _bay_power(self, walk):
        volts = dict.fromkeys(self._power, 1 + 0j)
        for _ in range(25):
            amps = {node: (self._power[node] / volts[node]).conjugate() for node, _, _ in walk}
            for node, above, _ in walk[:0:-1]:
                amps[above] += amps[node]
            for node, above, line in walk:
                wire = WIRES.get(line.conductor)
                ohms = wire and complex(wire.r_ohm_per_km, wire.x_ohm_per_km) * line.length_km
                volts[node] = volts[above] - (ohms or 0) / KV**2 * amps[node]
        for node, _, line in walk:
            most_a = LOADING * WIRES[line.conductor].max_current_a if line.conductor else math.inf
            if 1000 * abs(amps[node]) / (3**0.5 * KV) > most_a or abs(volts[node]) < 1 - DROP:
                return None
        return amps[walk[0][0]].conjugate()

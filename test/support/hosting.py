"""Networks on arrays, with their hosting capacity found the slow way: by bisection."""

import math
from typing import NamedTuple

import numpy as np

from substation_planner.core.network.hosting_capacity import Limits, hosting_capacity
from substation_planner.core.network.power_flow import solve_power_flow
from substation_planner.core.network.topology import Topology, trace


class Grid(NamedTuple):
    topology: Topology
    ohms: np.ndarray
    demand: np.ndarray
    limits: Limits
    power_factor: float = 1.0
    source_pu: float = 1.0
    voltage_kv: float = 10.0

    def solve(self, demand):
        """The power flow, and each source's load."""
        flow = solve_power_flow(self.topology, self.ohms, demand, self.voltage_kv, self.source_pu)
        load = np.zeros(len(demand), dtype=complex)
        np.add.at(load, self.topology.feeder_source, np.nan_to_num(flow.power[self.topology.heads]))
        return flow, load

    def hosting(self):
        flow, load = self.solve(self.demand)
        return hosting_capacity(
            self.topology, flow, self.ohms, load, self.voltage_kv, self.limits, self.power_factor
        )

    def takes(self, node, mva):
        """Whether the node's feeder and substation keep their limits with this much more."""
        demand, topology, limits = self.demand.copy(), self.topology, self.limits
        demand[node] += mva * np.exp(1j * math.acos(self.power_factor))
        flow, load = self.solve(demand)
        own = np.flatnonzero(topology.feeder == topology.feeder[node])
        lines, source = topology.section[own], topology.feeder_source[topology.feeder[node]]
        return (
            (abs(flow.voltage_pu[own]) >= limits.lowest_pu).all()
            and (flow.current_a[lines] <= limits.rating_a[lines]).all()
            and abs(load[source]) <= limits.source_mva[source]
        )

    def bisected(self, node, steps=16):
        low, high = 0.0, self.limits.source_mva.max()
        for _ in range(steps):
            middle = (low + high) / 2
            low, high = (middle, high) if self.takes(node, middle) else (low, middle)
        return high if low else 0.0


def random_grid(seed, count, feeders=3):
    """Branched feeders of mixed lines, some loads leading, with limits a little above the flows."""
    random = np.random.default_rng(seed)
    nodes = np.arange(1, count + 1)
    above = np.maximum(nodes - feeders * random.geometric(0.5, count), (nodes - 1) % feeders + 1)
    above[:feeders] = 0
    ends = np.column_stack([above, nodes])
    topology = trace(count + 1, ends, np.ones(count, bool), np.array([0]))
    size = count / feeders
    ohms = (random.uniform(0.1, 1, count) + 1j * random.uniform(0, 1, count)) * 4 / size
    demand = random.uniform(0, 1, count + 1) + 1j * random.uniform(-0.5, 0.6, count + 1)
    demand *= random.uniform(1, 8) / size
    grid = Grid(
        topology, ohms, demand, None, random.choice([1, 0.95, 0.8]), random.choice([1, 1.04])
    )
    flow, load = grid.solve(demand)
    rating_a = (
        flow.current_a * 1.01 + random.exponential(random.choice([100, 3000]) * size, count) / 5
    )
    lowest_pu = abs(flow.voltage_pu).min() - random.uniform(0.002, 0.06)
    source_mva = abs(load) + random.uniform(2, 20)
    return grid._replace(limits=Limits(rating_a, lowest_pu, 1.1, source_mva))


def grid_of(yearly):
    """A study's network in its last year."""
    check, settings = yearly.check(yearly.horizon), yearly.instance.network
    figures = settings.power_factor, settings.source_voltage_pu or 1, settings.voltage_kv
    return Grid(check.topology, check.arrays.ohms, check.arrays.demand, yearly.limits, *figures)

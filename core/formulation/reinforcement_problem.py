"""Writing the existing lines into the solver's problem, beside the links that may be built.

The model lets any line be opened or closed for nothing. The search still charges a trifle for each
change, so that it lists none that gains next to nothing. Where the study has switches, it charges
the price of a tie for opening a line that has none, and for a new line between two nodes that have
supply. So it does for such a line of no length in any study. No charge is part of a plan's cost.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ..model.network import LINK, ExistingNetwork, NetworkInstance, Section
from ..model.site import EXCLUDED, RETIRED
from ..solver.feeders.existing import NOT_EXISTING, ExistingLines
from ..solver.feeders.forest import Forest
from ..solver.feeders.problem import FeederProblem
from .existing_graph import ExistingGraph
from .feeder_problem import Distances, FeederFormulation

# A switch is moved only to save this share of what the lines' losses and faults cost today.
SWITCHING_SHARE = 1e-5
NO_LENGTH_KM = 0.002


def searched_instance(instance: NetworkInstance, graph: ExistingGraph) -> NetworkInstance:
    """Return the instance with the graph's points, and with no building unless it is allowed."""
    sites = instance.sites
    if instance.design.works == "switching":
        sites = tuple(x if x.rule == RETIRED else replace(x, rule=EXCLUDED) for x in sites)
    return replace(instance, supply_points=graph.points, pins=graph.pins, sites=sites)


def may_build_lines(instance: NetworkInstance) -> bool:
    """Tell whether the study allows any new line."""
    has_conductor = not all(conductor.obsolete for conductor in instance.conductors)
    return has_conductor and instance.design.works != "switching"


def with_existing_lines(
    formulation: FeederFormulation,
    existing: ExistingNetwork,
    graph: ExistingGraph,
    replacements: Distances,
) -> FeederFormulation:
    """Add the graph's runs to a problem of new links. `replacements` go by existing section."""
    problem, instance, sections = (
        formulation.problem,
        formulation.instance,
        existing.network.sections,
    )
    runs = [[sections[x] for x in run.sections] for run in graph.runs]
    is_open = np.array([any(x.is_open for x in run) for run in runs], dtype=bool)
    lines = _lines(instance, graph, runs, replacements, is_open)

    lacks_switch = np.array([not any(x.device for x in run) for run in runs], dtype=bool)
    lacks_switch &= existing.has_switches & ~is_open
    trifle = SWITCHING_SHARE * _running_cost(problem, lines)
    charge = np.where(lacks_switch, max(instance.design.tie_cost, trifle), trifle)
    most = float(charge.max(initial=0))
    cost = most + np.where(is_open, charge, -charge)
    lines = replace(lines, notional_cost=most * problem.points - float(charge[~is_open].sum()))

    # The node of a bay lies inside its substation, so no new line may end there.
    point, node = lines.ends.T
    at_site = node >= problem.points
    bays = point[at_site & (lines.km == 0)]
    is_new = lines.find(*problem.link_ends.T) == NOT_EXISTING
    is_new &= ~np.isin(problem.link_ends, bays).any(axis=1)
    is_tie = (lines.parent[problem.link_ends] >= 0).all(axis=1)
    is_tie &= existing.has_switches | (problem.link_km < NO_LENGTH_KM)
    link_cost = problem.link_cost + most + instance.design.tie_cost * is_tie
    site_km, site_cost = problem.site_km.copy(), problem.site_link_cost + most
    site_km[:, bays] = np.inf
    pairs = node[at_site] - problem.points, point[at_site]
    site_km[pairs], site_cost[pairs] = lines.km[at_site], cost[at_site]
    problem = replace(
        problem,
        link_ends=np.vstack([problem.link_ends[is_new], lines.ends[~at_site]]),
        link_km=np.append(problem.link_km[is_new], lines.km[~at_site]),
        link_cost=np.append(link_cost[is_new], cost[~at_site]),
        site_km=site_km,
        site_link_cost=site_cost,
        existing=lines,
        is_laid_out=not may_build_lines(instance),
    )
    return replace(formulation, problem=problem)


def _lines(
    instance: NetworkInstance,
    graph: ExistingGraph,
    runs: list[list[Section]],
    replacements: Distances,
    is_open: np.ndarray,
) -> ExistingLines:
    kv, conductors = instance.network.voltage_kv, {x.name: x for x in instance.conductors}
    km = np.array([sum(x.length_km for x in run) for run in runs], dtype=float)
    ohms, amperes = np.zeros(len(runs), dtype=complex), np.full(len(runs), np.inf)
    for row, run in enumerate(runs):
        if line := next((x for x in run if not x.device), None):
            wire = conductors[line.conductor]
            ohms[row] = complex(wire.r_ohm_per_km, wire.x_ohm_per_km) * km[row] / line.circuits
            amperes[row] = wire.max_current_a * line.circuits
    new_km, crossings = (
        np.array([values[list(run.sections)].sum() for run in graph.runs], dtype=float)
        for values in replacements
    )
    is_replaceable = np.isfinite(amperes) & may_build_lines(instance)
    ends = np.array([run[:2] for run in graph.runs], dtype=np.intp).reshape(-1, 2)
    is_fixed = np.array([run[0].device == LINK for run in runs], dtype=bool)
    return ExistingLines(
        ends=ends,
        km=km,
        impedance=ohms / kv**2,
        capacity=math.sqrt(3) * kv * instance.design.max_feeder_loading * amperes / 1000,
        new_km=new_km,
        replacing_cost=np.where(is_replaceable, crossings * (instance.crossing_cost or 0), np.inf),
        is_fixed=is_fixed,
        parent=_trees(len(graph.points.ids), len(instance.sites), ends, 3 + is_open - is_fixed),
    )


def _trees(points: int, sites: int, ends: np.ndarray, reluctance: np.ndarray) -> np.ndarray:
    """Return the parent of each point, or −1, in trees of the links that are least reluctant."""
    root = points + sites
    tails = np.append(ends[:, 0], np.arange(points, root))
    tips = np.append(ends[:, 1], np.full(sites, root))
    weights = np.append(reluctance, np.ones(sites))
    graph = csr_matrix((weights, (tails.astype(np.int32), tips.astype(np.int32))), (root + 1,) * 2)
    before = breadth_first_order(minimum_spanning_tree(graph), root, directed=False)[1]
    return np.maximum(before[:points], -1).astype(np.intp)


def _running_cost(problem: FeederProblem, lines: ExistingLines) -> float:
    """Return about what the losses and faults of today's trees cost."""
    nodes, parent = problem.points + problem.sites, np.append(lines.parent, [-1] * problem.sites)
    demand = np.pad(problem.demand, (0, problem.sites))
    flow = np.abs(Forest(np.where(parent < 0, nodes, parent)).subtree_sums(demand))
    row = lines.find(np.arange(nodes), parent)
    flow, row = flow[row != NOT_EXISTING], row[row != NOT_EXISTING]
    losses = problem.line_types.loss_price * lines.impedance[row].real * flow**2
    return float(np.sum(losses + problem.fault_price * lines.km[row] * flow))

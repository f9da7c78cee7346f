"""Translating between a design that gives every supply point a second way, and the ring search."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..model.network import Network, Section
from ..model.site import RETIRED
from ..solver.rings.problem import RingDesign, RingProblem
from .feeder_network import Trees, network_of, node_ids, unused_ids
from .feeder_problem import Distances, FeederFormulation

# A ring must come back, and so it needs links to more of a point's neighbours than a tree does.
_NEIGHBOURS = 40
# The search keeps this share away from each limit, so that rounding decides nothing.
_MARGIN = 1e-5

Course = tuple[float, int, tuple[tuple[float, float], ...]]


def further_pairs(formulation: FeederFormulation) -> np.ndarray:
    """Return the pairs of near supply points that have no link yet."""
    xy, known = formulation.instance.supply_points.xy, formulation.problem.link_ends
    count = min(_NEIGHBOURS + 1, len(xy))
    nearest = cKDTree(xy).query(xy, count)[1].reshape(len(xy), -1)
    pairs = np.sort(np.column_stack([np.arange(len(xy)).repeat(count), nearest.ravel()]), axis=1)
    weights = np.array([len(xy), 1], dtype=np.int64)
    keys = np.setdiff1d(
        pairs[pairs[:, 0] < pairs[:, 1]] @ weights, np.sort(known, axis=1) @ weights
    )
    return np.column_stack(np.divmod(keys, len(xy))).astype(np.intp)


def formulate_rings(
    formulation: FeederFormulation, pairs: np.ndarray, measured: Distances
) -> RingProblem:
    """Build the problem, with links between these further `pairs`."""
    instance, problem = formulation.instance, formulation.problem_within(_MARGIN)
    design, source_pu, exists = instance.design, problem.source_voltage, np.isfinite(measured.km)
    crossing_cost = (instance.crossing_cost or 0.0) * measured.crossings[exists]
    capacity_mva = np.zeros(problem.options.max_load.shape)
    for row, (site, changes) in enumerate(zip(instance.sites, formulation.changes)):
        installed = () if site.rule == RETIRED else site.installed_mva
        capacity_mva[row, : len(changes)] = [sum(x.applied_to(installed)) for x in changes]
    emergency_load = design.emergency_loading * capacity_mva / source_pu * (1 - _MARGIN)
    most = np.minimum(problem.options.max_load, emergency_load)
    return RingProblem(
        replace(
            problem,
            link_ends=np.vstack([problem.link_ends, pairs[exists]]),
            link_km=np.append(problem.link_km, measured.km[exists]),
            link_cost=np.append(problem.link_cost, crossing_cost),
            options=replace(problem.options, max_load=most),
        ),
        tie_cost=design.tie_cost,
        emergency_share=design.emergency_loading / design.max_feeder_loading,
        emergency_drop=max((source_pu - 1 + design.emergency_voltage_drop) * (1 - _MARGIN), 1e-9),
        emergency_load=emergency_load,
        max_spur=design.max_spur_mva if design.backfeed == "all" else 0.0,
    )


def ring_network(
    formulation: FeederFormulation, design: RingDesign, trees: Trees, ties: Sequence[Course]
) -> Network:
    """Return the network of a design whose trees and `ties` have been laid on the ground."""
    network = network_of(formulation, trees, design.configuration, design.kind)
    ids, names, sections = node_ids(formulation, trees, set()), unused_ids("T", set()), []
    for (one, other), kind, course in zip(design.ties.tolist(), design.tie_kind.tolist(), ties):
        (conductor, circuits), (km, crossings, route) = formulation.kinds[kind], course
        ends = ids[one], ids[other]
        sections.append(
            Section(next(names), *ends, conductor.name, km, circuits, True, crossings, route)
        )
    return replace(network, sections=(*network.sections, *sections))

"""Reads a study's lines and switches, step by step, into the network as it stands today."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import cast

import numpy as np

from ....i18n import tr
from ...common.progress import Monitor, Progress
from ...model.data_findings import FINDING_TITLES
from ...model.network import ExistingNetwork, SupplyPoints
from ...model.site import Site
from ...study.existing_lines import LineLayer
from ...study.schema import Study
from ..demand import Demand
from ..parsing.table import layer_error
from ..parsing.texts import plain_id
from .checks import check, counted
from .feeder_starts import start_feeders
from .joining import join
from .node_ids import joined_by_ids
from .records import as_network
from .rows import read_branches, with_unique_ids
from .supply import NOWHERE, attach, named_nodes, plain_nodes


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Keep Python from searching the many new records for cycles again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_garbage_collection()
def read_existing(
    study: Study, demand: Demand, sites: Sequence[Site], points: SupplyPoints, monitor: Monitor
) -> ExistingNetwork:
    """Return today's network of a study that has lines, with what is wrong with its data."""
    layer, switches = cast(LineLayer, study.lines), study.switches or ()
    substations = [site for site in sites if site.installed_mva]
    if not substations:
        problem = tr(
            "no site has transformers installed, so nothing supplies these lines. Add the existing "
            "substations to the sites, and name the field of their transformers (installed_field)."
        )
        raise layer_error(layer.title, problem)
    monitor.report(Progress(tr("Reading the existing lines"), 0.07))
    rows, warnings = read_branches(layer, switches, study.conductors, demand, monitor)
    rows, id_warnings = with_unique_ids(rows)
    places = {plain_id(site.id): (site.x, site.y) for site in sites if site.has_own_id}
    if layer.from_field:
        places.update(zip(map(plain_id, demand.customers.node), demand.customers.xy.tolist()))
    wiring = joined_by_ids(rows, substations, places, monitor)
    join(wiring, layer.snap_m)

    is_supplied = ~plain_nodes(study, demand.customers)
    customers = demand.customers.only(is_supplied)
    named = named_nodes(wiring, customers)
    start_feeders(wiring, np.isin(np.arange(len(wiring.xy)), named[named != NOWHERE]), points.xy)
    is_merged = bool(study.feeder_design and study.feeder_design.supply_point_mva)
    own_points = replace(points, of_customer=points.of_customer[is_supplied])
    point_nodes, reach_warnings = attach(wiring, layer, own_points, customers, is_merged)
    conductors = {wire.name for wire in study.conductors}
    check(wiring, layer, conductors, points, point_nodes)
    rank = {kind: number for number, kind in enumerate(FINDING_TITLES)}
    findings = sorted(wiring.findings, key=lambda finding: rank[finding.kind])
    return ExistingNetwork(
        as_network(wiring, points, point_nodes, [site.id for site in sites]),
        bool(switches),
        tuple(findings),
        (*counted(findings), *warnings, *id_warnings, *reach_warnings),
    )

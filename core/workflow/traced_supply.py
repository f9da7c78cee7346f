"""Reading the existing lines, and taking each customer's supplier today from their tracing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...i18n import tr
from ..aggregation.supply_points import meter_warnings
from ..anchoring.supply_points import SupplyGround
from ..common.formatting import abbreviated_list
from ..common.progress import Monitor
from ..inputs.context_layers import ContextLayers
from ..inputs.demand import Demand
from ..inputs.existing.read import read_existing
from ..inputs.suppliers import scaled_to_peaks, with_supplier_ids
from ..model.network import SUBSTATION, ExistingNetwork, Network
from ..model.site import Site
from ..study.schema import Study
from .network_instance import supply_ground

_LEAST_KM = 1e-6  # A graph has no edge of no length.


class TracedSupply(NamedTuple):
    """The `demand` with its suppliers and scaled to any peaks, its supply points, and the lines."""

    demand: Demand
    supply: SupplyGround
    existing: ExistingNetwork


def traced_supply(
    study: Study, demand: Demand, sites: Sequence[Site], context: ContextLayers, monitor: Monitor
) -> TracedSupply:
    """Trace the lines of a study that has some. A customer that they do not reach has no supplier.

    Measured peaks change the demand that the supply points are formed from, so the lines are then
    traced again.
    """
    stated = with_supplier_ids(demand.customers, sites).supplier
    traced = _traced(study, demand, sites, context, monitor)
    if any(site.peak_mva is not None for site in sites):
        scaled = scaled_to_peaks(traced.demand.customers, sites, study.economics.years)
        traced = _traced(study, replace(demand, customers=scaled), sites, context, monitor)
    customers = traced.demand.customers
    differs = (stated != "") & (customers.supplier != "") & (stated != customers.supplier)
    if not differs.any():
        return traced
    text = tr(
        "The lines supply these customers from another substation than their layer names, and the "
        "lines are followed: {ids}."
    ).format(ids=abbreviated_list(customers.ids[differs].tolist()))
    existing = replace(traced.existing, warnings=(*traced.existing.warnings, text))
    return traced._replace(existing=existing)


def _traced(
    study: Study, demand: Demand, sites: Sequence[Site], context: ContextLayers, monitor: Monitor
) -> TracedSupply:
    supply = cast(SupplyGround, supply_ground(study, demand.customers, sites, context, monitor))
    existing = read_existing(study, demand, sites, supply.points, monitor)
    supplier = _suppliers(existing.network, supply.points.ids)[supply.points.of_customer]
    if not supply.is_merged:
        waiting = demand.customers.only((supplier == "") & (demand.customers.demand_mva > 0))
        meters = meter_warnings(waiting, tr("The customers that are not yet connected"))
        existing = replace(existing, warnings=(*existing.warnings, *meters))
    is_known = np.ones(len(supplier), dtype=bool)
    customers = replace(demand.customers, supplier=supplier, has_given_supplier=is_known)
    return TracedSupply(replace(demand, customers=customers), supply, existing)


def _suppliers(network: Network, points: Sequence[str]) -> np.ndarray:
    """Return the id of each supply point's substation, or "" for one without supply.

    Where closed lines join two substations, it is the nearer one along them.
    """
    nodes, closed = network.nodes, [x for x in network.sections if not x.is_open]
    index = {node.id: position for position, node in enumerate(nodes)}
    ends = np.array([(index[x.from_node], index[x.to_node]) for x in closed], dtype=np.int32)
    km = np.array([section.length_km for section in closed]) + _LEAST_KM
    graph = csr_matrix((km, tuple(ends.reshape(-1, 2).T)), shape=(len(nodes),) * 2)
    sources = np.flatnonzero([node.kind == SUBSTATION for node in nodes])
    found = dijkstra(graph, False, sources, return_predecessors=True, min_only=True)[2]
    own = found[[index[name] for name in points]].tolist()
    return np.array([nodes[x].id if x >= 0 else "" for x in own], dtype=object)

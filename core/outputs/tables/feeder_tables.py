"""Building the tables of designed feeders: the bill of cable and bays, and the siting estimate."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from ....i18n import tr
from ...model.network import JUNCTION, SUBSTATION, Network, Section
from ...model.network_evaluation import NetworkCosts, NetworkEvaluation
from ...model.network_summary import SitingEstimate
from ...model.plan import Plan
from ...study.assumptions import Conductor
from ..formats.columns import Column, ResultTable, money_column


def bill_table(
    network: Network,
    costs: NetworkCosts,
    conductors: Sequence[Conductor],
    crossing_cost: float,
    currency: str,
    only: Collection[str] | None = None,
) -> ResultTable:
    """Return what a network without ties takes to build. The total is the cost of its feeders.

    Existing sections are not in it, and a replacement takes no bay.
    With `only`, it is the bill of the feeders whose sections have these ids.
    """
    built = [x for x in network.sections if not x.is_existing]
    sections = [x for x in built if only is None or x.id in only]
    items = []
    for conductor in conductors:
        own = (x for x in sections if x.conductor == conductor.name)
        km = math.fsum(x.length_km * x.circuits for x in own)
        name = tr("Conductor {name}").format(name=conductor.name)
        items.append((name, km, tr("circuit km"), km * conductor.cost_per_km))
    crossings = sum(section.crossings for section in sections)
    bays, junctions = _bays_and_junctions(network, sections)
    all_bays, all_junctions = _bays_and_junctions(network, built)
    items += [
        (tr("Crossing of a barrier"), crossings, tr("crossings"), crossings * crossing_cost),
        (tr("Bay"), bays, tr("bays"), costs.bays * bays / max(all_bays, 1)),
        (
            tr("Junction"),
            junctions,
            tr("junctions"),
            costs.switches * junctions / max(all_junctions, 1),
        ),
    ]
    rows: list[tuple] = [
        (name, round(quantity, 2), unit, cost / quantity, cost)
        for name, quantity, unit, cost in items
        if quantity
    ]
    is_all_new = not any(x.is_existing or x.replaces for x in network.sections)
    label = tr("All feeders") if is_all_new else tr("All that is bought")
    rows.append((label, "", "", "", math.fsum(row[-1] for row in rows)))
    columns = [
        Column(tr("Item")),
        Column(tr("Quantity"), ",g"),
        Column(tr("Unit")),
        money_column(tr("Price"), currency),
        money_column(tr("Cost"), currency),
    ]
    return ResultTable(tr("Bill of cable and bays"), columns, rows, ends_in_total=True)


def _bays_and_junctions(network: Network, sections: Sequence[Section]) -> tuple[int, int]:
    kinds = {node.id: "" if node.is_existing else node.kind for node in network.nodes}
    ends = [end for x in sections if not x.replaces for end in (x.from_node, x.to_node)]
    bays = sum(kinds[end] == SUBSTATION for end in ends)
    return bays, sum(kinds[end] == JUNCTION for end in set(ends))


def reliability_table(checked: NetworkEvaluation) -> ResultTable:
    """Return the network's indices of reliability, beside the worst that any feeder has."""
    labels = {
        "saifi": tr("Interruptions of a customer in a year (SAIFI)"),
        "saidi_hours": tr("Hours without supply in a year (SAIDI)"),
        "unserved_mwh": tr("Energy not supplied in a year (MWh)"),
    }
    rows = []
    for index, label in labels.items():
        worst, feeder = max((getattr(x.reliability, index), x.id) for x in checked.feeders)
        rows.append((label, getattr(checked.reliability, index), worst, feeder))
    columns = [
        Column(tr("Index")),
        Column(tr("Whole network"), ",.2f"),
        Column(tr("Worst feeder"), ",.2f"),
        Column(tr("Feeder")),
    ]
    return ResultTable(tr("Reliability"), columns, rows)


def siting_table(plan: Plan, estimate: SitingEstimate, currency: str) -> ResultTable:
    """Set the siting model's plan beside the designed one."""
    costs, new = plan.costs, sum(row.status == "new" for row in plan.substations)
    rows = [
        (tr("New substations"), estimate.new_substations, new),
        (money_column(tr("Feeders"), currency).label, estimate.feeders, costs.feeders),
        (
            money_column(tr("Substations and running costs"), currency).label,
            estimate.total - estimate.feeders,
            costs.total - costs.feeders,
        ),
        (money_column(tr("Total"), currency).label, estimate.total, costs.total),
    ]
    columns = [Column(tr("Figure")), *(Column(x, ",.0f") for x in (tr("Siting model"), tr("Plan")))]
    return ResultTable(tr("The siting estimate"), columns, rows, ends_in_total=True)

"""Building the tables of designed feeders: the bill of cable and bays, and the siting estimate."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from ....i18n import tr
from ...model.network import JUNCTION, Network, is_new_tie, new_bays
from ...model.network_summary import SitingEstimate
from ...model.plan import Plan
from ...study.assumptions import Conductor
from ...study.feeder_design import FeederDesign
from ..formats.columns import Column, ResultTable, money_column


def bill_table(
    network: Network,
    design: FeederDesign,
    conductors: Sequence[Conductor],
    crossing_cost: float,
    currency: str,
    only: Collection[str] | None = None,
) -> ResultTable:
    """Return what a network takes to build. The total is the cost of its feeders and ties.

    Existing sections are not in it, and a replacement takes no bay. A tie's line is with its
    conductor. With `only`, it is the bill of the sections with these ids.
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
    # The far end of a tie may be a junction in the bill of other sections.
    counted = sections if only is None else [x for x in sections if not x.is_open]
    ends = {end for x in counted for end in (x.from_node, x.to_node)}
    junctions = sum(x.kind == JUNCTION and not x.is_existing for x in network.nodes if x.id in ends)
    bays, ties = new_bays(network, sections), sum(map(is_new_tie, sections))
    items += [
        (tr("Crossing of a barrier"), crossings, tr("crossings"), crossings * crossing_cost),
        (tr("Bay"), bays, tr("bays"), bays * design.bay_cost),
        (tr("Switch of a new tie"), ties, tr("ties"), ties * design.tie_cost),
        (tr("Junction"), junctions, tr("junctions"), junctions * design.junction_cost),
    ]
    rows: list[tuple] = [
        (name, round(quantity, 2), unit, cost / quantity, cost)
        for name, quantity, unit, cost in items
        if quantity
    ]
    is_all_new = not any(x.is_existing or x.replaces for x in network.sections)
    label = tr("All feeders and ties") if ties else tr("All feeders")
    label = label if is_all_new else tr("All that is bought")
    rows.append((label, "", "", "", math.fsum(row[-1] for row in rows)))
    columns = [
        Column(tr("Item")),
        Column(tr("Quantity"), ",g"),
        Column(tr("Unit")),
        money_column(tr("Price"), currency),
        money_column(tr("Cost"), currency),
    ]
    return ResultTable(tr("Bill of cable and bays"), columns, rows, ends_in_total=True)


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

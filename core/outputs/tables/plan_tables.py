"""Building the tables of a plan that the report and the workbook share.

They give the costs, the bill of quantities (what to buy), the substations, their losses and
interruptions, the feeders, any sites that the plugin proposed, the build years and the outages.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import pandas as pd

from ....i18n import tr
from ...model.plan import COST_LABELS
from ...model.result import PlanResult
from ...model.transformers import transformer_of
from ..formats.columns import (
    COLUMNS,
    STATUS_LABELS,
    TABLE_LABELS,
    Column,
    ResultTable,
    money_column,
)
from ..layers.plan_layers import Layers
from .resilience_tables import resilience_tables

# Each table shows these columns of a map layer.
_SUBSTATION_COLUMNS = "name status installed added load_mva loading customers worst_drop"
_ENERGY_COLUMNS = "name feeder_km feeder_loss_mwh transformer_loss_mwh unsupplied_mwh"
_FEEDER_COLUMNS = (
    "load_point substation mva length_km conductor circuits current_a loss_kw voltage_drop cost"
)
_PROPOSED_COLUMNS = "id name chosen x y"


class _BillRow(NamedTuple):
    """One row of the bill of quantities. The row of the total has an empty text as quantity."""

    item: str
    quantity: float | str
    unit: str
    cost: float


def plan_tables(result: PlanResult, currency: str, layers: Layers) -> dict[str, ResultTable]:
    """Return the tables by key, in the order in which they are shown. `layers` are the plan's."""
    substations = layers["substations"]
    substations = substations.assign(status=substations["status"].map(STATUS_LABELS))
    tables = {
        "costs": _costs(result, currency),
        "bill": _bill(result, currency),
        "substations": _from_layer(tr("Substations"), substations, _SUBSTATION_COLUMNS),
        "energy": _with_total(
            _from_layer(tr("Losses and interruptions"), substations, _ENERGY_COLUMNS)
        ),
        "feeders": _from_layer(tr("Feeders"), layers["feeders"], _FEEDER_COLUMNS),
    }
    if "proposed_sites" in layers:
        tables["proposed"] = _from_layer(
            tr("Proposed sites"), layers["proposed_sites"], _PROPOSED_COLUMNS
        )
    tables.update(resilience_tables(result.plan, result.instance.economics, currency))
    return tables


def bill_total(bill: ResultTable) -> float:
    """Return the cost of all that is to be built, from the table with the key "bill"."""
    total_row = _BillRow(*bill.rows[-1])
    return total_row.cost


def _from_layer(title: str, frame: pd.DataFrame, names: str) -> ResultTable:
    """Return a table of a layer's columns, whose `names` are separated by spaces."""
    columns = [
        COLUMNS[name]._replace(label=TABLE_LABELS.get(name, COLUMNS[name].label))
        for name in names.split()
    ]
    return ResultTable(title, columns, list(zip(*(frame[name].tolist() for name in names.split()))))


def _with_total(table: ResultTable) -> ResultTable:
    """Return the table with a last row that sums every column but the first."""
    sums = [sum(row[at] for row in table.rows) for at in range(1, len(table.columns))]
    return table._replace(rows=[*table.rows, (tr("Total"), *sums)], ends_in_total=True)


def _costs(result: PlanResult, currency: str) -> ResultTable:
    """Return each term of the cost at present value, with its share of the total."""
    costs = vars(result.plan.costs)
    columns = [
        Column(tr("Term")),
        money_column(tr("Present value"), currency),
        Column(tr("Share"), ".1%"),
    ]
    rows = [(COST_LABELS[term], cost, cost / (costs["total"] or 1)) for term, cost in costs.items()]
    return ResultTable(tr("Cost by term"), columns, rows, ends_in_total=True)


def _bill(result: PlanResult, currency: str) -> ResultTable:
    """Return the transformers, sites, conductors and barrier crossings to pay for, with a total."""
    instance = result.instance
    connections = result.evaluation.connections
    rows = []
    units = Counter(mva for added in result.decisions.added_mva.values() for mva in added)
    for mva, count in sorted(units.items()):
        name = tr("Transformer, {mva:g} MVA").format(mva=mva)
        cost = count * transformer_of(mva, instance.transformers).cost
        rows.append(_BillRow(name, count, tr("units"), cost))
    sites = [instance.sites[index] for index in result.decisions.added_mva]
    if site_costs := [site.site_cost for site in sites if not site.installed_mva]:
        rows.append(_BillRow(tr("New site"), len(site_costs), tr("sites"), sum(site_costs)))
    for conductor in instance.conductors:
        feeders = [feeder for feeder in connections if feeder.conductor == conductor.name]
        if km := sum(feeder.length_km * feeder.circuits for feeder in feeders):
            name = tr("Conductor {name}").format(name=conductor.name)
            rows.append(_BillRow(name, round(km, 2), tr("circuit km"), km * conductor.cost_per_km))
    if crossings := sum(feeder.crossings for feeder in connections):
        cost = crossings * instance.crossing_cost
        rows.append(_BillRow(tr("Crossing of a barrier"), crossings, tr("crossings"), cost))
    rows.append(_BillRow(tr("Total to build"), "", "", sum(row.cost for row in rows)))
    columns = [
        Column(tr("Item")),
        Column(tr("Quantity"), ",g"),
        Column(tr("Unit")),
        money_column(tr("Cost"), currency),
    ]
    return ResultTable(tr("What to buy"), columns, rows, ends_in_total=True)

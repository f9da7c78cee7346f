"""The tables that the report and the workbook share."""

from __future__ import annotations

from collections import Counter
from typing import Any

import pandas as pd

from ....i18n import tr
from ...model.plan import COST_LABELS
from ...model.result import PlanResult
from ...model.transformers import transformer_of
from ..formats.columns import COLUMNS, STATUS_LABELS, TABLE_LABELS, Column, Table, money_column
from ..layers.plan_layers import Layers
from .resilience_tables import resilience_tables

_SUBSTATIONS = "name status installed added load_mva loading customers worst_drop"
_ENERGY = "name feeder_km feeder_loss_mwh transformer_loss_mwh unsupplied_mwh"
_FEEDERS = (
    "load_point substation mva length_km conductor circuits current_a loss_kw voltage_drop cost"
)


def plan_tables(result: PlanResult, currency: str, layers: Layers) -> dict[str, Table]:
    substations = layers["substations"]
    substations = substations.assign(status=substations["status"].map(STATUS_LABELS))
    return {
        "costs": _costs(result, currency),
        "bill": _bill(result, currency),
        "substations": from_frame(tr("Substations"), substations, _SUBSTATIONS),
        "energy": with_total(from_frame(tr("Losses and interruptions"), substations, _ENERGY)),
        "feeders": from_frame(tr("Feeders"), layers["feeders"], _FEEDERS),
        **(
            {
                "proposed": from_frame(
                    tr("Proposed sites"), layers["proposed_sites"], "id name chosen x y"
                )
            }
            if "proposed_sites" in layers
            else {}
        ),
        **resilience_tables(result.plan, result.instance.economics, currency),
    }


def from_frame(title: str, frame: pd.DataFrame, names: str) -> Table:
    columns = [
        COLUMNS[name]._replace(label=TABLE_LABELS.get(name, COLUMNS[name].label))
        for name in names.split()
    ]
    return Table(title, columns, list(zip(*(frame[name].tolist() for name in names.split()))))


def with_total(table: Table) -> Table:
    sums = [sum(row[at] for row in table.rows) for at in range(1, len(table.columns))]
    return table._replace(rows=[*table.rows, (tr("Total"), *sums)], ends_in_total=True)


def _costs(result: PlanResult, currency: str) -> Table:
    costs = vars(result.plan.costs)
    columns = [
        Column(tr("Term")),
        money_column(tr("Present value"), currency),
        Column(tr("Share"), ".1%"),
    ]
    rows = [(COST_LABELS[term], cost, cost / (costs["total"] or 1)) for term, cost in costs.items()]
    return Table(tr("Cost by term"), columns, rows, True)


def _bill(result: PlanResult, currency: str) -> Table:
    rows: list[tuple[str, Any, str, float]] = []
    units = Counter(mva for added in result.decisions.added_mva.values() for mva in added)
    for mva, count in sorted(units.items()):
        name = tr("Transformer, {mva:g} MVA").format(mva=mva)
        rows.append(
            (
                name,
                count,
                tr("units"),
                count * transformer_of(mva, result.instance.transformers).cost,
            )
        )
    sites = [result.instance.sites[index] for index in result.decisions.added_mva]
    if opened := [site.site_cost for site in sites if not site.installed_mva]:
        rows.append((tr("New site"), len(opened), tr("sites"), sum(opened)))
    for wire in result.instance.conductors:
        feeders = [x for x in result.evaluation.connections if x.conductor == wire.name]
        if km := sum(feeder.length_km * feeder.circuits for feeder in feeders):
            name = tr("Conductor {name}").format(name=wire.name)
            rows.append((name, round(km, 2), tr("circuit km"), km * wire.cost_per_km))
    if crossings := sum(feeder.crossings for feeder in result.evaluation.connections):
        cost = crossings * result.instance.crossing_cost
        rows.append((tr("Crossing of a barrier"), crossings, tr("crossings"), cost))
    rows.append((tr("Total to build"), "", "", sum(row[-1] for row in rows)))
    columns = [Column(tr("Item")), Column(tr("Quantity"), ",g"), Column(tr("Unit"))]
    return Table(tr("What to buy"), [*columns, money_column(tr("Cost"), currency)], rows, True)

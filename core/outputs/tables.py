"""The tables that the report and the workbook share."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ...i18n import tr
from ..model.catalogue import transformer_of
from ..model.outcome import Outcome
from ..model.plan import COST_LABELS
from ..study.layers import Layer
from ..study.rules import Choice, Settings
from ..study.schema import Study
from .columns import COLUMNS, STATUS_LABELS, TABLE_LABELS, Column
from .map_layers import Layers

_SUBSTATIONS = "name status installed added load_mva loading customers worst_drop"
_ENERGY = "name feeder_km feeder_loss_mwh transformer_loss_mwh unsupplied_mwh"
_FEEDERS = (
    "load_point substation mva length_km conductor circuits current_a loss_kw voltage_drop cost"
)
_CATALOGUES = ("transformers", "conductors")


class Table(NamedTuple):
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    ends_in_total: bool = False


def plan_tables(outcome: Outcome, study: Study, layers: Layers) -> dict[str, Table]:
    substations = layers["substations"]
    substations = substations.assign(status=substations["status"].map(STATUS_LABELS))
    return {
        "costs": _costs(outcome, study.currency),
        "bill": _bill(outcome, study),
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
        "assumptions": Table(
            tr("Assumptions"),
            [Column(tr("Part")), Column(tr("Setting")), Column(tr("Value"))],
            list(_settings(study, tr("Study"))),
        ),
        "transformers": _catalogue(tr("Transformer catalogue"), study.transformers),
        "conductors": _catalogue(tr("Conductor catalogue"), study.conductors),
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


def money_column(label: str, currency: str) -> Column:
    return Column(f"{label} ({currency})" if currency else label, ",.0f")


def _costs(outcome: Outcome, currency: str) -> Table:
    costs = vars(outcome.plan.costs)
    columns = [
        Column(tr("Term")),
        money_column(tr("Present value"), currency),
        Column(tr("Share"), ".1%"),
    ]
    rows = [(COST_LABELS[term], cost, cost / (costs["total"] or 1)) for term, cost in costs.items()]
    return Table(tr("Cost by term"), columns, rows, True)


def _bill(outcome: Outcome, study: Study) -> Table:
    rows: list[tuple[str, Any, str, float]] = []
    units = Counter(mva for added in outcome.decisions.added_mva.values() for mva in added)
    for mva, count in sorted(units.items()):
        name = tr("Transformer, {mva:g} MVA").format(mva=mva)
        rows.append(
            (name, count, tr("units"), count * transformer_of(mva, study.transformers).cost)
        )
    sites = [outcome.case.sites[index] for index in outcome.decisions.added_mva]
    if opened := [site.site_cost for site in sites if not site.installed_mva]:
        rows.append((tr("New site"), len(opened), tr("sites"), sum(opened)))
    for wire in study.conductors:
        feeders = [x for x in outcome.appraisal.feeders if x.conductor == wire.name]
        if km := sum(feeder.length_km * feeder.circuits for feeder in feeders):
            name = tr("Conductor {name}").format(name=wire.name)
            rows.append((name, round(km, 2), tr("circuit km"), km * wire.cost_per_km))
    if crossings := sum(feeder.crossings for feeder in outcome.appraisal.feeders):
        cost = crossings * outcome.case.crossing_cost
        rows.append((tr("Crossing of a barrier"), crossings, tr("crossings"), cost))
    rows.append((tr("Total to build"), "", "", sum(row[-1] for row in rows)))
    columns = [Column(tr("Item")), Column(tr("Quantity"), ",g"), Column(tr("Unit"))]
    return Table(
        tr("What to buy"), [*columns, money_column(tr("Cost"), study.currency)], rows, True
    )


def _catalogue(title: str, rows: Sequence[Settings]) -> Table:
    columns = [
        Column(
            f"{field.metadata['label']} {field.metadata['unit']}".strip(),
            ",.10g" * (field.name != "name"),
        )
        for field in dataclasses.fields(rows[0])
    ]
    return Table(title, columns, [tuple(vars(row).values()) for row in rows])


def _settings(settings: Settings, part: str) -> Iterator[tuple[str, str, str]]:
    """Every setting that has a label and a value. The catalogues have tables of their own."""
    if isinstance(settings, Layer) and settings.source:
        yield part, tr("Layer"), settings.title
    later = []
    for field in dataclasses.fields(settings):
        value, about = getattr(settings, field.name), field.metadata
        if value in (None, "", "auto") or not about["label"] or not settings.uses(field.name):
            continue
        if isinstance(value, dict):
            for name, entry in value.items():
                yield about["label"], name, _text(entry, about)
        elif isinstance(value, (Settings, tuple)):
            rows = value if isinstance(value, tuple) else (value,)
            later += [(row, about["label"]) for row in rows if field.name not in _CATALOGUES]
        else:
            yield part, about["label"], _text(value, about)
    for row, label in later:
        yield from _settings(row, label)


def _text(value: Any, about: Any) -> str:
    if isinstance(value, Settings):
        return "; ".join(f"{label}: {text}" for _, label, text in _settings(value, ""))
    if isinstance(about["rule"], Choice):
        return about["rule"].labels[value]
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, (int, float)):
        return f"{value * (100 if about['unit'] == '%' else 1):,.10g} {about['unit']}".strip()
    return str(value)

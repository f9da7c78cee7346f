"""Reads the rows of the conductors' catalogue from one of the planner's own tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...core.common.errors import InputError
from ...core.inputs.guessing.sample import Sample
from ...core.study.fields import Text, setting
from ...core.study.layers import Layer
from ...i18n import tr

# The catalogue's setting that each field fills.
_SETTINGS = {
    "code_field": "name",
    "resistance_field": "r_ohm_per_km",
    "reactance_field": "x_ohm_per_km",
    "current_field": "max_current_a",
    "price_field": "cost_per_km",
}


@dataclass(frozen=True)
class ConductorTable(Layer):
    """Names the fields of a table of conductors. It is read once, and is no part of a study."""

    code_field: str | None = setting(None, Text(), tr("Name"), tip=tr("As the lines spell it."))
    resistance_field: str | None = setting(None, Text(), tr("R (Ω/km)"), tip=tr("Resistance."))
    reactance_field: str | None = setting(None, Text(), tr("X (Ω/km)"), tip=tr("Reactance."))
    current_field: str | None = setting(
        None, Text(), tr("Limit (A)"), tip=tr("The most current in one circuit.")
    )
    price_field: str | None = setting(
        None, Text(), tr("Cost per km"), tip=tr("Without it, you type the prices below.")
    )


def catalogue_rows(sample: Sample, fields: dict[str, Any]) -> list[dict[str, str]]:
    """Return the text of each named row's cells, by the catalogue's settings.

    Raise InputError if a field other than the price is not chosen, or if a name is repeated.
    """
    columns = {}
    for field, name in _SETTINGS.items():
        if column := sample.column(fields.get(field)):
            columns[name] = [text.strip() for text in column.texts]
        elif field != "price_field":
            label = ConductorTable.__dataclass_fields__[field].metadata["label"]
            raise InputError(tr("Choose the table's field for “{label}”.").format(label=label))
    rows: dict[str, dict[str, str]] = {}
    for cells in zip(*columns.values()):
        row = dict(zip(columns, cells))
        if row["name"] and rows.setdefault(row["name"], row) != row:
            text = tr("“{table}” has two different rows named “{name}”. Filter one of them out.")
            raise InputError(text.format(table=sample.title, name=row["name"]))
    return list(rows.values())

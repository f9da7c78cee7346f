"""Listing the study, which is the settings of a run, in tables for the report and the workbook.

Labels and units come from the metadata of the settings' dataclass fields.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from ....i18n import tr
from ...model.site import Site
from ...study.assumptions import Economics, LeadYears
from ...study.fields import Choice, Flag, Number, Settings
from ...study.layers import Layer
from ...study.rules import SiteRule
from ...study.schema import Study
from ..formats.columns import TEXT, Column, ResultTable

_CATALOGUES = ("transformers", "conductors")
# These settings of the network have no effect on a study with existing lines.
_WITHOUT_LINES = ("existing_feeders", "connected_areas")
_CALENDAR_YEARS = ("first_year", "from_year")


class _SettingRow(NamedTuple):
    """One row of the table of assumptions. `part` names the group that the setting is in."""

    part: str
    label: str
    text: str


class _Wording(NamedTuple):
    """What names a site or a pin by its id, and turns a year of the plan into a calendar year."""

    site_names: dict[str, str]
    economics: Economics
    supply_points: Collection[str]


def assumption_tables(study: Study, sites: Sequence[Site]) -> dict[str, ResultTable]:
    """Return the table of settings and the catalogues of transformers and conductors, by key.

    `sites` give their names to the study's rules and pins.
    """
    supply_points = (study.anchors.supply_points if study.anchors else None) or {}
    wording = _Wording({site.id: site.name for site in sites}, study.economics, supply_points)
    rows = list(_setting_rows(study, tr("Study"), wording))
    if study.lines:
        fields = {x.name: x.metadata["label"] for x in dataclasses.fields(study.network)}
        rows = [row for row in rows if row.label not in map(fields.get, _WITHOUT_LINES)]
    return {
        "assumptions": ResultTable(
            tr("Assumptions"),
            [Column(tr("Part")), Column(tr("Setting")), Column(tr("Value"))],
            rows,
        ),
        "transformers": _catalogue(tr("Transformer catalogue"), study.transformers),
        "conductors": _catalogue(tr("Conductor catalogue"), study.conductors),
    }


def _catalogue(title: str, rows: Sequence[Settings]) -> ResultTable:
    """Return a table of the rows. A setting that no row has gets no column."""
    fields = [
        field
        for field in dataclasses.fields(rows[0])
        if any(getattr(row, field.name) is not None for row in rows)
    ]
    columns = [
        Column(
            f"{field.metadata['label']} {field.metadata['unit']}".strip(),
            ",.10g" if isinstance(field.metadata["rule"], Number) else TEXT,
        )
        for field in fields
    ]

    def cell(row: Settings, field: dataclasses.Field) -> Any:
        value = getattr(row, field.name)
        return (tr("yes") if value else "") if isinstance(field.metadata["rule"], Flag) else value

    return ResultTable(title, columns, [tuple(cell(row, x) for x in fields) for row in rows])


def _setting_rows(settings: Settings, part: str, wording: _Wording) -> Iterator[_SettingRow]:
    """Yield a row for every setting that has a label and a value, and then those of nested groups.

    The catalogues are left out, because they have tables of their own.
    """
    if isinstance(settings, Layer) and settings.source:
        yield _SettingRow(part, tr("Layer"), settings.title)
    nested = []
    for field in dataclasses.fields(settings):
        value = getattr(settings, field.name)
        label = field.metadata["label"]
        if value in (None, "", "auto") or not label or not settings.uses(field.name):
            continue
        if isinstance(value, dict) and isinstance(settings, Layer):  # what its codes mean
            meaning = {"rule": field.metadata["rule"].rule}
            for code, entry in value.items():
                yield _SettingRow(label, code or tr("(blank)"), _value_text(entry, meaning))
        elif isinstance(value, dict):
            yield from (_override_row(label, *entry, wording) for entry in value.items())
        elif isinstance(value, (Settings, tuple)):
            if field.name not in _CATALOGUES:
                groups = value if isinstance(value, tuple) else (value,)
                nested += [(group, label) for group in groups]
        elif isinstance(settings, LeadYears):
            yield _SettingRow(part, label, str(wording.economics.calendar_year(max(value, 1))))
        elif field.name in _CALENDAR_YEARS:
            yield _SettingRow(part, label, str(value))
        else:
            yield _SettingRow(part, label, _value_text(value, field.metadata))
    for group, label in nested:
        yield from _setting_rows(group, label, wording)


def _override_row(part: str, key: str, entry: SiteRule | str, wording: _Wording) -> _SettingRow:
    """Return the row of a site's rule, or of the pin that ties a load point to a site."""
    names = wording.site_names
    if isinstance(entry, str):
        label = tr("Supply point {id}") if key in wording.supply_points else tr("Load point {id}")
        return _SettingRow(part, label.format(id=key), names.get(entry, entry))
    texts = (f"{row.label}: {row.text}" for row in _setting_rows(entry, "", wording))
    return _SettingRow(part, names.get(key, key), "; ".join(texts))


def _value_text(value: Any, metadata: Any) -> str:
    """Return a setting's value as the planner reads it, with its unit."""
    if isinstance(metadata["rule"], Choice):
        return metadata["rule"].labels[value]
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, (int, float)):
        return f"{value * (100 if metadata['unit'] == '%' else 1):,.10g} {metadata['unit']}".strip()
    return str(value)

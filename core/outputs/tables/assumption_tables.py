"""Every assumption of a study, as tables."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

from ....i18n import tr
from ...study.fields import Choice, Settings
from ...study.layers import Layer
from ...study.schema import Study
from ..formats.columns import Column, Table

_CATALOGUES = ("transformers", "conductors")


def assumption_tables(study: Study) -> dict[str, Table]:
    return {
        "assumptions": Table(
            tr("Assumptions"),
            [Column(tr("Part")), Column(tr("Setting")), Column(tr("Value"))],
            list(_settings(study, tr("Study"))),
        ),
        "transformers": _catalogue(tr("Transformer catalogue"), study.transformers),
        "conductors": _catalogue(tr("Conductor catalogue"), study.conductors),
    }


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

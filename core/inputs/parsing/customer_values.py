"""Reads the fields that tie a customer to today's network: its supplier, scale and first year."""

from __future__ import annotations

import re

import numpy as np

from ....i18n import tr
from ...study.assumptions import Economics
from ...study.layers import CustomerLayer
from .numbers import read_numbers
from .table import Table
from .texts import read_texts

_MOST_SCALE = 1e9
_EARLIEST_YEAR = 1900
# A year alone, which a spreadsheet may show as 2,029, or within a date such as 2029-03-01 or
# 1.3.2029.
_YEAR = re.compile(
    r"(\d[,.\s']?\d{3})(?:[.,]0+)?|(\d{4})[-/.]\d.*|\d\d?[-/.](?:\d\d?[-/.])?(\d{4})"
)


def read_suppliers(table: Table, field: str | None) -> list[str] | str:
    """Return the text that names each row's substation, which is empty if there is none."""
    return read_texts(table, field) if field else ""


def read_scale(table: Table, field: str | None) -> np.ndarray | float:
    """Return each row's own factor on its demand, which is 1 for a blank."""
    if not field:
        return 1.0
    factors = read_numbers(table, field)
    for position in np.flatnonzero((factors < 0) | (factors > _MOST_SCALE))[:1]:
        problem = tr("“{field}” cannot be {value:g}. Give a factor from 0 up, or leave it blank.")
        raise table.row_error(position, problem.format(field=field, value=factors[position]))
    return np.where(np.isnan(factors), 1, factors)


def read_has_transformer(table: Table, field: str | None) -> np.ndarray | bool:
    """Tell whether each row has a transformer of its own, as all but those with a 0 do."""
    return read_numbers(table, field) != 0 if field else True


def read_start_years(table: Table, layer: CustomerLayer, economics: Economics) -> np.ndarray | int:
    """Return the plan's year from which each row draws power. A past year gives 0."""
    today, last = economics.calendar_year(0), economics.calendar_year(economics.years)
    if (layer.from_year or 0) > last:
        problem = tr(
            "it draws power from {year}, but the study ends in {last}. Give an earlier year."
        )
        raise table.error(problem.format(year=layer.from_year, last=last))
    field, if_blank = layer.year_field, max((layer.from_year or 0) - today, 0)
    if not field:
        return if_blank
    texts, first, place = np.unique(
        read_texts(table, field), return_index=True, return_inverse=True
    )
    years = np.full(len(texts), if_blank)
    for number in first.argsort():
        if (text := str(texts[number])) in ("", "0"):
            continue
        match = _YEAR.fullmatch(text)
        year = int(re.sub(r"\D", "", next(filter(None, match.groups())))) if match else 0
        if not _EARLIEST_YEAR <= year <= last:
            problem = tr(
                "“{value}” is no year of the study, which runs from {today} to {last}. Give a "
                "calendar year up to {last}, lengthen the horizon, or leave it blank."
            )
            raise table.row_error(first[number], problem.format(value=text, today=today, last=last))
        years[number] = max(year - today, 0)
    return years[place]

"""Building the tables of today's feeders if nothing is done, and of the room at their nodes."""

from __future__ import annotations

import math

import pandas as pd

from ....i18n import tr
from ...model.needs import FeederNeed, Needs
from ..formats.columns import COLUMNS, YEAR, Column, ResultTable

_LOADING, _VOLTAGE, _ROOM = ".0%", ".3f", ",.2f"


def worst_feeders_first(needs: Needs) -> list[FeederNeed]:
    """Order the feeders by their first year over a limit, and then by their highest loading."""

    def rank(need: FeederNeed) -> tuple[float, float]:
        year = need.first_overload_year
        return math.inf if year is None else year, -max(x or 0 for x in need.loading)

    return sorted(needs.feeders, key=rank)


def feeder_needs_table(needs: Needs) -> ResultTable:
    """Return a row for each feeder, the worst first."""
    year = needs.last_year
    columns = [
        Column(tr("Feeder")),
        Column(tr("Over a limit from"), YEAR),
        Column(tr("Which limit")),
        Column(tr("Loading today"), _LOADING),
        Column(tr("Loading in {year}").format(year=year), _LOADING),
        Column(tr("Lowest voltage today (pu)"), _VOLTAGE),
        Column(tr("Lowest voltage in {year} (pu)").format(year=year), _VOLTAGE),
        Column(tr("Room today, best node (MVA)"), _ROOM),
        Column(tr("Room today, worst node (MVA)"), _ROOM),
    ]
    rows = [
        (
            need.id,
            needs.calendar_year(need.first_overload_year),
            need.limits_text or None,
            need.loading[0],
            need.loading[-1],
            need.lowest_voltage_pu[0],
            need.lowest_voltage_pu[-1],
            need.most_hosting_mva,
            need.least_hosting_mva,
        )
        for need in worst_feeders_first(needs)
    ]
    return ResultTable(tr("Feeders if nothing is done"), columns, rows)


def feeder_years_table(needs: Needs) -> ResultTable:
    """Return a row for each feeder and year."""
    columns = [
        Column(tr("Feeder")),
        Column(tr("Substation")),
        Column(tr("Year"), YEAR),
        Column(tr("Load (MVA)"), _ROOM),
        Column(tr("Loading"), _LOADING),
        Column(tr("Lowest voltage (pu)"), _VOLTAGE),
    ]
    names = {need.id: need.name for need in needs.substations}
    rows = [
        (need.id, names[need.substation], needs.calendar_year(year), *figures)
        for need in needs.feeders
        for year, figures in enumerate(zip(need.load_mva, need.loading, need.lowest_voltage_pu))
    ]
    return ResultTable(tr("Feeders by year"), columns, rows)


def feeder_sheets(needs: Needs | None, hosting: pd.DataFrame | None) -> list[ResultTable]:
    """Return the workbook's tables of any feeders, with the rows of the layer "today_hosting"."""
    if needs is None or hosting is None:
        return []
    names = [name for name in hosting.columns if name != "geometry"]
    rows = list(hosting[names].itertuples(index=False, name=None))
    nodes = ResultTable(tr("Room at today's nodes"), [COLUMNS[name] for name in names], rows)
    return [feeder_needs_table(needs), feeder_years_table(needs), nodes]

"""Building the tables that start from today: the need, the headroom and the load that moves.

They need only the records of a saved result. A plan that did not record its headroom or today's
suppliers gets tables without rows.
"""

from __future__ import annotations

import math
from collections.abc import Collection

from ....i18n import tr
from ...model.capacity import SubstationYear
from ...model.needs import Needs
from ...model.plan import LoadPoint, Plan
from ..formats.columns import COLUMNS, MVA, SUPPLIER_SOURCES, YEAR, Column, ResultTable


def needs_table(needs: Needs) -> ResultTable:
    """Return a row for each of `needs.substations`, with the first year over each limit."""
    columns = [
        Column(tr("Substation")),
        Column(tr("Capacity (MVA)"), ",g"),
        Column(tr("Loading limit (MVA)"), MVA),
        Column(tr("Firm capacity (MVA)"), MVA),
        Column(tr("Load today (MVA)"), MVA),
        Column(tr("Load in {year} (MVA)").format(year=needs.last_year), MVA),
        Column(tr("Over its limit from"), YEAR),
        Column(tr("Over firm from"), YEAR),
        Column(tr("Over capacity from"), YEAR),
        Column(tr("A feeder over a limit from"), YEAR),
        Column(tr("Today's customers")),
    ]
    rows = [
        (
            need.name,
            need.capacity_mva,
            need.limit_mva,
            need.firm_mva,
            need.load_mva[0],
            need.load_mva[-1],
            needs.calendar_year(need.first_overload_year),
            needs.calendar_year(need.first_over_firm_year),
            needs.calendar_year(need.first_over_capacity_year),
            needs.calendar_year(need.first_feeder_overload_year),
            SUPPLIER_SOURCES[need.is_inferred],
        )
        for need in needs.substations
    ]
    return ResultTable(tr("If nothing is done"), columns, rows)


def headroom_table(plan: Plan, first_year: int) -> ResultTable:
    """Return each substation's load and headroom in each year, with and without the plan.

    The figures are blank where a substation is not in service. `first_year` is the calendar year
    in which the plan begins.
    """
    needs, order = plan.needs, {site: place for place, site in enumerate(plan.site_names())}
    keys = {(x.substation, x.year) for x in (*plan.headroom, *(needs.headroom() if needs else ()))}
    return _headroom_table(plan, first_year, sorted(keys, key=lambda key: (order[key[0]], key[1])))


def _headroom_table(plan: Plan, first_year: int, keys: list[tuple[str, int]]) -> ResultTable:
    """Return a row for each of the `keys`, which are a substation's id and a year."""
    needs, names = plan.needs, plan.site_names()
    columns = [
        Column(tr("Substation")),
        Column(tr("Year"), YEAR),
        Column(tr("Load with the plan (MVA)"), MVA),
        Column(tr("Headroom with the plan (MVA)"), MVA),
        Column(tr("Firm headroom with the plan (MVA)"), MVA),
    ]
    cases = [plan.headroom]
    if needs:
        cases.append(needs.headroom())
        columns += [
            Column(tr("Load without it (MVA)"), MVA),
            Column(tr("Headroom without it (MVA)"), MVA),
            Column(tr("Firm headroom without it (MVA)"), MVA),
            Column(tr("Today's customers")),
        ]
    sources = {x.id: SUPPLIER_SOURCES[x.is_inferred] for x in (needs.substations if needs else ())}
    figures = [{(row.substation, row.year): row for row in case} for case in cases]
    rows = [
        (
            names[site],
            first_year + year - 1,
            *(value for case in figures for value in _headroom_cells(case.get((site, year)))),
            *([sources.get(site)] if needs else []),
        )
        for site, year in keys
    ]
    return ResultTable(tr("Headroom"), columns, rows)


def last_headroom_table(plan: Plan, is_firm: bool) -> ResultTable:
    """Return the last year of `headroom_table`, with the least room first and the retired last."""
    year = max(row.year for row in plan.headroom)
    room = {row.id: row.room_mva(is_firm) for row in plan.substations}
    keys = [(site, year) for site in sorted(plan.site_names(), key=lambda x: room.get(x, math.inf))]
    table = _headroom_table(plan, 1, keys)  # its column of years is dropped
    return ResultTable(
        table.title,
        [table.columns[0], *table.columns[2:]],
        [(row[0], *row[2:]) for row in table.rows],
    )


def needs_headroom_table(needs: Needs) -> ResultTable:
    """Return each existing substation's load and headroom in each year, if nothing is done."""
    columns = [Column(tr("Substation")), Column(tr("Year"), YEAR)]
    columns += [COLUMNS[name] for name in ("load_mva", "headroom_mva", "firm_headroom_mva")]
    columns.append(Column(tr("Today's customers")))
    by_id = {need.id: need for need in needs.substations}
    rows = [
        (
            by_id[row.substation].name,
            needs.calendar_year(row.year),
            *_headroom_cells(row),
            SUPPLIER_SOURCES[by_id[row.substation].is_inferred],
        )
        for row in needs.headroom()
    ]
    return ResultTable(tr("Headroom"), columns, rows)


def _headroom_cells(row: SubstationYear | None) -> tuple[float | None, ...]:
    return (row.load_mva, row.headroom_mva, row.firm_headroom_mva) if row else (None, None, None)


def moved_load_table(plan: Plan) -> ResultTable:
    """Return the last year's load that moves between each two substations, the largest first.

    It ends in a total, and has no rows if nothing moves.
    """
    columns = [
        Column(tr("From")),
        Column(tr("To")),
        Column(tr("Demand (MVA)"), MVA),
        Column(tr("Customers"), ",.0f"),
        Column(tr("Today's supplier")),
    ]
    names, inferred = plan.site_names(), set(plan.needs.inferred if plan.needs else ())
    moves: dict[tuple[str, str], list[LoadPoint]] = {}
    today = plan.needs.assignment if plan.needs else plan.assignment
    for point in plan.moved_load():
        moves.setdefault((today[point.id], plan.assignment[point.id]), []).append(point)
    rows = [
        (names[before], names[after], *_sums(points), _source(points, inferred))
        for (before, after), points in sorted(moves.items(), key=lambda move: -_sums(move[1])[0])
    ]
    if moves:
        rows.append((tr("Total"), "", *_sums([x for group in moves.values() for x in group]), ""))
    return ResultTable(tr("Load that moves"), columns, rows, ends_in_total=bool(rows))


def _sums(points: Collection[LoadPoint]) -> tuple[float, int]:
    return sum(point.mva for point in points), sum(point.customers for point in points)


def _source(points: Collection[LoadPoint], inferred: set[str]) -> str:
    kinds = {point.id in inferred for point in points}
    return tr("partly inferred") if len(kinds) > 1 else SUPPLIER_SOURCES[kinds.pop()]

"""Building the tables that start from today: the need, the headroom and the load that moves.

They need only the records of a saved result. A plan that did not record its headroom or today's
suppliers gets tables without rows.
"""

from __future__ import annotations

from collections.abc import Collection

from ....i18n import tr
from ...model.capacity import SubstationYear
from ...model.needs import Needs
from ...model.plan import LoadPoint, Plan
from ..formats.columns import MVA, SUPPLIER_SOURCES, YEAR, Column, ResultTable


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


def headroom_table(plan: Plan, first_year: int | None = None) -> ResultTable:
    """Return each substation's load and headroom in each year, with and without the plan.

    The figures are blank where a substation is not in service. Years are calendar years if
    `first_year` or the plan's needs date them, and are otherwise counted from 1.
    """
    needs, names = plan.needs, plan.site_names()
    first_year = first_year or (needs.first_year if needs else None)
    columns = [
        Column(tr("Substation")),
        Column(tr("Year") if first_year else tr("Year of the plan"), YEAR),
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
    order = {site: place for place, site in enumerate(names)}
    rows = [
        (
            names[site],
            (first_year or 1) + year - 1,
            *(value for case in figures for value in _headroom_cells(case.get((site, year)))),
            *([sources.get(site)] if needs else []),
        )
        for site, year in sorted(
            {key for case in figures for key in case}, key=lambda key: (order[key[0]], key[1])
        )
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
    for point in plan.load_points:
        before, after = today[point.id], plan.assignment[point.id]
        if before != after:
            moves.setdefault((before, after), []).append(point)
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

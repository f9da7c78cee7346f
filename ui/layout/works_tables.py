"""The printed tables of a plan on existing lines: its works, and what they achieve."""

from __future__ import annotations

import math

from qgis.core import QgsRectangle

from ...core.outputs.formats.columns import money_column
from ...core.outputs.tables.works_tables import outcome_table
from ...i18n import tr
from .content import Block, Table, cells
from .map_view import MapView


def works_list(view: MapView, site_id: str = "") -> Table:
    """Return a row for each work, or for each of one substation's, and their total."""
    study = view.result.study
    works = [x for x in view.result.plan.works or () if site_id in ("", x.substation)]
    cost = money_column(tr("Cost"), study.currency)
    rows = [
        cells(
            str(x.number),
            x.description,
            str(study.economics.calendar_year(x.year)),
            cost.show(x.cost),
        )
        for x in works
    ]
    if rows:
        total = cost.show(math.fsum(work.cost for work in works))
        rows.append(cells("", tr("Total"), "", total, bold=True))
    header = tr("No."), tr("Work"), tr("Year"), cost.label
    return Table(tr("Works, at today's prices"), header, rows, (1,))


def outcome(view: MapView) -> list[Block]:
    """Return the table of today's network beside the plan's, if the plan starts from lines."""
    plan = view.result.plan
    if not (plan.without_works and plan.with_works):
        return []
    currency = view.result.study.currency
    table = outcome_table(plan.without_works, plan.with_works, view.last_year, currency)
    # The page has room for a row for each figure, and not for a column.
    header, *rows = (
        [column.label, *map(column.show, values)]
        for column, *values in zip(table.columns, *table.rows)
    )
    return [Table(table.title, header, [cells(*row) for row in rows])]


def works_extents(view: MapView, site_id: str) -> list[QgsRectangle]:
    """Return the extents of a substation's works, of which a switch may lie outside its area."""
    roles = ("work_lines", "work_switches") if view.result.plan.works else ()
    rows = (row for role in roles for row in view.result.rows(role, substation=site_id))
    return [row.geometry().boundingBox() for row in rows]

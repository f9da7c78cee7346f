"""The printed tables of designed feeders: their list, and the bill of cable and bays."""

from __future__ import annotations

from qgis.core import QgsRectangle

from ...core.analysis.designed_years import feeder_years
from ...core.common.formatting import conductor_text
from ...core.outputs.formats.columns import money_column
from ...core.outputs.tables.feeder_tables import bill_table
from ...core.workflow.designed_plan import saved_network
from ...i18n import tr
from ..maps.themes import THEMES
from .content import Block, Cell, Note, Table, cells
from .map_view import MapView


def designed_feeders(view: MapView, site_id: str = "") -> Table:
    """Return a row for each feeder, or each of a substation's, beside any colour on the map."""
    sections = view.by_role.get("sections")
    theme = THEMES[view.colouring.theme]
    is_by_feeder = not theme.field if theme.role == "sections" else "works" not in view.by_role
    has_colours = sections in view.layers and is_by_feeder
    own = {"substation": site_id} if site_id else {}
    rows = [
        [
            Cell("", fill=row["colour"] if has_colours else ""),
            *cells(
                row["feeder"],
                conductor_text(row["conductor"], row["circuits"]),
                f"{row['load_mva']:,.1f}",
                f"{row['length_km']:,.1f}",
                _share(row["loading"], 0),
                _share(row["lowest_pu"], 1),
            ),
        ]
        for row in (view.flow or view.result).rows("feeders", **own)
    ]
    header = (
        "  ",
        tr("Feeder"),
        tr("First section"),
        tr("MVA"),
        tr("km"),
        tr("Loading"),
        tr("Voltage"),
    )
    title = tr("Feeders in {year}: highest loading, lowest voltage")
    return Table(title.format(year=view.last_year), header, rows, (1, 2))


def _share(value: object, decimals: int) -> str:
    """Return a percentage, or a dash where the power flow has no solution."""
    return f"{value:.{decimals}%}" if isinstance(value, float) else "–"


def feeder_extents(view: MapView, site_id: str = "") -> list[QgsRectangle]:
    """Return the extents of any designed feeders, which may leave their area to follow a street."""
    own = {"substation": site_id} if site_id else {}
    feeders = view.result.rows("feeders", **own) if view.result.plan.network else []
    return [row.geometry().boundingBox() for row in feeders]


def bill(view: MapView, site_id: str = "") -> list[Block]:
    """Return the bill of all designed feeders or of one substation's, if there are any."""
    plan, study = view.result.plan, view.result.study
    if plan.network is None or study.feeder_design is None:
        return []
    if (network := saved_network(plan)) is None:
        return [Note(tr("There is no bill of cable and bays, as network.json cannot be read."))]
    only = _sections_of(view, site_id) if site_id else None
    crossing_cost = study.barriers.crossing_cost if study.barriers else None
    table = bill_table(
        network, study.feeder_design, study.conductors, crossing_cost or 0, study.currency, only
    )
    *_, cost = table.columns
    rows = [
        cells(name, _quantity(quantity, unit), cost.show(amount), bold=quantity == "")
        for name, quantity, unit, _, amount in table.rows
    ]
    return [Table(money_column(table.title, study.currency).label, (), rows)] if rows[1:] else []


def _sections_of(view: MapView, site_id: str) -> set[str]:
    """Return the ids of a substation's sections, with the ties that its budget pays for.

    A tie is that of its work's substation, or else of the later of the two that it joins.
    """
    plan, rows = view.result.plan, view.result.rows
    if plan.works is not None:
        return {x for work in plan.works if work.substation == site_id for x in work.sections}
    year = feeder_years(plan)
    ties = (
        x
        for x in rows("sections", open=1)
        if max(x["from_substation"], x["to_substation"], key=year.__getitem__) == site_id
    )
    return {x["id"] for x in (*rows("sections", substation=site_id), *ties)}


def _quantity(quantity: float | str, unit: str) -> str:
    return f"{quantity:,.1f} {unit}" if isinstance(quantity, float) else str(quantity)

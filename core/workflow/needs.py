"""The run that builds nothing: what becomes of today's substations, without a search."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

import shapely

from ...i18n import tr
from ..common.atomic_files import new_folder
from ..common.errors import InputError
from ..common.progress import Monitor, Progress
from ..model.needs import Needs
from ..outputs.formats.geopackage import NEEDS_LAYERS_FILE, write_layers
from ..outputs.formats.needs_json import write_needs
from ..outputs.formats.xlsx import NEEDS_WORKBOOK_FILE, write_workbook
from ..outputs.layers.place_layers import place_layers
from ..outputs.layers.plan_layers import layer_of
from ..outputs.layers.today_layers import needs_layers
from ..outputs.report.needs_report import write_needs_report
from ..outputs.report.plan_report import REPORT_FILE
from ..outputs.tables.assumption_tables import assumption_tables
from ..outputs.tables.customer_table import customer_table
from ..outputs.tables.feeder_need_tables import feeder_sheets
from ..outputs.tables.today_tables import needs_headroom_table, needs_table
from ..study.file import STUDY_FILE, save_study
from ..study.schema import Study
from .hosting import todays_feeder_layers
from .prepare import PreparedStudy, prepare
from .unknown_conductors import refuse_unknown_conductors


def find_needs(study: Study, out: str | os.PathLike[str] | None = None) -> Needs:
    """Return what happens if nothing is built, and write it into the folder `out` if one is named.

    The study needs existing substations, but no candidates. Bad input raises InputError.
    """
    if out is None:
        return needs_into(study, None, Monitor())
    with new_folder(Path(out)) as folder:
        return needs_into(study, folder, Monitor())


def needs_into(study: Study, folder: Path | None, monitor: Monitor) -> Needs:
    """Work out the needs, and write their files into `folder`, which exists."""
    prepared = prepare(study, monitor)
    refuse_unknown_conductors(prepared.network_instance)
    needs = prepared.needs
    if needs is None:
        raise InputError(
            tr(
                "No site has transformers installed, so there is no network today. Choose the "
                "field that holds the existing substations' transformers."
            )
        )
    needs = replace(needs, warnings=prepared.warnings)
    if folder:
        monitor.report(Progress(tr("Writing the results"), 0.5))
        _write_result(needs, prepared, folder, monitor)
    return needs


def _write_result(needs: Needs, prepared: PreparedStudy, folder: Path, monitor: Monitor) -> None:
    """Write the layers, the workbook, the report, study.json and needs.json."""
    study, load_points = prepared.saved_study(), prepared.load_points
    layers = needs_layers(needs, load_points.ids, prepared.shapes)
    layers.update(place_layers(prepared.demand, prepared.context_layers))
    layers.update(todays_feeder_layers(prepared))
    customers = prepared.demand.customers
    columns = {"id": customers.ids, "mva": customers.demand_mva}
    layers["customers"] = layer_of(columns, shapely.points(customers.xy), needs.crs)
    write_layers(layers, folder / NEEDS_LAYERS_FILE, monitor)
    assumptions = assumption_tables(study, prepared.instance.sites)["assumptions"]
    tables = [
        needs_table(needs),
        needs_headroom_table(needs),
        *feeder_sheets(needs, layers.get("today_hosting")),
        customer_table(customers, load_points, needs),
        assumptions,
    ]
    write_workbook(tables, folder / NEEDS_WORKBOOK_FILE, monitor)
    write_needs_report(needs, study, layers, assumptions, folder / REPORT_FILE)
    save_study(study, folder / STUDY_FILE)
    write_needs(needs, folder)

"""The run that shows the existing lines as they stand: their power flow, and what is wrong."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from ...i18n import tr
from ..analysis.substation_outages import SubstationOutages
from ..common.atomic_files import new_folder
from ..common.errors import InputError
from ..common.progress import Monitor, Progress
from ..evaluation.standing_network import evaluate_as_it_stands
from ..model.flow import Flow, flow_of
from ..model.network import ExistingNetwork, Network
from ..model.network_evaluation import Violation
from ..outputs.formats.flow_json import write_flow
from ..outputs.formats.geopackage import FLOW_LAYERS_FILE, write_layers
from ..outputs.formats.network_json import write_network
from ..outputs.formats.xlsx import FLOW_WORKBOOK_FILE, write_workbook
from ..outputs.layers.flow_layers import flow_layers
from ..outputs.layers.place_layers import place_layers
from ..outputs.report.flow_report import write_flow_report
from ..outputs.report.outage_claims import transfer_share_warnings
from ..outputs.report.plan_report import REPORT_FILE
from ..outputs.report.restoration_claims import restoration_warnings
from ..outputs.tables.assumption_tables import assumption_tables
from ..outputs.tables.network_tables import network_tables
from ..outputs.tables.reliability_tables import reliability_table
from ..study.assumptions import Economics
from ..study.file import STUDY_FILE, save_study
from ..study.schema import Study
from .hosting import hosting_layers
from .network_instance import yearly_power
from .prepare import PreparedStudy, prepare
from .switching_sheets import switching_sheets
from .unknown_conductors import refuse_unknown_conductors, unknown_conductors_text


def run_flow(
    study: Study, out: str | os.PathLike[str] | None = None, *, year: int | None = None
) -> Flow:
    """Run the power flow of the existing lines, and write the folder `out` if one is named.

    `year` is a calendar year, or a year of the plan, where 0 is today. It is the horizon by
    default. Broken limits are listed in the result, and raise nothing. Bad input raises InputError.
    """
    if out is None:
        return flow_into(study, None, Monitor(), year)
    with new_folder(Path(out)) as folder:
        return flow_into(study, folder, Monitor(), year)


def flow_into(
    study: Study,
    folder: Path | None,
    monitor: Monitor,
    year: int | None = None,
    allow_unknown_conductors: bool = False,
) -> Flow:
    """Run the power flow in a year, and write its files into `folder`, which exists.

    Unknown conductors raise InputError unless they are allowed. They are then the first violation,
    their feeders have no result, and the files show them among the findings.
    """
    if not study.lines:
        raise InputError(
            tr("The study has no existing lines. Choose their layer (lines) to run a power flow.")
        )
    year = _plan_year(year, study.economics)
    prepared = prepare(study, monitor)
    instance, crs = prepared.designed_for, prepared.demand.crs
    today = cast(ExistingNetwork, instance.existing).network
    if not allow_unknown_conductors:
        refuse_unknown_conductors(instance)
    monitor.report(Progress(tr("Running the power flow"), 0.4))
    checked = evaluate_as_it_stands(instance, network_in_year(prepared, today, year), monitor)
    if text := unknown_conductors_text(instance):
        checked = replace(checked, violations=(Violation(text), *checked.violations))
    flow = flow_of(checked, year, study.economics.calendar_year(year), prepared.warnings)
    monitor.report(Progress(tr("Checking the outages of the substations"), 0.45))
    losses = SubstationOutages(instance, checked, monitor)
    outages = losses.summaries()
    names = {site.id: site.name for site in instance.sites if site.id in checked.substations}
    warnings = flow.warnings + restoration_warnings(checked.faults)
    warnings += transfer_share_warnings(outages, names, study.network.firm)
    flow = replace(flow, warnings=warnings, outages=outages, site_names=names)
    findings = checked.existing.findings if checked.existing else ()
    if folder:
        monitor.report(Progress(tr("Writing the results"), 0.5))
        layers = flow_layers(checked, instance, crs)
        layers.update(hosting_layers(prepared, today, year))
        layers.update(place_layers(prepared.demand, prepared.context_layers))
        switching = switching_sheets(instance, checked, losses.plans(), layers, monitor)
        write_layers(layers, folder / FLOW_LAYERS_FILE, monitor)
        save_study(study := prepared.saved_study(), folder / STUDY_FILE)
        tables = assumption_tables(study, instance.sites)
        assumptions = [tables["conductors"], tables["assumptions"]]
        sheets = [
            reliability_table(checked.reliability, checked.feeders),
            *network_tables(layers, names).values(),
        ]
        write_workbook([*sheets, *switching, *assumptions], folder / FLOW_WORKBOOK_FILE, monitor)
        write_flow_report(flow, findings, study, layers, assumptions, folder / REPORT_FILE)
        write_network(checked, crs, folder)
        write_flow(flow, crs, folder)
    return flow


def _plan_year(year: int | None, economics: Economics) -> int:
    """Return the year of the plan that a user means, or raise InputError."""
    today, horizon = economics.calendar_year(0), economics.years
    if year is None:
        return horizon
    for first in (0, today):
        if year in range(first, first + horizon + 1):
            return int(year) - first
    message = tr(
        "The year {year!r} is not in the study. Give one from {today} to {last}, or from 0 for "
        "today to {horizon} for the horizon."
    )
    raise InputError(message.format(year=year, today=today, last=today + horizon, horizon=horizon))


def network_in_year(prepared: PreparedStudy, network: Network, year: int) -> Network:
    """Return a network with the demand of a year, and the customers who are there by then."""
    customers, points = prepared.demand.customers, prepared.designed_for.supply_points
    is_later = (customers.start_year > year) & (customers.demand_mva > 0)
    counts = points.customers - np.bincount(points.of_customer, customers.count * is_later)
    power = yearly_power(customers, points, prepared.study.economics.years)[year]
    loads = dict(zip(points.ids, zip(power.tolist(), counts.astype(int).tolist())))
    nodes = (
        replace(node, power=load[0], customers=load[1]) if (load := loads.get(node.id)) else node
        for node in network.nodes
    )
    return replace(network, nodes=tuple(nodes))

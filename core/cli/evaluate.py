"""Carries out `evaluate`, which prices a given plan or network and lists what it violates."""

from __future__ import annotations

from pathlib import Path

from ...i18n import tr
from ..analysis.contingency import run_contingencies
from ..analysis.substation_outages import SubstationOutages
from ..anchoring.plans import follow_plan
from ..common.errors import NoFeasiblePlan
from ..common.progress import NO_MONITOR
from ..evaluation.evaluate import evaluate
from ..model.given_plan import read_given_plan
from ..model.instance import NO_SUPPLIER
from ..outputs.formats.plan_json import find_network, plan_path
from ..outputs.report.outage_claims import transfer_share_warnings
from ..outputs.tables.outage_table import outage_table
from ..study.schema import Study
from ..workflow.given_network import evaluate_network_file
from ..workflow.prepare import prepare
from .printouts import print_costs, print_network, warn
from .terminal import table_text


def print_evaluation(study: Study, path: Path) -> None:
    """Print the costs and violations. A plan that has a network is judged by that network.

    Any violation raises NoFeasiblePlan.
    """
    if file := find_network(path):
        violations, verdict = _print_network(study, file), tr("The network meets every limit.")
    else:
        violations, verdict = _print_plan(study, plan_path(path)), tr("The plan meets every limit.")
    if violations:
        print("", *violations, sep="\n", flush=True)
        raise NoFeasiblePlan(tr("Limits broken: {count:,}.").format(count=len(violations)))
    print("\n" + verdict)


def _print_network(study: Study, file: Path) -> list[str]:
    """Print a network's figures, and its outages if it meets the limits. Return its violations."""
    evaluation, warnings, instance = evaluate_network_file(study, file, NO_MONITOR)
    warn(warnings)
    print_network(evaluation, study.currency)
    if not evaluation.violations:
        outages = SubstationOutages(instance, evaluation).summaries()
        site_names = {site.id: site.name for site in instance.sites}
        print("\n" + table_text(outage_table(outages, site_names)))
        warn(transfer_share_warnings(outages, site_names, study.network.firm))
    return [violation.text for violation in evaluation.violations]


def _print_plan(study: Study, file: Path) -> list[str]:
    """Print a plan's costs and outages, and return its violations."""
    given = read_given_plan(file)
    prepared = prepare(study, NO_MONITOR, given)
    given, warnings = follow_plan(given, prepared.ground)
    decisions = given.decisions(prepared.instance)
    evaluation = evaluate(prepared.instance, decisions)
    warn([*prepared.warnings, *warnings])
    if study.feeder_design:
        warn([tr("This plan has no network, so it is priced with a feeder to each load point.")])
    print_costs(evaluation.costs, study.currency)
    if NO_SUPPLIER not in decisions.assignment and evaluation.substations:
        outages = run_contingencies(prepared.instance, decisions, evaluation, NO_MONITOR)
        site_names = {site.id: site.name for site in prepared.instance.sites}
        print("\n" + table_text(outage_table(outages, site_names)))
    return [violation.text for violation in evaluation.violations]

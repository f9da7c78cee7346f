"""Prints results to standard output, and warnings to standard error."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace

from ...i18n import tr
from ..common.formatting import money
from ..model.evaluation import Costs
from ..model.flow import Flow
from ..model.needs import Needs
from ..model.network import ExistingNetwork
from ..model.network_evaluation import NETWORK_COST_LABELS, NetworkCosts, NetworkEvaluation
from ..model.plan import COST_LABELS, Plan
from ..outputs.report.flow_summary import flow_figures, flow_headline
from ..outputs.report.needs_summary import needs_headline, worst_first
from ..outputs.report.summary import headline, investment_lines, remarks
from ..outputs.report.works_summary import dearest, without_works_sentence
from ..outputs.tables.backfeed_table import backfeed_figures, backfeed_remarks, backfeed_table
from ..outputs.tables.budget_tables import budget_table, total_table
from ..outputs.tables.feeder_need_tables import feeder_needs_table
from ..outputs.tables.flow_tables import findings_table, flow_table
from ..outputs.tables.option_texts import option_remark, option_sentence
from ..outputs.tables.outage_table import outage_table
from ..outputs.tables.today_tables import needs_table
from ..study.schema import Study
from .terminal import table_text

_MOST_WORKS = 20


def print_plan(plan: Plan, study: Study) -> None:
    """Print what to build, the budget, the total and any other options."""
    currency, first_year = study.currency, study.economics.calendar_year(1)
    lines = investment_lines(plan, first_year) if plan.works is None else _works(plan, study)
    works = [f"  {line}" for line in lines]
    options = [
        f"  {option_sentence(plan, option, currency)}. {option_remark(plan, option)}".rstrip()
        for option in plan.alternatives or ()
    ]
    blocks = [
        "\n".join([headline(plan, currency), *works]),
        without_works_sentence(plan),
        table_text(budget_table(plan, first_year, currency))
        if plan.budget or plan.works is None
        else "",
        table_text(total_table(plan, currency)),
        "\n".join([tr("Options (the best found, not proven)"), *options]) if options else "",
        _backfeed(plan, currency),
        remarks(plan, currency),
    ]
    print(*filter(None, blocks), sep="\n\n")


def _backfeed(plan: Plan, currency: str) -> str:
    """Return the three modes of backfeed side by side, or "" if they were not compared."""
    if not (plan.network and plan.network.backfeed_options):
        return ""
    table = backfeed_table(plan.network.backfeed_options, currency)
    return "\n".join([table_text(backfeed_figures(table)), *backfeed_remarks(table)])


def _works(plan: Plan, study: Study) -> list[str]:
    """Return a line for each work, or for the dearest of many."""
    works, year_of = plan.works or (), study.economics.calendar_year
    shown = dearest(works, _MOST_WORKS)
    lines = [
        f"{x.number:>3}  {year_of(x.year)}  {money(x.cost, study.currency):>14}  {x.description}"
        for x in shown
    ]
    rest = tr("The report and the workbook have {count:,} more works, which cost less.")
    return lines + [rest.format(count=len(works) - len(shown))] * (len(shown) < len(works))


def print_needs(needs: Needs) -> None:
    """Print what happens if nothing is done, with the worst substations first."""
    table = needs_table(replace(needs, substations=worst_first(needs)))
    print(needs_headline(needs), table_text(table), sep="\n\n", end="\n\n")
    if needs.feeders:
        print(table_text(feeder_needs_table(needs)), end="\n\n")


def print_flow(flow: Flow) -> None:
    """Print the figures of the existing lines, their feeders and the limits that they break."""
    blocks = [
        "\n".join([flow_headline(flow), *flow_figures(flow)]),
        table_text(flow_table(flow)) if flow.feeders else "",
        table_text(outage_table(flow.outages, flow.site_names)) if flow.outages else "",
        "\n".join(flow.violations),
    ]
    print(*filter(None, blocks), sep="\n\n", end="\n\n")


def print_findings(existing: ExistingNetwork) -> None:
    """Print the size of the existing lines, and count the findings in their data by kind."""
    sections = existing.network.sections
    lines = [section for section in sections if not section.device]
    size = tr("{count:,} existing lines, of {km:,.1f} km. Open points: {open:,}.").format(
        count=len(lines),
        km=math.fsum(line.length_km for line in lines),
        open=sum(section.is_open for section in sections),
    )
    findings = tr("The checks of the lines and switches found nothing.")
    if existing.findings:
        findings = table_text(findings_table(existing.findings, with_first=False))
    print(size, findings, sep="\n\n", end="\n\n", flush=True)


def print_costs(costs: Costs | NetworkCosts, currency: str) -> None:
    """Print each term of the cost, to the cent."""
    labels = NETWORK_COST_LABELS if isinstance(costs, NetworkCosts) else COST_LABELS
    for term, label in labels.items():
        print(f"{label:20}{money(getattr(costs, term), currency, 2):>22}")


def print_network(evaluation: NetworkEvaluation, currency: str) -> None:
    """Print a network's costs, its size, its worst voltage and loading, and its reliability."""
    feeders, reliability = evaluation.feeders, evaluation.reliability
    print_costs(evaluation.costs, currency)
    size = tr("Substations: {substations:,}. Feeders: {feeders:,}, with {km:,.1f} km of line.")
    km = sum(feeder.length_km for feeder in feeders)
    print("\n" + size.format(substations=len(evaluation.substations), feeders=len(feeders), km=km))
    if feeders and not any(math.isnan(feeder.loss_kw) for feeder in feeders):
        worst = tr("The lowest voltage is {pu:.4f} pu, and the highest line loading {loading:.1%}.")
        lowest_pu = min(feeder.lowest_voltage_pu for feeder in feeders)
        print(worst.format(pu=lowest_pu, loading=max(feeder.loading for feeder in feeders)))
    faults = tr(
        "SAIFI is {saifi:.3f} interruptions and SAIDI {saidi_hours:.3f} hours for each customer "
        "and year, with {unserved_mwh:,.1f} MWh unserved."
    )
    print(faults.format(**asdict(reliability)))


def warn(warnings: Sequence[str]) -> None:
    """Print each warning on a line of its own."""
    for warning in warnings:
        print(tr("Warning: {text}").format(text=warning), file=sys.stderr)

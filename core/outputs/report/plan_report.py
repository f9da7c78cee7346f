"""Writing report.html: the plan for a budget meeting, in one printable file.

The report has a recommendation, a map, the tables, how close the plan is proved to be to the
cheapest one, the warnings, and the assumptions of the study (the settings of the run).
"""

from __future__ import annotations

from datetime import date
from pathlib import Path

from ....i18n import tr
from ....version import __version__
from ...common.formatting import money
from ...model.plan import Plan
from ...study.assumptions import FirmCapacity
from ...study.schema import Study
from ..formats.columns import ResultTable
from ..layers.plan_layers import Layers
from ..tables.plan_tables import bill_total
from .claims import gap_sentence
from .html_page import bullets, element, table_section, write_page
from .summary import headline, investment_lines, remarks
from .svg_map import plan_map

REPORT_FILE = "report.html"


def write_report(
    plan: Plan, study: Study, layers: Layers, tables: dict[str, ResultTable], folder: Path
) -> None:
    """Write report.html into `folder`.

    `tables` are those of `plan_tables` and `assumption_tables`, by their keys, in the order in
    which they are to appear.
    """
    made = tr("Made on {day} with Substation Planner {version}.")
    notes = {
        "costs": tr("Investment, and {years} years of running costs, at present value."),
        "bill": tr("At today's prices. Each load point is costed with a feeder of its own."),
        "substations": tr(
            "At the peak of year {years}. Limits: {loading:.0%} loading, a drop of {drop:.1%}."
        ),
        "energy": tr(
            "In year {years}. Energy not supplied is what faults are expected to cut off."
        ),
        "years": tr("Spending is on transformers and sites, at today's prices."),
        "outages": tr(
            "At the peak of year {years}. Whole load points move to any substation that reaches "
            "them, up to {emergency:.0%} loading. Ties for that are assumed, and are not costed."
        ),
    }
    figures = {
        "emergency": (study.network.firm or FirmCapacity()).emergency_loading,
        "years": study.economics.years,
        "loading": study.network.max_loading,
        "drop": study.network.max_voltage_drop,
    }
    sections = {
        key: table_section(table, notes.get(key, "").format(**figures))
        for key, table in tables.items()
        if key != "feeders"  # one row for each load point belongs in the workbook
    }
    appendix = [sections.pop(key) for key in ("assumptions", "transformers", "conductors")]
    parts = [
        element("p", made.format(day=date.today().isoformat(), version=__version__), "small"),
        *_recommendation(plan, study, bill_total(tables["bill"])),
        plan_map(layers),
        *sections.values(),
        element("h2", tr("How good the plan is")),
        element("p", _optimality_text(plan, study.currency)),
        element("h2", tr("Warnings")),
        bullets(plan.warnings) if plan.warnings else element("p", tr("There are none.")),
        *appendix,
    ]
    write_page(folder / REPORT_FILE, study.title, parts)


def _recommendation(plan: Plan, study: Study, to_build: float) -> list[str]:
    """Return the HTML of the opening section. `to_build` is the cost of the investment alone."""
    text = tr(
        "Of this, {cost} is to be spent on substations and feeders; the rest is what running them "
        "costs. The plan supplies {mva:,.1f} MVA to {customers:,} customers in year {years}, "
        "within every limit on voltage, current and loading."
    ).format(
        cost=money(to_build, study.currency),
        mva=sum(point.mva for point in plan.load_points),
        customers=sum(point.customers for point in plan.load_points),
        years=study.economics.years,
    )
    return [
        element("h2", tr("Recommendation")),
        element("p", headline(plan, study.currency), "lead"),
        bullets(investment_lines(plan), "works"),
        element("p", f"{text} {remarks(plan, study.currency)}"),
    ]


def _optimality_text(plan: Plan, currency: str) -> str:
    """Return sentences on the lower bound of the cost, and on the check of the plan."""
    sentences = [gap_sentence(plan)]
    if plan.lower_bound:
        text = tr("With these sites, rules and assumptions, no plan costs less than {cost}.")
        sentences.append(text.format(cost=money(int(plan.lower_bound), currency)))
    checked = tr("The costs and limits were checked again, apart from the search.")
    return " ".join([*sentences, checked])

"""The part that leads the report of a plan on existing lines: its works, with their map."""

from __future__ import annotations

from html import escape

from ....i18n import tr
from ...common.formatting import money
from ...model.plan import Plan
from ...model.works import WORK_LABELS, Work
from ...study.schema import Study
from ..formats.columns import COLUMNS, ResultTable
from ..layers.frames import Layers
from .claims import at_risk_warning, budget_caveat, years_model_sentence
from .html_page import element, paragraph, short_section
from .summary import headline
from .svg_works import works_map
from .works_summary import dearest, without_works_sentence

# Of a longer list, the report has only the dearest works.
_MOST_WORKS = 100


def works_sections(
    plan: Plan, study: Study, layers: Layers, tables: dict[str, ResultTable]
) -> list[str]:
    """Return the HTML on what to order, where, and what that achieves."""
    economics = study.economics
    warnings = tr("Warnings to read under Details: {count}.").format(count=len(plan.warnings))
    parts = [
        element("h2", tr("The works")),
        element("p", headline(plan, study.currency), "lead"),
        paragraph(
            without_works_sentence(plan),
            at_risk_warning(plan, economics),
            warnings if plan.warnings else "",
        ),
    ]
    outcome = short_section(tables["outcome"].turned(), *_outcome_notes(plan, study))
    if not plan.works:
        return [*parts, outcome]
    return [
        *parts,
        short_section(tables["works_by_kind"]._replace(title="")),
        works_map(layers),
        outcome,
        _list(plan, study),
    ]


def _outcome_notes(plan: Plan, study: Study) -> list[str]:
    limits = tr(
        "By balanced AC power flow. The limits are {line:.0%} of a conductor's rating, {site:.0%} "
        "of a substation's capacity, and {drop:.1%} from the nominal voltage."
    ).format(
        line=study.feeder_design.max_feeder_loading if study.feeder_design else 1,
        site=study.network.max_loading,
        drop=study.network.max_voltage_drop,
    )
    notes = [limits, tr("Firm capacity counts as a limit.") if study.network.firm else ""]
    if plan.without_works and plan.without_works.running_cost is None:
        notes.append(
            tr(
                "Without works, not all the demand is delivered. Those figures leave the rest out, "
                "and so have no cost to compare."
            )
        )
    return notes


def _list(plan: Plan, study: Study) -> str:
    """Return the table of works, in which each has its reason under its description."""
    works, first_year = plan.works or (), study.economics.calendar_year(1)
    shown = dearest(works, _MOST_WORKS)
    notes = [
        tr("At today's prices, in an order in which the network stays radial."),
        budget_caveat(plan, first_year),
        years_model_sentence(plan) if plan.stages else "",
        tr(
            "“Without works” is today's network, and “without it” is the plan in its last year "
            "with that one work left out. Leaving out several may break a limit."
        ),
        _switches_note(plan, study),
    ]
    if len(shown) < len(works):
        text = tr("These are the {shown} dearest of {count:,} works; the workbook has them all.")
        notes.append(text.format(shown=len(shown), count=len(works)))
    head = (
        element("th", COLUMNS["number"].label, "number")
        + "".join(element("th", x) for x in (tr("Year"), tr("Feeder"), tr("What and why")))
        + element("th", tr("Cost"), "number")
    )
    rows = "".join(_row(work, first_year) for work in shown)
    total = f'<td colspan="4">{escape(tr("All works"))}</td>'
    total += element("td", money(plan.investment, study.currency), "number")
    return (
        f"<section>{element('h3', tr('List of works'))}"
        f"{element('p', ' '.join(filter(None, notes)), 'small')}"
        f'<table class="list"><thead><tr>{head}</tr></thead>'
        f'<tbody>{rows}<tr class="total">{total}</tr></tbody></table></section>'
    )


def _row(work: Work, first_year: int) -> str:
    what = f"{element('b', WORK_LABELS[work.kind] + '.')} {escape(work.description)}"
    return (
        f"<tr>{element('td', str(work.number), 'number')}"
        f"{element('td', str(first_year + work.year - 1))}{element('td', work.feeder, 'brief')}"
        f"<td>{what}{element('div', work.reason, 'reason')}</td>"
        f"{element('td', money(work.cost, ''), 'number')}</tr>"
    )


def _switches_note(plan: Plan, study: Study) -> str:
    if not any(work.open or work.close for work in plan.works or ()):
        return ""
    if study.switches:
        return tr("Switching has no price, even where a line has no switch on record.")
    return tr(
        "The study has no layer of switches, so any line may be opened. Check that each has a "
        "switch, as none is priced."
    )

"""Writing report.html: the plan for a budget meeting, in one printable file.

It is written for the planner's superior, and so gives the need, the recommendation, the budget,
what changes for whom, the headroom and the other options before it comes to the details. A plan on
existing lines leads with its works.
"""

from __future__ import annotations

from pathlib import Path

from ....i18n import tr
from ...common.formatting import money, spoken_list
from ...common.remarks import split_warnings
from ...model.plan import Plan
from ...study.schema import Study
from ..formats.columns import ResultTable
from ..layers.frames import Layers
from ..tables.option_texts import options_sentence
from ..tables.today_tables import last_headroom_table
from .claims import (
    at_risk_warning,
    budget_caveat,
    firm_capacity_sentence,
    from_nothing_sentence,
    gap_sentence,
    years_model_sentence,
)
from .feeder_report import feeder_sections, siting_section
from .html_page import (
    MOST_ROWS,
    bullets,
    element,
    made_on,
    paragraph,
    short_section,
    write_page,
)
from .needs_report import firm_note, need_section
from .outage_claims import outage_sentence
from .plan_details import detail_sections
from .reliability_report import plan_reliability_sections
from .summary import headline, investment_lines, investment_sentence
from .svg_map import plan_map
from .works_report import works_sections

REPORT_FILE = "report.html"
_Tables = dict[str, ResultTable]


def write_report(plan: Plan, study: Study, layers: Layers, tables: _Tables, folder: Path) -> None:
    """Write report.html into `folder`.

    `tables` are those of `plan_tables` and `assumption_tables`, by their keys.
    """
    areas = plan_map(layers, study.economics.calendar_year(study.economics.years))
    if plan.works is None:
        opening = [*_need(plan, study, layers), *_recommendation(plan, study), areas]
        opening += _budget(plan, study, tables)
    else:
        opening = [*works_sections(plan, study, layers, tables), *_budget(plan, study, tables)]
        opening += need_section(plan.needs, study, layers) if plan.needs else ()
    parts = [
        made_on(),
        *opening,
        *(feeder_sections(plan.network, study, tables) if plan.network else ()),
        "" if plan.works is None else areas,
        *plan_reliability_sections(plan, study, layers, tables),
        *(_changes(plan, study, tables["moved"]) if plan.needs else ()),
        *_headroom(plan, study),
        *_reasons(plan, study.currency, tables),
        siting_section(plan, study, tables) if plan.network and plan.works is None else "",
        *detail_sections(plan, study, tables),
    ]
    write_page(folder / REPORT_FILE, study.title, parts)


def _need(plan: Plan, study: Study, layers: Layers) -> list[str]:
    if not plan.needs:
        text = tr("No substation exists yet, so none of the demand can be supplied without works.")
        return [element("h2", tr("The need")), element("p", text, "lead")]
    answer = tr("Recommended: {sentence}")
    answer = answer.format(sentence=investment_sentence(plan, study.currency))
    return need_section(
        plan.needs, study, layers, f"{answer} {from_nothing_sentence(plan)}".strip()
    )


def _recommendation(plan: Plan, study: Study) -> list[str]:
    economics = study.economics
    supplies = tr(
        "In {year} the plan supplies {mva:,.1f} MVA to {customers:,} customers, within every limit "
        "on voltage, current and loading. That is their demand, without feeder losses."
    ).format(
        mva=sum(point.mva for point in plan.load_points),
        customers=sum(point.customers for point in plan.load_points),
        year=economics.calendar_year(economics.years),
    )
    works = investment_lines(plan, economics.calendar_year(1))
    if len(works) > MOST_ROWS:
        rest = tr("Works at {count:,} more sites are in the workbook.")
        works = [*works[:MOST_ROWS], rest.format(count=len(works) - MOST_ROWS)]
    count = len(split_warnings(plan.warnings)[0])
    warnings = tr("Warnings to read under Details: {count}.").format(count=count)
    return [
        element("h2", tr("Recommendation")),
        element("p", headline(plan, study.currency), "lead"),
        bullets(works, "works"),
        paragraph(supplies, at_risk_warning(plan, economics), warnings if count else ""),
    ]


def _budget(plan: Plan, study: Study, tables: _Tables) -> list[str]:
    economics = study.economics
    notes = [tr("At today's prices."), budget_caveat(plan, economics.calendar_year(1))]
    if plan.works is not None:
        notes.append(tr("Lines that exist and are kept cost nothing."))
    elif plan.network:
        notes.append(tr("Every line and bay is priced as a new one, whatever exists today."))
        notes.append(tr("The feeders include their ties.") if "open_points" in tables else "")
        notes.append(years_model_sentence(plan) if plan.stages else "")
    elif plan.needs and study.network.existing_feeders:
        notes.append(tr("Feeders that exist and are kept cost nothing."))
    elif plan.needs:
        notes.append(
            tr("The study does not count today's feeders, so every feeder is priced as a new one.")
        )
    running = tr("The running costs are those of {years} years, at present value.")
    parts = [
        element("h2", tr("Budget")),
        short_section(tables["budget"]._replace(title=""), *notes, is_whole=True)
        if plan.budget or plan.works is None
        else paragraph(tr("Nothing is bought.")),
        short_section(tables["costs"], running.format(years=economics.years)),
    ]
    if plan.discounted_total is not None:
        text = tr(
            "That total counts the investment as if it were all spent now. With each item "
            "discounted from its own year, it is {cost}."
        )
        parts.append(paragraph(text.format(cost=money(plan.discounted_total, study.currency))))
    if years_at_risk := [stage.year for stage in plan.stages if stage.at_risk_mva]:
        note = tr("The load above a limit until the works are ready. There is none in later years.")
        firm = tr("Firm capacity counts as a limit.") if study.network.firm else ""
        table = tables["at_risk"]._replace(rows=tables["at_risk"].rows[: years_at_risk[-1]])
        parts.append(short_section(table, note, firm, is_whole=True))
    elif plan.stages:
        parts.append(paragraph(tr("With these build years, no load is at risk in any year.")))
    return parts


def _changes(plan: Plan, study: Study, moved: ResultTable) -> list[str]:
    heading = element("h2", tr("What changes for whom"))
    is_inferred = bool(plan.needs and plan.needs.inferred)
    caveat = tr("Where today's supplier is inferred, the real change may differ.")
    caveat = caveat if is_inferred else ""
    design = study.feeder_design
    is_named = not study.lines and any(layer.supplier_field for layer in study.customers)
    if design and design.supply_point_mva and is_named:
        merged = tr(
            "Merged customers count here as having their supply point's supplier today. The "
            "workbook gives each one's own, so its moves may differ."
        )
        caveat = f"{caveat} {merged}".strip()
    if not moved.rows:
        return [heading, paragraph(tr("Every customer keeps today's substation."), caveat)]
    *_, mva, customers, _ = moved.rows[-1]
    text = tr(
        "By {year}, {customers:,} of the {all:,} customers move to another substation, with "
        "{mva:,.1f} MVA. Their areas are hatched on the plan's map, and the workbook names them."
    ).format(
        year=study.economics.calendar_year(study.economics.years),
        customers=customers,
        all=sum(point.customers for point in plan.load_points),
        mva=mva,
    )
    if idle := [row.name for row in plan.substations if not row.load_mva]:
        text += " " + tr("No load is left at {sites}.").format(sites=spoken_list(idle))
    return [heading, paragraph(text, caveat), short_section(moved._replace(title=""))]


def _headroom(plan: Plan, study: Study) -> list[str]:
    year = study.economics.calendar_year(study.economics.years)
    is_firm = study.network.firm is not None
    roomiest = sorted(plan.substations, key=lambda row: -row.room_mva(is_firm))
    places = [
        tr("{site} ({mva:,.1f} MVA)").format(site=row.name, mva=row.room_mva(is_firm))
        for row in roomiest[:3]
        if row.room_mva(is_firm) >= 0.05
    ]
    if not places:
        text = tr("With the plan, no substation has room for more load in {year}.")
    elif is_firm:
        text = tr("With the plan, the most room within both limits in {year} is at {sites}.")
    else:
        text = tr("With the plan, the most room for new load in {year} is at {sites}.")
    note = tr(
        "In {year}, the tightest first; the workbook has every year. Headroom is the load that a "
        "substation can still take within its loading limit, and firm headroom within its firm "
        "capacity. A negative figure is a shortfall."
    )
    table = last_headroom_table(plan, is_firm)
    return [
        element("h2", tr("Headroom")),
        paragraph(text.format(year=year, sites=spoken_list(places))),
        short_section(
            table._replace(title=""),
            note.format(year=year),
            firm_note(study),
            "" if plan.stages else years_model_sentence(plan),
        ),
    ]


def _reasons(plan: Plan, currency: str, tables: _Tables) -> list[str]:
    parts = [element("h2", tr("Why this plan")), paragraph(options_sentence(plan))]
    if plan.alternatives:
        note = tr(
            "Each option is the best plan that a short search found, and is not proven to be the "
            "cheapest of its kind. The extra cost includes running costs."
        )
        if plan.network:
            note = tr(
                "Each option is a network with other sites that has passed the same check. It was "
                "searched for less time, which may explain some of its extra cost."
            )
        options = tables["options"]
        # The sentence of each option has its extra cost, so the report needs no column for it.
        in_words = ResultTable("", options.columns[::2], [row[::2] for row in options.rows])
        parts.append(short_section(in_words, note))
    checked = tr("The costs and limits were checked again, apart from the search.")
    return [
        *parts,
        paragraph(gap_sentence(plan), _bound_sentence(plan, currency), checked),
        paragraph(firm_capacity_sentence(plan, currency), outage_sentence(plan)),
    ]


def _bound_sentence(plan: Plan, currency: str) -> str:
    if not plan.lower_bound:
        return ""
    text = tr("With these sites, rules and assumptions, no plan costs less than {cost}.")
    return text.format(cost=money(int(plan.lower_bound), currency))

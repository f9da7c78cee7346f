"""Describing a plan in a few plain sentences, for the panel, the map and the terminal.

In these sentences an "island" is a part of a substation's service area that is cut off from the
rest of it.
"""

from __future__ import annotations

from collections.abc import Iterator

from ....i18n import tr
from ...common.formatting import estimate, spoken_list, units_text
from ...model.plan import Plan, Substation
from .claims import (
    build_years_caveat,
    firm_capacity_sentence,
    forced_sites_sentence,
    from_nothing_sentence,
    gap_sentence,
    network_sentence,
    years_model_sentence,
)
from .outage_claims import outage_sentence
from .reliability_report import plan_reliability_sentence
from .works_summary import line_works_clauses


def investment_sentence(plan: Plan, currency: str) -> str:
    """Say in one sentence what to invest and where."""
    works = _works_text(plan)
    if plan.works == ():
        return tr("No works are needed: today's network keeps every limit in the last year.")
    if plan.investment:
        text = tr("Invest {cost}: {works}.")
        if not works:
            text = tr("Invest {cost} in feeders: no substation needs works.")
    elif works:
        text = tr("At no investment, {works}.")
    else:
        text = tr("Invest nothing: the existing substations carry the demand.")
    return text.format(cost=estimate(plan.investment, currency), works=works)


def headline(plan: Plan, currency: str) -> str:
    """Say what to invest and where, what the plan costs in all, and what those figures rest on."""
    total = tr("With running costs, the total is {cost} at present value.")
    sentences = [
        investment_sentence(plan, currency),
        # The first release recorded no budget, and counted maintenance with the substations.
        tr("That includes any maintenance.") if plan.investment and not plan.budget else "",
        total.format(cost=estimate(plan.costs.total, currency)),
        tr("These figures rest on example prices.") if plan.example_prices else "",
        from_nothing_sentence(plan),
        forced_sites_sentence(plan),
    ]
    return " ".join(filter(None, sentences))


def _works_text(plan: Plan) -> str:
    """Name the sites by what is done there: "build A and B; expand C", or "" if nothing is."""
    changed = [row for row in plan.substations if row.added_mva or row.removed_mva]
    # Only the first few are named, so the largest works come first.
    changed.sort(key=lambda row: -sum(row.added_mva))
    lists = {
        tr("build {sites}"): [x.name for x in changed if x.status == "new"],
        tr("expand {sites}"): [x.name for x in changed if x.status != "new" and not x.removed_mva],
        tr("replace transformers at {sites}"): [x.name for x in changed if x.removed_mva],
        tr("retire {sites}"): list(_retired(plan)),
    }
    parts = [text.format(sites=spoken_list(names)) for text, names in lists.items() if names]
    if plan.works is not None:
        parts += line_works_clauses(plan)
    elif parts and plan.costs.feeders:
        parts.append(tr("lay new feeders"))
    return "; ".join(parts)


def _retired(plan: Plan) -> tuple[str, ...]:
    return plan.restrictions.retired if plan.restrictions else ()


def remarks(plan: Plan, currency: str) -> str:
    """Return sentences on the proof, the build years, firm capacity, outages and islands."""
    sentences = [
        network_sentence(plan.network) if plan.network else "",
        plan_reliability_sentence(plan.network) if plan.network else "",
        gap_sentence(plan),
        years_model_sentence(plan) if plan.stages else "",
        build_years_caveat(plan),
        firm_capacity_sentence(plan, currency),
        outage_sentence(plan),
        islands_sentence(plan),
    ]
    return " ".join(filter(None, sentences))


def islands_sentence(plan: Plan) -> str:
    if plan.islands is None:
        return ""
    if not plan.islands:
        return tr("No service area has an island.")
    return tr("Islands in the service areas: {count}.").format(count=plan.islands)


def substation_sentence(substation: Substation) -> str:
    """Say what is built at one substation, and what it then carries and can carry firmly."""
    text = {
        "new": tr("Build with {added} MVA."),
        "expanded": tr("Add {added} MVA to the {installed} MVA in service."),
        "existing": tr("Keep the {installed} MVA in service."),
    }[substation.status]
    if substation.removed_mva:
        text = tr("Of the {installed} MVA in service, remove {removed} MVA, and add {added} MVA.")
    carries = tr("It then carries {load:,.1f} MVA of its {capacity:,g} MVA.")
    if substation.firm_mva is not None:
        carries = tr(
            "It then carries {load:,.1f} MVA of its {capacity:,g} MVA, of which {firm:,.1f} MVA "
            "is firm."
        )
    return f"{text} {carries}".format(
        added=units_text(substation.added_mva) or 0,
        removed=units_text(substation.removed_mva),
        installed=units_text(substation.installed_mva),
        load=substation.load_mva,
        capacity=substation.capacity_mva,
        firm=substation.firm_mva,
    )


def investment_lines(plan: Plan, first_year: int) -> list[str]:
    """Return one line for each site that changes, with the new sites first and the retired last.

    `first_year` is the calendar year in which the plan begins.
    """
    changed = [row for row in plan.substations if row.added_mva or row.removed_mva]
    lines = [
        f"{row.name}: " + "; ".join(_steps(row, first_year))
        for row in sorted(changed, key=lambda row: row.status != "new")
    ]
    return lines + [f"{name}: {_retirement(plan, name, first_year)}" for name in _retired(plan)]


def _retirement(plan: Plan, name: str, first_year: int) -> str:
    """Date a retirement by the first year out of service, if the plan has build years."""
    kept = {row.id for row in plan.substations}
    ids = (site for site, x in plan.site_names().items() if x == name and site not in kept)
    return _dated(tr("retire"), plan.retirement_year(next(ids, "")), first_year)


def _dated(works: str, year: int | None, first_year: int) -> str:
    if year is None:
        return works
    return tr("{works} in {year}").format(works=works, year=first_year + year - 1)


def _steps(row: Substation, first_year: int) -> Iterator[str]:
    """Yield what is done at a substation in each of its build years, or at once if it has none."""
    for step, (year, change) in enumerate(row.works().items()):
        added, removed = units_text(change.added), units_text(change.removed)
        if removed:
            text = tr("replace {old} MVA with {new} MVA") if added else tr("remove {old} MVA")
        elif row.status == "new" and not step:
            text = tr("build with {new} MVA")
        else:
            text = tr("add {new} MVA")
        text = text.format(old=removed, new=added)
        yield _dated(text, year, first_year)

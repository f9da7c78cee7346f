"""Describing a plan in a few plain sentences, for the panel, the map and the terminal.

In these sentences an "island" is a part of a substation's service area that is cut off from the
rest of it.
"""

from __future__ import annotations

from ....i18n import tr
from ...common.formatting import money, units_text
from ...model.plan import Plan, Substation
from .claims import (
    build_years_caveat,
    firm_capacity_sentence,
    forced_sites_sentence,
    gap_sentence,
    outage_sentence,
)


def headline(plan: Plan, currency: str) -> str:
    """Say what to build in all, what the plan costs, and which sites the planner has forced."""
    statuses = [substation.status for substation in plan.substations]
    new, expanded = statuses.count("new"), statuses.count("expanded")
    if new and expanded:
        text = tr("Build {new} and expand {expanded}, adding {mva:,g} MVA.")
    elif new:
        text = tr("Build {new}, adding {mva:,g} MVA.")
    elif expanded:
        text = tr("Expand {expanded}, adding {mva:,g} MVA.")
    else:
        text = tr("Build no substation: the existing ones carry the demand.")
    work = text.format(
        new=tr("1 new substation") if new == 1 else tr("{count} new substations").format(count=new),
        expanded=tr("1 existing substation")
        if expanded == 1
        else tr("{count} existing substations").format(count=expanded),
        mva=sum(sum(substation.added_mva) for substation in plan.substations),
    )
    cost = tr("The total cost is {cost} at present value.")
    cost = cost.format(cost=money(plan.costs.total, currency))
    return " ".join(filter(None, [work, cost, forced_sites_sentence(plan)]))


def remarks(plan: Plan, currency: str) -> str:
    """Return sentences on the proof, the build years, firm capacity, outages and islands."""
    sentences = [
        gap_sentence(plan),
        build_years_caveat(plan),
        firm_capacity_sentence(plan, currency),
        outage_sentence(plan),
        _islands_sentence(plan),
    ]
    return " ".join(filter(None, sentences))


def years_text(substation: Substation) -> str:
    """Return the years in which a substation gets transformers, such as "1, 4", if any."""
    return ", ".join(map(str, sorted(set(substation.added_years or ()))))


def _years_suffix(substation: Substation) -> str:
    years = years_text(substation)
    return " " + tr("(year {years})").format(years=years) if years else ""


def _islands_sentence(plan: Plan) -> str:
    if not plan.islands:
        return tr("No service area has an island.")
    return tr("Islands in the service areas: {count}.").format(count=plan.islands)


def substation_sentence(substation: Substation) -> str:
    """Return two sentences: what is built at one substation, and what it then carries."""
    text = {
        "new": tr("Build with {added} MVA."),
        "expanded": tr("Add {added} MVA to the {installed} MVA in service."),
        "existing": tr("Keep the {installed} MVA in service."),
    }[substation.status].format(
        added=units_text(substation.added_mva), installed=units_text(substation.installed_mva)
    )
    carries = tr("It then carries {load:,.1f} MVA of its {capacity:,g} MVA.")
    return f"{text} {carries.format(load=substation.load_mva, capacity=substation.capacity_mva)}"


def investment_lines(plan: Plan) -> list[str]:
    """Return one line for each site where something is built, with the new sites first."""
    texts = {"new": tr("{site}: build with {units} MVA"), "expanded": tr("{site}: add {units} MVA")}
    return [
        text.format(site=substation.name, units=units_text(substation.added_mva))
        + _years_suffix(substation)
        for status, text in texts.items()
        for substation in plan.substations
        if substation.status == status
    ]

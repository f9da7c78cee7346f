"""The sentences that claim something about a plan, each with the conditions that it rests on."""

from __future__ import annotations

import math

from ....i18n import tr
from ...common.formatting import abbreviated_list, estimate
from ...model.network_summary import NetworkSummary
from ...model.plan import Plan, Restrictions
from ...study.assumptions import Economics

# A design's first few generations are its first proposals of sites, which it has yet to improve.
_FIRST_PROPOSALS = 5


def gap_sentence(plan: Plan) -> str:
    """Say how much more than the optimum the plan can cost, and of which plans that is the optimum.

    The percentage is rounded up, so that the claim stays true.
    """
    if plan.network:
        return _network_gap_sentence(plan.restrictions or Restrictions())
    if plan.gap is None:
        return tr("The search ended too soon to prove how good this plan is.")
    percent, rules = math.ceil(1e4 * plan.gap) / 100, ""
    if plan.restrictions is None:  # The plan is from a version that did not record them.
        text = tr(
            "This plan costs at most {percent:,.2f}% above the cheapest plan that has the same "
            "sites to choose from, at the same places, and keeps the same rules and pins."
        )
    elif rules := _restrictions_text(plan.restrictions, tr("pinned load points: {count:,}")):
        text = tr(
            "This plan costs at most {percent:,.2f}% above the cheapest plan that keeps your rules "
            "({rules}). Without them a plan may cost less."
        )
    else:
        text = tr("This plan costs at most {percent:,.2f}% above the cheapest plan on these sites.")
    text = text.format(percent=percent, rules=rules)
    if plan.proposed_sites:
        caveat = tr(
            "That holds for the proposed sites only where they now stand: more proposals, or other "
            "places, may give a cheaper plan."
        )
        return f"{text} {caveat}"
    return text


def _network_gap_sentence(restrictions: Restrictions) -> str:
    text = tr("The network is the cheapest that was found, and is not proven to be the cheapest.")
    if rules := _restrictions_text(restrictions, tr("pinned supply points: {count:,}")):
        caveat = tr("It keeps your rules ({rules}). Without them a network may cost less.")
        return f"{text} {caveat.format(rules=rules)}"
    return text


def network_sentence(network: NetworkSummary) -> str:
    """Say how large a designed network is, and what its power flow has shown."""
    text = tr(
        "Feeders: {count:,}, with {km:,.1f} km of route. By AC power flow at the last year's peak, "
        "the lowest voltage is {voltage:.1%} of nominal, and the most loaded section carries "
        "{loading:.0%} of its rating."
    )
    return text.format(
        count=len(network.feeders),
        km=network.length_km,
        voltage=min(feeder.lowest_voltage_pu for feeder in network.feeders),
        loading=max(feeder.loading for feeder in network.feeders),
    )


def from_nothing_sentence(plan: Plan) -> str:
    """Say that a designed network buys every line, or return "" for any other plan."""
    text = tr("This is a network built from nothing, to compare with and not to order.")
    return text if plan.network and plan.works is None else ""


def years_model_sentence(plan: Plan) -> str:
    """Say what a design's years before the last rest on, or return "" for a plan without one."""
    if plan.works is not None and plan.stages:
        return tr(
            "Each year has had a power flow with the works done by then. A transformer waits "
            "until a limit calls for it. A substation's lines and switching come with its first "
            "transformer, or sooner if they are needed, and in the first year if it gets none."
        )
    if plan.works is not None:
        return tr("Each year has had a power flow, with all the works done in the first.")
    if plan.network and plan.stages:
        return tr(
            "The build years are judged on the siting model, with a line of its own for each load "
            "point. Only the last year has had a power flow. A substation's feeders are dated by "
            "its first works, or else in the first year. Lines that are needed only until then "
            "are not in the budget."
        )
    text = tr("The years before the last are judged on the siting model, without a power flow.")
    return text if plan.network else ""


def forced_sites_sentence(plan: Plan) -> str:
    """Name the sites that are built because a rule requires it, or return "" if there are none."""
    if not plan.restrictions or not plan.restrictions.required:
        return ""
    names = abbreviated_list(plan.restrictions.required)
    return tr("Required by your rules, not chosen by the search: {sites}.").format(sites=names)


def firm_capacity_sentence(plan: Plan, currency: str) -> str:
    """Say what the rule of firm capacity costs, or return "" if that is not known."""
    if (siting := plan.siting_estimate) and siting.total_without_firm is not None:
        text = tr(
            "On the siting model, firm capacity costs {extra}. No network was designed without it."
        )
        return text.format(
            extra=estimate(max(siting.total - siting.total_without_firm, 0), currency)
        )
    if plan.cost_without_firm is None:
        return ""
    text = tr("Firm capacity costs {extra}: the cheapest plan found without it costs {cost}.")
    extra = estimate(max(plan.costs.total - plan.cost_without_firm, 0), currency)
    return text.format(extra=extra, cost=estimate(plan.cost_without_firm, currency))


def build_years_caveat(plan: Plan) -> str:
    """Warn that the build years are a first guess, or return "" if their search was completed."""
    if not any(stage.cut_short for stage in plan.stages):
        return ""
    return tr(
        "The build years are a first guess, because their search was stopped or ran out of time. "
        "Some transformers may be able to wait longer."
    )


def budget_caveat(plan: Plan, first_year: int) -> str:
    """Say if the budget's years are missing or a first guess, or return "" if they are neither."""
    if plan.stages:
        return build_years_caveat(plan)
    text = tr("This plan has no build years, so everything is dated in its first year, {year}.")
    return text.format(year=first_year)


def _restrictions_text(restrictions: Restrictions, pins_text: str) -> str:
    lists = {
        tr("{sites} required"): restrictions.required,
        tr("{sites} excluded"): restrictions.excluded,
        tr("{sites} retired"): restrictions.retired,
        tr("{sites} limited in size"): restrictions.limited,
    }
    parts = [text.format(sites=abbreviated_list(x, 3)) for text, x in lists.items() if x]
    if restrictions.pins:
        parts.append(pins_text.format(count=restrictions.pins))
    return "; ".join(parts)


def short_search_warning(plan: Plan) -> str:
    """Warn of a search that was ended while its plan could still be over a tenth too dear."""
    is_early = plan.solver.generations <= (_FIRST_PROPOSALS if plan.network else 0)
    is_unproven = is_early if plan.gap is None else plan.gap > 0.1
    if plan.solver.stopped not in ("stopped", "time limit") or not is_unproven:
        return ""
    return tr(
        "The search was cut short, and this plan may cost far more than it needs to. Give it more "
        "time before you rely on its sites."
    )


def at_risk_warning(plan: Plan, economics: Economics) -> str:
    """Name the years in which the lead times leave load above a limit, or return nothing."""
    years = [
        f"{economics.calendar_year(stage.year)} ({stage.at_risk_mva:,.1f} MVA)"
        for stage in plan.stages
        if stage.at_risk_mva
    ]
    text = tr("The works cannot be ready in time, so load is at risk above the limits in {years}.")
    if plan.works is not None:
        text = tr("With the works that can be ready, load is still above a limit in {years}.")
    return text.format(years=", ".join(years)) if years else ""

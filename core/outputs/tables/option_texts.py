"""Describing a plan's alternatives: the best plans found without one of its sites, or with another.

An alternative comes from a short search and has no bound of its own, so none is called proven.
"""

from __future__ import annotations

import math

from ....i18n import tr
from ...common.formatting import estimate, spoken_list
from ...model.instance import Change
from ...model.plan import Alternative, Plan, Substation
from ...model.site import EXCLUDED

# Sites are too close to call if the extra cost is under this share of the investment at the site.
_CLOSE_SHARE = 0.1
_MOST_NAMES = 3


def option_sentence(plan: Plan, option: Alternative, currency: str) -> str:
    """Say what an alternative does and costs: "Without A: builds B instead, 240,000 USD more"."""
    if option.rule != EXCLUDED:
        condition = tr("With {site}")
    elif any(row.id == option.site and row.installed_mva for row in plan.substations):
        condition = tr("Without works at {site}")
    else:
        condition = tr("Without {site}")
    condition = condition.format(site=option.name)
    if option.total is None:
        return tr("{condition}: no plan was found").format(condition=condition)
    extra = option.total - plan.costs.total
    cost = tr("{cost} more").format(cost=estimate(extra, currency))
    return tr("{condition}: {changes}, {cost}").format(
        condition=condition,
        changes=_changes(plan, option),
        cost=cost if extra >= 1 else tr("at the same cost"),
    )


def _changes(plan: Plan, option: Alternative) -> str:
    """Say what the alternative does otherwise than the plan, at the sites other than its own."""
    names, planned = {**option.names, **plan.site_names()}, {x.id: x for x in plan.substations}
    sites: dict[str, list[str]] = {}
    for site in {**planned, **option.added_mva}:
        change = Change(option.added_mva.get(site, ()), option.removed_mva.get(site, ()))
        if site != option.site and (kind := _difference(planned.get(site), change)):
            sites.setdefault(kind, []).append(names.get(site, site))
    is_excluded = option.rule == EXCLUDED
    clauses = {
        "built": tr("builds {sites} instead") if is_excluded else tr("also builds {sites}"),
        "expanded": tr("expands {sites}"),
        "larger": tr("makes {sites} larger"),
        "spared": tr("saves the works at {sites}"),
        "smaller": tr("makes {sites} smaller"),
        "other": tr("has other transformers at {sites}"),
    }
    parts = [
        text.format(sites=spoken_list(sites[kind], _MOST_NAMES))
        for kind, text in clauses.items()
        if kind in sites
    ]
    if parts:
        return "; ".join(parts)
    return tr("needs no other works") if is_excluded else tr("builds it on top of the plan")


def _difference(planned: Substation | None, change: Change) -> str:
    """Name how a change at one site differs from the plan's, or return "" if it does not."""
    if planned is None:
        return "built"
    if bool(change.added) != bool(planned.added_mva):
        return "expanded" if change.added else "spared"
    units = change.applied_to(planned.installed_mva)
    if not math.isclose(sum(units), planned.capacity_mva):
        return "larger" if sum(units) > planned.capacity_mva else "smaller"
    return "" if sorted(units) == sorted(planned.units) else "other"


def is_too_close(plan: Plan, option: Alternative) -> bool:
    """Return whether the extra cost is small beside the investment at the site in question.

    That investment is the plan's, or the alternative's for a site that the plan leaves out.
    """
    if option.total is None:
        return False
    investment = option.site_investment
    if option.rule == EXCLUDED:
        works = (x for x in plan.budget if x.substation == option.site and x.item != "feeders")
        investment = sum(item.cost for item in works)
    return option.total - plan.costs.total < _CLOSE_SHARE * investment


def option_remark(plan: Plan, option: Alternative) -> str:
    """Say whether the choice is too close to call, and whether its search was cut short."""
    remarks = []
    if is_too_close(plan, option):
        text = tr("Too close to call: under {share:.0%} of the investment at {site}.")
        remarks.append(text.format(share=_CLOSE_SHARE, site=option.name))
    if option.cut_short and option.total is None:
        remarks.append(tr("The search was cut short, so a plan may exist."))
    elif option.cut_short:
        remarks.append(tr("The search was cut short, so it may cost less."))
    return " ".join(remarks)


def options_sentence(plan: Plan) -> str:
    """Sum up the alternatives: which sites are too close to call, and by what rule."""
    if plan.alternatives is None:
        return tr("Other sites were not tried one by one, because the study did not ask for that.")
    if not plan.alternatives:
        return tr("There is no other choice of sites to try.")
    is_cut_short = any(option.cut_short for option in plan.alternatives)
    caveat = [tr("A longer search may change that.")] if is_cut_short else []
    if all(option.total is None for option in plan.alternatives):
        text = tr("No plan was found with another choice of sites.")
        return " ".join([text, *caveat])
    if close := [option.name for option in plan.alternatives if is_too_close(plan, option)]:
        text = tr(
            "Too close to call: {sites}. Deciding otherwise there costs less than {share:.0%} of "
            "the investment at that site, so land, permits or real prices may settle it."
        )
    else:
        text = tr(
            "No site is too close to call: each option that was found costs more by at least "
            "{share:.0%} of the investment at its site."
        )
    return " ".join([text.format(sites=spoken_list(close), share=_CLOSE_SHARE), *caveat])

"""Describing a plan's alternatives: the best plans found without one of its sites, or with another.

An alternative comes from a short search and has no bound of its own, so none is called proven.
"""

from __future__ import annotations

import math

from ....i18n import tr
from ...common.formatting import money, spoken_list
from ...model.instance import Change
from ...model.plan import Alternative, Plan, Substation
from ...model.site import EXCLUDED

# Sites are too close to call if the extra cost is under this share of the investment at the site.
_CLOSE_SHARE = 0.1
_MOST_NAMES = 3


def option_sentence(plan: Plan, option: Alternative, currency: str) -> str:
    """Say what an alternative does and costs, or which earlier one leads to the same plan."""
    condition = _condition(plan, option)
    if option.total is None:
        return tr("{condition}: no plan was found").format(condition=condition)
    first = next((x for x in plan.alternatives or () if _outcome(x) == _outcome(option)), option)
    if first != option:
        text = tr("{condition}: the same plan as “{other}”")
        return text.format(condition=condition, other=_condition(plan, first))
    extra = option.total - plan.costs.total
    text = tr("{condition}: {changes}. In all it costs {cost} more")
    if extra < 1:
        text = tr("{condition}: {changes}, at the same cost")
    return text.format(
        condition=condition, changes=_changes(plan, option), cost=money(extra, currency)
    )


def _condition(plan: Plan, option: Alternative) -> str:
    if option.rule != EXCLUDED:
        text = tr("With {site}")
    elif any(row.id == option.site and row.installed_mva for row in plan.substations):
        text = tr("Without works at {site}")
    else:
        text = tr("Without {site}")
    return text.format(site=option.name)


def _outcome(option: Alternative) -> tuple:
    """Return what two alternatives share if they lead to the same plan."""
    return option.total, option.added_mva, option.removed_mva, option.reassigned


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
        "spared": tr("drops the works at {sites}"),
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
    if plan.network and not plan.alternatives:
        return tr("The design kept no network with other sites to set beside this one.")
    if plan.alternatives is None:
        return tr("Other sites were not tried one by one for this plan.")
    if not plan.alternatives:
        return tr("There is no other choice of sites to try.")
    if all(option.cut_short and option.total is None for option in plan.alternatives):
        return tr(
            "The time limit was too short: every search for another option was cut short before "
            "it found a plan. Raise the time limit, and search again."
        )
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

"""Describing a plan's alternatives: the best plans found without one of its sites, or with another.

An alternative comes from a short search and has no bound of its own, so none is called proven.
"""

from __future__ import annotations

from ....i18n import tr
from ...common.formatting import abbreviated_list, estimate, units_text
from ...model.plan import Alternative, Plan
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
    built, expanded, resized, spared = [], [], [], []
    for site in {**planned, **option.added_mva}:
        if site == option.site:
            continue
        name, added, row = names.get(site, site), option.added_mva.get(site, ()), planned.get(site)
        if row is None:
            built.append(name)
        elif added and not row.added_mva:
            expanded.append(name)
        elif row.added_mva and not added:
            spared.append(name)
        elif sorted(added) != sorted(row.added_mva):
            text = tr("{site} ({units} MVA, not {planned})")
            resized.append(
                text.format(site=name, units=units_text(added), planned=units_text(row.added_mva))
            )
    is_instead = option.rule == EXCLUDED
    clauses = {
        tr("builds {sites} instead") if is_instead else tr("also builds {sites}"): built,
        tr("expands {sites} instead") if is_instead and not built else tr("expands {sites}"): (
            expanded
        ),
        tr("needs no works at {sites}"): spared,
        tr("adds other transformers at {sites}"): resized,
    }
    parts = [
        text.format(sites=abbreviated_list(x, _MOST_NAMES)) for text, x in clauses.items() if x
    ]
    if parts:
        return "; ".join(parts)
    return tr("the other substations take its load") if is_instead else tr("saves no other works")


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
    if all(option.total is None for option in plan.alternatives):
        return tr("No plan was found with another choice of sites.")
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
    return text.format(sites=abbreviated_list(close), share=_CLOSE_SHARE)

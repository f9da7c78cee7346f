"""Building the tables about money: the budget, how it adds up to the total, and the options.

The budget is the investment alone, at today's prices. These tables need only a saved plan.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

from ....i18n import tr
from ...model.plan import COST_LABELS, BudgetItem, Plan
from ..formats.columns import MVA, YEAR, Column, ResultTable, money_column
from .option_texts import option_remark, option_sentence

_ITEM_LABELS = {
    "site": tr("New sites"),
    "hv_connection": tr("HV connections"),
    "transformer": tr("Transformers"),
    "removal": tr("Removals"),
    "feeders": tr("New feeders"),
}
# The name of each kind of item in the detailed budget, and the unit of its quantity.
_DETAILS = {
    "site": (tr("New site"), tr("sites")),
    "hv_connection": (tr("HV connection"), tr("km")),
    "transformer": (tr("Transformer, {mva:g} MVA"), tr("units")),
    "removal": (tr("Removal of a transformer, {mva:g} MVA"), tr("units")),
    "feeders": (tr("New feeders"), tr("circuit km")),
}


def budget_table(plan: Plan, first_year: int, currency: str) -> ResultTable:
    """Return a row for each calendar year with spending, and a column for each kind of item.

    The last column and the last row are totals, and meet in the plan's investment. A plan without
    build years is dated in its first year, and the title says so.
    """
    if plan.budget or not plan.investment:
        kinds = [kind for kind in _ITEM_LABELS if any(x.item == kind for x in plan.budget)]
        labels = [_label(plan, kind, _ITEM_LABELS[kind]) for kind in kinds]
        costs = {
            year: [_cost(x for x in plan.budget if (x.year, x.item) == (year, k)) for k in kinds]
            for year in sorted({item.year for item in plan.budget})
        }
        title = _budget_title(plan)
    else:  # The plan is from a version that recorded only these two sums.
        labels = [tr("Substations, with any maintenance"), tr("Feeders")]
        costs = {1: [plan.costs.substations, plan.costs.feeders]}
        title = tr("Budget (not split by year)")
    columns = [Column(tr("Year"), YEAR), *(Column(label, ",.0f") for label in labels)]
    columns.append(money_column(tr("Investment"), currency))
    rows: list[tuple] = [(first_year + year - 1, *row, sum(row)) for year, row in costs.items()]
    rows.append((tr("All years"), *map(sum, zip(*costs.values())), plan.investment))
    return ResultTable(title, columns, rows, ends_in_total=True)


def _label(plan: Plan, kind: str, usual: str) -> str:
    """Name a kind of item. With existing lines, that of the feeders holds replacements too."""
    return tr("Lines and bays") if kind == "feeders" and plan.works is not None else usual


def _budget_title(plan: Plan) -> str:
    if not plan.stages:
        return tr("Budget (no build years)")
    is_guess = any(stage.cut_short for stage in plan.stages)
    return tr("Budget (years are a guess)") if is_guess else tr("Budget")


def _cost(items: Iterable[BudgetItem]) -> float:
    return math.fsum(item.cost for item in items)


def budget_detail_table(plan: Plan, first_year: int, currency: str) -> ResultTable:
    """Return the same budget with a row for each year, substation and thing to buy."""
    names, groups = plan.site_names(), dict[tuple[int, str, str, str], list[BudgetItem]]()
    for item in plan.budget:
        label = _label(plan, item.item, _DETAILS[item.item][0].format(mva=item.quantity))
        groups.setdefault((item.year, item.substation, item.item, label), []).append(item)
    order = {site: place for place, site in enumerate(names)}
    rows: list[tuple] = []
    for key in sorted(groups, key=lambda key: (key[0], order[key[1]])):
        (year, site, kind, label), items = key, groups[key]
        is_counted = kind in ("transformer", "removal")
        quantity = len(items) if is_counted else round(sum(x.quantity for x in items), 2)
        rows.append(
            (first_year + year - 1, names[site], label, quantity, _DETAILS[kind][1], _cost(items))
        )
    rows.append((tr("All years"), "", "", "", "", _cost(plan.budget)))
    columns = [
        Column(tr("Year"), YEAR),
        Column(tr("Substation")),
        Column(tr("Item")),
        Column(tr("Quantity"), ",g"),
        Column(tr("Unit")),
        money_column(tr("Cost"), currency),
    ]
    return ResultTable(tr("The budget in detail"), columns, rows, ends_in_total=True)


def total_table(plan: Plan, currency: str) -> ResultTable:
    """Return how the budget and the running costs add up to the total, with the share of each."""
    costs = plan.costs
    terms = {tr("Investment (the budget)"): plan.investment}
    maintenance = costs.substations + costs.feeders - plan.investment
    if maintenance > 1e-9 * costs.total:
        terms[tr("Maintenance")] = maintenance
    for term in ("feeder_losses", "transformer_losses", "interruptions", "total"):
        terms[COST_LABELS[term]] = getattr(costs, term)
    columns = [Column(tr("Term")), money_column(tr("Cost"), currency), Column(tr("Share"), ".1%")]
    rows = [(label, cost, cost / (costs.total or 1)) for label, cost in terms.items()]
    return ResultTable(tr("From the budget to the total"), columns, rows, ends_in_total=True)


def at_risk_table(plan: Plan, first_year: int) -> ResultTable:
    """Return each year's demand, and the load that is above a limit until the works are ready."""
    columns = [
        Column(tr("Year"), YEAR),
        Column(tr("Demand (MVA)"), MVA),
        Column(tr("At risk (MVA)"), MVA),
    ]
    rows = [(first_year + x.year - 1, x.demand_mva, x.at_risk_mva) for x in plan.stages]
    return ResultTable(tr("Load at risk"), columns, rows)


def alternatives_table(plan: Plan, currency: str) -> ResultTable:
    """Return a row for each of the plan's alternatives, in their order."""
    columns = [
        Column(tr("Option")),
        money_column(tr("Extra cost"), currency),
        Column(tr("Remark")),
    ]
    rows = [
        (
            option_sentence(plan, option, currency),
            None if option.total is None else option.total - plan.costs.total,
            option_remark(plan, option),
        )
        for option in plan.alternatives or ()
    ]
    return ResultTable(tr("Options"), columns, rows)

"""Describing a plan year by year: its build years, each substation's headroom, and the budget.

The headroom of a substation is the load that it can still take. A plan without build years is taken
to be built in year 1, and to have the same service areas in every year.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..evaluation.evaluate import evaluate
from ..evaluation.feeders import FeederSizer, present_worth
from ..model.capacity import SubstationYear
from ..model.evaluation import DirectConnection, Evaluation
from ..model.instance import Change, Decisions, Instance, Units
from ..model.plan import BudgetItem, Plan, Stage
from ..model.result import PlanResult
from ..model.site import Site
from ..model.transformers import transformer_of
from ..study.assumptions import Economics
from .multistage import instance_in_year


class _Year(NamedTuple):
    """The decisions in force in one year, and their figures at that year's demand."""

    decisions: Decisions
    evaluation: Evaluation
    demand_mva: np.ndarray


def built_at_once(result: PlanResult, yearly_mva: np.ndarray) -> Plan:
    """Return the plan with its headroom and budget, if everything is built in year 1."""
    instance, decisions = result.instance, result.decisions
    loss_mva = np.array([feeder.loss_kw / 1000 for feeder in result.evaluation.connections])
    headroom = []
    for year, mva in enumerate(yearly_mva, 1):
        with_losses = mva + loss_mva * (mva / instance.demand_mva) ** 2
        load_mva = np.bincount(decisions.assignment, with_losses, len(instance.sites))
        headroom += [
            _headroom(instance, decisions, x, year, load_mva[x]) for x in decisions.added_mva
        ]
    budget = _budget(result, [decisions], [1] * len(instance.load_ids))
    return replace(result.plan, headroom=tuple(headroom), budget=budget)


def built_in_stages(
    result: PlanResult,
    decisions_by_year: Sequence[Decisions],
    yearly_mva: np.ndarray,
    cut_short: Collection[int],
) -> Plan:
    """Return the plan with its stages, build years, headroom and budget.

    `cut_short` has the years whose search did not run to its end.
    """
    instance = result.instance
    years = [
        _Year(decisions, evaluate(instance_in_year(instance, mva, year), decisions), mva)
        for year, (decisions, mva) in enumerate(zip(decisions_by_year, yearly_mva), 1)
    ]
    budget = _budget(result, decisions_by_year, _feeder_years(years))
    stages, headroom = [], []
    for year, (decisions, evaluation, mva) in enumerate(years, 1):
        rows = [
            _headroom(instance, decisions, site, year, figures.load_mva)
            for site, figures in evaluation.substations.items()
        ]
        headroom += rows
        pairs = zip(instance.load_ids, decisions.assignment)
        stages.append(
            Stage(
                year,
                demand_mva=float(mva.sum()),
                spending=sum(x.cost for x in budget if x.year == year and x.item != "feeders"),
                assignment={load: instance.sites[site].id for load, site in pairs if site >= 0},
                cut_short=year in cut_short,
                at_risk_mva=_at_risk_mva(instance, years[year - 1], rows)
                + _beyond_feeders_mva(result, years[year - 1]),
            )
        )
    substations = (
        replace(
            row,
            added_years=unit_years([x.change_at(site).added for x in decisions_by_year]),
            removed_years=unit_years([x.change_at(site).removed for x in decisions_by_year]),
        )
        for site, row in zip(result.decisions.added_mva, result.plan.substations)
    )
    return replace(
        result.plan,
        substations=tuple(substations),
        stages=tuple(stages),
        headroom=tuple(headroom),
        budget=budget,
        discounted_total=discounted_total(result.plan.costs.total, budget, instance.economics),
    )


def discounted_total(total: float, budget: Sequence[BudgetItem], economics: Economics) -> float:
    """Return the total with each item of the budget discounted from its year."""
    return total - sum(x.cost * (1 - present_worth(economics, x.year)) for x in budget)


def _headroom(
    instance: Instance, decisions: Decisions, site: int, year: int, load_mva: float
) -> SubstationYear:
    units = decisions.change_at(site).applied_to(instance.sites[site].installed_mva)
    return SubstationYear.of(
        instance.sites[site].id, year, float(load_mva), units, instance.network
    )


def _at_risk_mva(instance: Instance, year: _Year, rows: Sequence[SubstationYear]) -> float:
    """Return the load above a substation's limit, and that which no feeder can serve."""
    if not year.evaluation.violations:
        return 0.0
    above_mva = 0.0
    for row in rows:
        firm_headroom = row.firm_headroom_mva if instance.network.firm else None
        above_mva += max(-row.headroom_mva, -(firm_headroom or 0), 0)
    return above_mva + float(year.demand_mva[list(year.evaluation.unserved)].sum())


def _beyond_feeders_mva(result: PlanResult, year: _Year) -> float:
    """Return the load that waits for its new feeder, beyond what its existing one can carry."""
    if not (result.instance.network.existing_feeders and result.instance.today):
        return 0.0
    sizer, final = FeederSizer(result.instance), result.decisions.assignment
    waiting = set(year.evaluation.new_feeders) - set(year.evaluation.unserved)
    return math.fsum(
        max(year.demand_mva[load] - sizer.existing_capacity_mva(load), 0)
        for load in waiting
        if year.decisions.assignment[load] != final[load]
    )


def unit_years(units_by_year: Sequence[Units]) -> tuple[int, ...]:
    """Date the last year's units: the n-th of a size by the first year that has n of them."""
    counts, final = [Counter(units) for units in units_by_year], units_by_year[-1]
    return tuple(
        1 + sum(count[mva] < final[: place + 1].count(mva) for count in counts)
        for place, mva in enumerate(final)
    )


def _feeder_years(years: Sequence[_Year]) -> list[int]:
    """Date each load point's last feeder by the first year that needs a new one from that site."""
    final = years[-1].decisions.assignment
    dates = [len(years)] * len(final)
    for number in range(len(years) - 1, 0, -1):
        decisions, evaluation, mva = years[number - 1]
        for load in evaluation.new_feeders:
            if decisions.assignment[load] == final[load] and mva[load] > 0:
                dates[load] = number
    return dates


def _budget(
    result: PlanResult, decisions_by_year: Sequence[Decisions], feeder_years: Sequence[int]
) -> tuple[BudgetItem, ...]:
    """List the investments, with one item for each year, site and kind of thing."""
    instance, items = result.instance, list[BudgetItem]()
    feeders: dict[tuple[int, int], list[DirectConnection]] = {}
    for index, year, feeder in zip(
        result.decisions.assignment, feeder_years, result.evaluation.connections
    ):
        if not feeder.is_existing:
            feeders.setdefault((index, year), []).append(feeder)
    for index in result.decisions.added_mva:
        changes = [x.change_at(index) for x in decisions_by_year]
        items += site_budget(instance.sites[index], changes, instance)
    for (index, year), own in feeders.items():
        km, cost = sum(x.length_km * x.circuits for x in own), sum(x.cost for x in own)
        if km or cost:
            items.append(BudgetItem(year, "feeders", instance.sites[index].id, km, cost))
    return tuple(sorted(items, key=lambda item: item.year))


def site_budget(site: Site, changes: Sequence[Change], instance: Instance) -> list[BudgetItem]:
    """List what is spent on a site in service, given what has been done there by each year."""
    added = list(zip(unit_years([x.added for x in changes]), changes[-1].added))
    items = [
        BudgetItem(
            year, "transformer", site.id, mva, transformer_of(mva, instance.transformers).cost
        )
        for year, mva in added
    ]
    for year, mva in zip(unit_years([x.removed for x in changes]), changes[-1].removed):
        items.append(BudgetItem(year, "removal", site.id, mva, instance.economics.removal_cost))
    if not site.installed_mva:
        opened = min(year for year, _ in added)
        items.append(BudgetItem(opened, "site", site.id, 1, site.site_cost))
        if site.hv_km:
            items.append(BudgetItem(opened, "hv_connection", site.id, site.hv_km, site.hv_cost))
    return items

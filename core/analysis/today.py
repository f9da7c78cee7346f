"""Today's network: who supplies each load point now, and what happens if nothing is done."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ..common.progress import Monitor
from ..evaluation.feeders import FeederSizer
from ..model.capacity import firm_capacity_mva
from ..model.instance import Instance, Today
from ..model.needs import Needs, SubstationNeed
from .fixed_capacity import assign_within

_ROUNDING = 1 + 1e-9


def find_today(
    instance: Instance, demand_mva: np.ndarray, given: np.ndarray, monitor: Monitor
) -> Today | None:
    """Return today's suppliers, or None if no substation exists yet.

    `given` has the site of each load point that the data names one for, and is negative for the
    others. Those get the cheapest existing substation for today's `demand_mva` within the installed
    capacity.
    """
    existing = [index for index, site in enumerate(instance.sites) if site.installed_mva]
    if not existing:
        return None
    supplier, is_inferred = given, given < 0
    if is_inferred.any():
        # A load point that draws nothing yet still needs a supplier, and so gets a token demand.
        now = replace(instance, demand_mva=np.maximum(demand_mva, 1e-9), today=None)
        capacity_mva = np.array([sum(instance.sites[site].installed_mva) for site in existing])
        supplier = assign_within(now, existing, capacity_mva, monitor.checkpoint, given)
    return Today(supplier, demand_mva, is_inferred)


def do_nothing(instance: Instance, yearly_mva: np.ndarray, crs: str) -> Needs | None:
    """Return the needs, or None if no substation exists. `yearly_mva` starts with year 0."""
    if not (today := instance.today):
        return None
    return Needs(
        crs,
        instance.economics.calendar_year(1),
        _substation_needs(instance, today, yearly_mva),
        {load: instance.sites[x].id for load, x in zip(instance.load_ids, today.supplier.tolist())},
        inferred=tuple(compress(instance.load_ids, today.is_inferred)),
    )


def with_later_customers(needs: Needs, load_ids: Sequence[str], mva: np.ndarray) -> Needs:
    """Record the customers that connect after today, given each one's load point and demand."""
    total_mva: dict[str, float] = {}
    for load, demand in zip(load_ids, mva.tolist()):
        total_mva[load] = total_mva.get(load, 0) + demand
    return replace(needs, later_customers=dict(Counter(load_ids)), later_mva=total_mva)


def _substation_needs(
    instance: Instance, today: Today, yearly_mva: np.ndarray
) -> tuple[SubstationNeed, ...]:
    """Follow each existing substation through the years.

    A substation's load includes the losses of today's feeders. A load point that draws nothing
    today gets the feeder that its last year needs.
    """
    sizer, network, needs = FeederSizer(instance), instance.network, []
    for index, site in enumerate(instance.sites):
        if not site.installed_mva:
            continue
        loads = np.flatnonzero(today.supplier == index)
        load_mva, share_of_limit = yearly_mva[:, loads].sum(axis=1), np.zeros(len(yearly_mva))
        for load in loads.tolist():
            km, mva = float(instance.length_km[index, load]), yearly_mva[:, load]
            if math.isfinite(km):
                sized_for = float(mva[0] or mva[-1])
                feeder = sizer.new_feeder(sized_for, km)
                load_mva += feeder.loss_kw / 1000 * (mva / sized_for) ** 2
                share_of_limit = np.maximum(share_of_limit, feeder.share_of_limit * mva / sized_for)
        capacity_mva = sum(site.installed_mva)
        limit_mva = network.max_loading * capacity_mva
        firm_mva = firm_capacity_mva(site.installed_mva, network.firm)
        needs.append(
            SubstationNeed(
                site.id,
                site.name,
                site.x,
                site.y,
                site.installed_mva,
                capacity_mva,
                limit_mva,
                firm_mva,
                load_mva=tuple(load_mva.tolist()),
                first_overload_year=first_year_over(load_mva, limit_mva),
                first_over_firm_year=first_year_over(load_mva, firm_mva),
                first_over_capacity_year=first_year_over(load_mva, capacity_mva),
                first_feeder_overload_year=first_year_over(share_of_limit, 1),
                is_inferred=bool(today.is_inferred[loads].any()),
            )
        )
    return tuple(needs)


def first_year_over(values: Sequence[float] | np.ndarray, limit: float | None) -> int | None:
    """Return the first year whose value is over a limit, or None if there is none."""
    if limit is None:
        return None
    return next((year for year, value in enumerate(values) if value > limit * _ROUNDING), None)

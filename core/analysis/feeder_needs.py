"""Doing nothing with existing lines: the power flow of each feeder and substation, year by year."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..common.progress import Monitor
from ..evaluation.violations import TOLERANCE
from ..model.needs import FeederNeed, Needs, SubstationNeed
from ..model.network_evaluation import FeederFlow
from .today import first_year_over
from .yearly_network import YearlyNetwork


def with_feeders(needs: Needs, today: YearlyNetwork, monitor: Monitor) -> Needs:
    """Add the needs of today's feeders, and give the substations the power flow's loads."""
    by_year = []
    for year in range(today.horizon + 1):
        monitor.checkpoint()
        by_year.append(today.check(year).feeders())
    checks = [today.check(year) for year in range(today.horizon + 1)]
    # A node at the busbar itself says nothing about the feeder's lines.
    on_lines = np.where(checks[0].is_beyond_busbar, checks[0].nodes.feeder, -1)
    room_mva, feeders = today.hosting(0).mva, []
    for index, results in enumerate(zip(*by_year)):
        own = np.flatnonzero(checks[0].nodes.feeder == index)
        highest_pu = [float(check.nodes.voltage_pu[own].max()) for check in checks]
        feeders.append(_feeder_need(today, results, highest_pu, room_mva[on_lines == index]))
    substations = (
        _with_loads(x, [abs(check.source_power[node]) for check in checks], feeders)
        for x in needs.substations
        for node in [today.arrays.index[x.id]]
    )
    dead = checks[0].topology.dead
    return replace(
        needs,
        substations=tuple(substations),
        feeders=tuple(feeders),
        unsupplied_mva=tuple(float(np.abs(x.arrays.demand[dead]).sum()) for x in checks),
    )


def _feeder_need(
    today: YearlyNetwork,
    results: Sequence[FeederFlow],
    highest_pu: Sequence[float],
    room_mva: np.ndarray,
) -> FeederNeed:
    drop = today.instance.network.max_voltage_drop + TOLERANCE
    most = today.instance.design.max_feeder_loading + TOLERANCE
    broken = [
        {
            "rating": x.loading > most,
            "voltage": max(1 - x.lowest_voltage_pu, highest - 1) > drop,
            "no flow": math.isnan(x.loss_kw),
        }
        for x, highest in zip(results, highest_pu)
    ]
    first = next((year for year, limits in enumerate(broken) if any(limits.values())), None)
    return FeederNeed(
        results[0].id,
        results[0].substation,
        load_mva=tuple(x.load_mva for x in results),
        loading=tuple(_finite(x.loading) for x in results),
        lowest_voltage_pu=tuple(_finite(x.lowest_voltage_pu) for x in results),
        first_overload_year=first,
        limits=() if first is None else tuple(x for x, is_so in broken[first].items() if is_so),
        most_hosting_mva=float(room_mva.max(initial=0)),
        least_hosting_mva=float(room_mva.min()) if len(room_mva) else 0.0,
    )


def _finite(figure: float) -> float | None:
    return figure if math.isfinite(figure) else None


def _with_loads(
    need: SubstationNeed, load_mva: Sequence[float], feeders: Sequence[FeederNeed]
) -> SubstationNeed:
    years = (x.first_overload_year for x in feeders if x.substation == need.id)
    return replace(
        need,
        load_mva=tuple(map(float, load_mva)),
        first_overload_year=first_year_over(load_mva, need.limit_mva),
        first_over_firm_year=first_year_over(load_mva, need.firm_mva),
        first_over_capacity_year=first_year_over(load_mva, need.capacity_mva),
        first_feeder_overload_year=min((x for x in years if x is not None), default=None),
        is_inferred=False,
    )

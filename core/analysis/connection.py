"""Connecting a new load to a plan as it stands: which substations can take it, and why not."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..evaluation.feeders import FeederSizer
from ..model.capacity import SubstationYear
from ..model.evaluation import DirectConnection
from ..model.instance import Instance
from ..model.network import NetworkInstance

TOLERANCE_MVA = 1e-9


class NewLoad(NamedTuple):
    """A load of constant `mva` from a `year` of the study, where 0 is today.

    `length_km` and `crossings` are those of its route from each site of the instance.
    """

    mva: float
    year: int
    length_km: np.ndarray
    crossings: np.ndarray


@dataclass(frozen=True)
class Connection:
    """How one substation would supply the new load, by a `feeder` of its own if there is a route.

    The two headrooms are the least that the substation has in any year from the load's first,
    before the load is added. `obstacle` is "" if it can take the load, and otherwise "no route",
    "feeder" (no conductor meets the limits), "capacity", "firm capacity", "not in service" (in some
    of those years) or "bays" (a designed plan uses them all). `later_year` is the first year of the
    study from which a substation with an obstacle could take the load after all, if there is one.
    If no conductor may be built, there is no feeder and the obstacle is "obsolete".
    """

    substation: str
    name: str
    feeder: DirectConnection | None
    headroom_mva: float
    firm_headroom_mva: float | None
    obstacle: str
    later_year: int | None = None


def connections(
    instance: Instance, headroom: Sequence[SubstationYear], load: NewLoad
) -> list[Connection]:
    """Return every substation's answer. Those that can take the load lead, the cheapest first."""
    sizer, horizon = FeederSizer(instance), instance.economics.years
    rows_of: dict[str, dict[int, SubstationYear]] = {}
    for row in headroom:
        if row.year >= load.year:
            rows_of.setdefault(row.substation, {})[row.year] = row
    answers = []
    for index, site in enumerate(instance.sites):
        if not (rows := rows_of.get(site.id)):
            continue
        km, feeder = float(load.length_km[index]), None
        if math.isfinite(km):
            feeder = sizer.new_feeder(load.mva, km, int(load.crossings[index]))
        obstacle, later_year = "no route" if feeder is None else "feeder", None
        if all(conductor.obsolete for conductor in instance.conductors):
            obstacle, feeder = "obsolete", None
        if feeder and feeder.within_limits:
            mva = load.mva + feeder.loss_kw / 1000
            by_year = {
                x: shortage(instance, rows.get(x), mva) for x in range(load.year, horizon + 1)
            }
            kinds = ("not in service", "capacity", "firm capacity")
            obstacle = next((kind for kind in kinds if kind in by_year.values()), "")
            if obstacle and not by_year[horizon]:
                later_year = 1 + max(year for year, kind in by_year.items() if kind)
        least_mva = min(row.headroom_mva for row in rows.values())
        firm = (x.firm_headroom_mva for x in rows.values() if x.firm_headroom_mva is not None)
        least_firm_mva = min(firm, default=None)
        answers.append(
            Connection(site.id, site.name, feeder, least_mva, least_firm_mva, obstacle, later_year)
        )
    return sorted(answers, key=_rank)


def with_bays(
    answers: Sequence[Connection], bay_cost: float, full: Collection[str]
) -> list[Connection]:
    """Add a bay to each feeder's cost. The `full` substations, by id, have no room for one."""
    priced = (
        replace(x, feeder=x.feeder and replace(x.feeder, cost=x.feeder.cost + bay_cost))
        for x in answers
    )
    checked = (
        replace(x, obstacle="bays", later_year=None) if x.substation in full else x for x in priced
    )
    return sorted(checked, key=_rank)


def _rank(answer: Connection) -> tuple[bool, float]:
    return bool(answer.obstacle), answer.feeder.cost if answer.feeder else math.inf


def shortage(instance: Instance | NetworkInstance, row: SubstationYear | None, mva: float) -> str:
    """Return the obstacle to a substation's taking `mva` more in one year, or "" if it has none."""
    if row is None:
        return "not in service"
    if row.headroom_mva < mva - TOLERANCE_MVA:
        return "capacity"
    firm_mva = row.firm_headroom_mva if instance.network.firm else None
    return "firm capacity" if firm_mva is not None and firm_mva < mva - TOLERANCE_MVA else ""

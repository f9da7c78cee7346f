"""From checked decisions to the plan that users see."""

from __future__ import annotations

import numpy as np

from ..aggregation.load_points import LoadPoints
from ..model.evaluation import Evaluation
from ..model.instance import Decisions, Instance
from ..model.plan import LoadPoint, Substation


def describe_substations(
    instance: Instance, decisions: Decisions, evaluation: Evaluation, load_points: LoadPoints
) -> tuple[Substation, ...]:
    customers = np.bincount(decisions.assignment, load_points.customers, len(instance.sites))
    substations = []
    for index, added_mva in decisions.added_mva.items():
        site, load_mva = instance.sites[index], evaluation.substations[index].load_mva
        capacity_mva = sum(site.installed_mva + added_mva)
        status = ("expanded" if added_mva else "existing") if site.installed_mva else "new"
        substations.append(
            Substation(
                id=site.id,
                name=site.name,
                x=site.x,
                y=site.y,
                status=status,
                installed_mva=site.installed_mva,
                added_mva=added_mva,
                capacity_mva=capacity_mva,
                load_mva=load_mva,
                loading=load_mva / capacity_mva,
                customers=int(customers[index]),
            )
        )
    return tuple(substations)


def describe_load_points(points: LoadPoints) -> tuple[LoadPoint, ...]:
    columns = (*points.xy.T.tolist(), points.mva.tolist(), points.customers.tolist())
    return tuple(LoadPoint(*row) for row in zip(points.ids, *columns))

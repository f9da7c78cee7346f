"""Working out every switching plan of a network, for the workbook of a plan or a power flow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from ..analysis.switching_plans import SwitchingPlans
from ..common.progress import Monitor
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..model.restoration import SwitchingPlan
from ..outputs.formats.columns import ResultTable
from ..outputs.layers.frames import Layers
from ..outputs.layers.reliability_columns import can_fail
from ..outputs.tables.switching_tables import switching_tables


def switching_sheets(
    instance: NetworkInstance,
    checked: NetworkEvaluation,
    of_substations: Sequence[SwitchingPlan],
    layers: Layers,
    monitor: Monitor,
) -> list[ResultTable]:
    """Return the sheets of the plans, and give each section in the `layers` its plan's number.

    The substations' plans come first, and then those of each feeder from its bay outwards.
    """
    names = {site.id: site.name for site in instance.sites}
    plans = chain(of_substations, _line_plans(instance, checked, monitor))
    tables = switching_tables(plans, checked, names)
    layers["sections"]["plan_number"] = layers["sections"]["id"].map(tables.numbers).astype("Int64")
    return [tables.plans, tables.steps]


def _line_plans(
    instance: NetworkInstance, checked: NetworkEvaluation, monitor: Monitor
) -> Iterator[SwitchingPlan]:
    sections, nodes, plans = (
        checked.network.sections,
        checked.nodes,
        SwitchingPlans(instance, checked),
    )
    distance_km = np.zeros(len(sections))
    distance_km[nodes.section[nodes.section >= 0]] = nodes.distance_km[nodes.section >= 0]
    order = np.lexsort((distance_km, checked.sections.feeder))
    for index in order[can_fail(checked)[order]].tolist():
        monitor.checkpoint()
        yield plans.of_line(sections[index].id)

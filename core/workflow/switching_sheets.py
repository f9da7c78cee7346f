"""Working out every switching plan of a network, for the workbook of a plan or a power flow."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from ..analysis.switching_plans import SwitchingPlans
from ..common.progress import Monitor
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..model.restoration import SwitchingPlan
from ..outputs.formats.columns import ResultTable
from ..outputs.layers.frames import Layers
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
    plans = chain(
        of_substations, SwitchingPlans(instance, checked).of_every_line(monitor.checkpoint)
    )
    tables = switching_tables(plans, checked, names)
    layers["sections"]["plan_number"] = layers["sections"]["id"].map(tables.numbers).astype("Int64")
    return [tables.plans, tables.steps]

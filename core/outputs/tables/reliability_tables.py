"""Building the tables of a network's reliability: its indices, and who is worst served."""

from __future__ import annotations

from collections.abc import Sequence

from ....i18n import tr
from ...model.network_evaluation import FeederResult, Reliability
from ...model.reliability_change import ReliabilityChange
from ..formats.columns import COLUMNS, Column, ResultTable
from ..layers.frames import Layers
from .network_tables import INDEX_COLUMNS, table_of

_WORST_SHOWN = 5


def reliability_table(
    whole: Reliability, feeders: Sequence[FeederResult], change: ReliabilityChange | None = None
) -> ResultTable:
    """Return the indices of the `whole` network, after those before and after any plan."""
    customers = sum(feeder.customers for feeder in feeders)
    cases = {tr("Whole network"): (customers, whole)}
    if change:
        cases = {
            tr("Before the plan"): (change.customers, change.before),
            tr("With the plan"): (change.customers, change.after),
        }
        if customers != change.customers or _differ(whole, change.after):
            cases[tr("With the plan and its new connections")] = customers, whole
    names = "customers", "saifi", "saidi_min", "unsupplied_mwh"
    rows = [
        (case, count, x.saifi, x.saidi_minutes, x.unserved_mwh)
        for case, (count, x) in cases.items()
    ]
    return ResultTable(
        tr("Reliability"), [Column(tr("Network")), *(COLUMNS[x] for x in names)], rows
    )


def _differ(one: Reliability, other: Reliability) -> bool:
    """Tell whether new supply points count, even though they have no customers on record."""
    return abs(one.unserved_mwh - other.unserved_mwh) > 1e-6 * one.unserved_mwh


def worst_feeders_table(layers: Layers) -> ResultTable:
    """Return the feeders with the highest SAIDI."""
    worst = layers["feeders"].nlargest(_WORST_SHOWN, "saidi_min")
    names = f"feeder customers ties {INDEX_COLUMNS}"
    return table_of(tr("The worst served feeders"), worst, names)


def worst_points_table(layers: Layers) -> ResultTable:
    """Return the supply points with the highest SAIDI, and at most one of each feeder.

    Without that rule they would all be neighbours at the end of one line.
    """
    points = layers["supply_points"].dropna(subset="saidi_min")
    points = points[(points["customers"] > 0) | (points["mva"] > 0)]
    worst = points.sort_values(["saidi_min", "customers"], ascending=False, kind="stable")
    worst = worst.drop_duplicates("feeder").head(_WORST_SHOWN)
    names = "id feeder mva customers saifi_before saifi saidi_before_min saidi_min"
    return table_of(tr("The worst served supply points"), worst, names, id=tr("Supply point"))

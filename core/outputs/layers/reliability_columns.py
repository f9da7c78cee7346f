"""The columns of a network's layers that are about its faults, its ties and its reliability.

`today` is the check of today's network, if the network is a plan's that starts from it.
"""

from __future__ import annotations

from collections import Counter

import numpy as np
import pandas as pd

from ...geometry.tiling import members_of
from ...model.network_evaluation import NetworkEvaluation
from ...model.reliability_change import node_reliability, reliability_today, summed_up

_INDICES = ["saifi", "saidi_min", "unsupplied_mwh"]
_INDICES_BEFORE = ["saifi_before", "saidi_before_min", "unsupplied_before_mwh"]
_TO_MINUTES = np.array([1, 60, 1])


def node_columns(checked: NetworkEvaluation, today: NetworkEvaluation | None) -> pd.DataFrame:
    """Return each node's indices, and those before the plan. They are blank without supply."""
    columns = pd.DataFrame(node_reliability(checked) * _TO_MINUTES, columns=_INDICES)
    if today:
        columns[_INDICES_BEFORE] = reliability_today(checked, today) * _TO_MINUTES
    return columns


def fault_columns(checked: NetworkEvaluation) -> pd.DataFrame:
    """Return what the fault of each section does. That is blank for one that has no faults."""
    faults = checked.faults
    columns = pd.DataFrame(
        {
            "faults_per_year": faults.per_year,
            "interrupted_mva": faults.interrupted_mva,
            "dark_mva": faults.dark_mva,
            "dark_customers": faults.dark_customers,
            "dark_is_limit": ~faults.is_least & (faults.dark_mva > 0),
        },
        dtype=float,
    )
    columns[~_can_fail(checked)] = np.nan
    return columns.astype({"dark_customers": "Int64", "dark_is_limit": "Int64"})


def _can_fail(checked: NetworkEvaluation) -> np.ndarray:
    """Tell which sections are closed lines on a feeder, whose faults cut the supply."""
    is_line = [not (x.device or x.is_open) for x in checked.network.sections]
    return np.array(is_line, dtype=bool) & (checked.sections.feeder >= 0)


def tie_columns(checked: NetworkEvaluation) -> pd.DataFrame:
    """Return the feeders that each open section joins, and the faults for which it is closed."""
    network, feeder_at = checked.network, checked.feeder_of_nodes()
    uses = Counter(tie for x in checked.faults.switching.values() for tie in x.close)
    rows = [
        (feeder_at[x.from_node], feeder_at[x.to_node], uses[x.id])
        for x in network.sections
        if x.is_open
    ]
    columns = pd.DataFrame(rows, columns=["from_feeder", "to_feeder", "restores"])
    return columns.astype({"restores": int})


def tied_substations(checked: NetworkEvaluation) -> pd.DataFrame:
    """Return the substations that supply the two ends of each section, if that is open."""
    site_of = {feeder.id: feeder.substation for feeder in checked.feeders}
    site_at = {node: site_of.get(feeder, "") for node, feeder in checked.feeder_of_nodes().items()}
    site_at |= {site: site for site in checked.substations}
    rows = [
        (site_at[x.from_node], site_at[x.to_node]) if x.is_open else ("", "")
        for x in checked.network.sections
    ]
    return pd.DataFrame(rows, columns=["from_substation", "to_substation"])


def feeder_columns(
    checked: NetworkEvaluation, today: NetworkEvaluation | None, ties: pd.DataFrame
) -> pd.DataFrame:
    """Return each feeder's indices, and its number of open points, given their `tie_columns`.

    Its indices before the plan are those of its own customers, whichever feeder they are on today.
    """
    feeders = checked.feeders
    counts = Counter(x for pair in zip(ties["from_feeder"], ties["to_feeder"]) for x in set(pair))
    figures = np.reshape([[*vars(x.reliability).values()] for x in feeders], (-1, 3))
    columns = pd.DataFrame(figures * _TO_MINUTES, columns=_INDICES)
    columns["ties"] = np.array([counts[feeder.id] for feeder in feeders], dtype=int)
    if today:
        before, figures = reliability_today(checked, today), np.full((len(feeders), 3), np.nan)
        customers = np.array([node.customers for node in checked.network.nodes])
        group = (checked.nodes.feeder + 1) * ~np.isnan(before[:, 0])
        for feeder, nodes in enumerate(members_of(group, len(feeders) + 1)[1:]):
            if customers[nodes].any():
                figures[feeder] = [*vars(summed_up(before[nodes], customers[nodes])).values()]
        columns[_INDICES_BEFORE] = figures * _TO_MINUTES
    return columns

"""How reliable the supply is before and after a plan, for the same customers at the same demand.

"Before" is today's network, with its own ties, at the demand of the last year. It covers the supply
points that today's lines supply. A network that is built from nothing has no "before".
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .network_evaluation import NetworkEvaluation, Reliability


@dataclass(frozen=True)
class ReliabilityChange:
    """The indices of the `customers` who are connected today. These are stored keys.

    The `overloaded_feeders` are today's that restore less, because they break the emergency limits.
    """

    customers: int
    before: Reliability
    after: Reliability
    overloaded_feeders: tuple[str, ...] = ()


def node_reliability(checked: NetworkEvaluation) -> np.ndarray:
    """Return a row of yearly interruptions, hours and MWh for each node, NaN without supply."""
    nodes = checked.nodes
    figures = np.column_stack(
        [nodes.interruptions_per_year, nodes.hours_per_year, nodes.unserved_mwh]
    )
    return np.where(nodes.feeder[:, None] >= 0, figures, np.nan)


def reliability_today(checked: NetworkEvaluation, today: NetworkEvaluation) -> np.ndarray:
    """Return today's `node_reliability` of each node of the `checked` network. A new one is NaN."""
    index = {node.id: row for row, node in enumerate(today.network.nodes)}
    figures = np.vstack([node_reliability(today), np.full(3, np.nan)])
    return figures[[index.get(node.id, -1) for node in checked.network.nodes]]


def summed_up(figures: np.ndarray, customers: np.ndarray) -> Reliability:
    """Return the indices of nodes with these rows of figures, and these numbers of customers."""
    per_year, hours = (customers @ figures[:, :2] / (customers.sum() or 1)).tolist()
    return Reliability(per_year, hours, float(figures[:, 2].sum()))


def reliability_change(checked: NetworkEvaluation, today: NetworkEvaluation) -> ReliabilityChange:
    """Compare a plan's network with today's, at the nodes that both supply."""
    before, after = reliability_today(checked, today), node_reliability(checked)
    in_both = ~np.isnan(before[:, 0] + after[:, 0])
    customers = np.array([node.customers for node in checked.network.nodes])[in_both]
    old, new = (summed_up(x[in_both], customers) for x in (before, after))
    return ReliabilityChange(int(customers.sum()), old, new, today.faults.overloaded_feeders)

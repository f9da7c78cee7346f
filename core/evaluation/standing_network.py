"""Checking the existing lines as they stand, where only the limits of operation count.

The rules that bind a plan, such as pins, retirements and the least loading, do not apply to them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..common.progress import NO_MONITOR, Monitor
from ..model.network import Network, NetworkInstance
from ..model.network_evaluation import NetworkEvaluation, Violation
from .network import NetworkCheck
from .network_limits import limit_violations
from .network_rules import about_nodes


def evaluate_as_it_stands(
    instance: NetworkInstance, network: Network, monitor: Monitor = NO_MONITOR
) -> NetworkEvaluation:
    """Return the figures of the existing network, and the limits that it violates.

    A supply point without supply is a violation only if it has demand.
    """
    instance = replace(instance, pins={}, network=replace(instance.network, min_loading=0.0))
    check = NetworkCheck(instance, network)
    result = check.evaluation(monitor=monitor)
    violations = (*_unsupplied(check, network), *limit_violations(instance, result, check.topology))
    return replace(result, violations=violations)


def _unsupplied(check: NetworkCheck, network: Network) -> Iterator[Violation]:
    arrays, dead = check.arrays, check.topology.dead
    dead = dead[arrays.demand[dead] != 0]
    has_section = np.isin(dead, arrays.ends)
    cut_off = tr(
        "Supply points with {mva:,.3f} MVA lie on lines that no substation supplies: {ids}."
    )
    beyond = tr("Supply points with {mva:,.3f} MVA are not yet connected to a line: {ids}.")
    for text, nodes in ((cut_off, dead[has_section]), (beyond, dead[~has_section])):
        ids = [network.nodes[node].id for node in nodes]
        yield from about_nodes(text, ids, mva=math.fsum(np.abs(arrays.demand[nodes])))

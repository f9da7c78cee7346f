"""Summing up how a network fares, so that today's can be set beside a plan's."""

from __future__ import annotations

import math

import numpy as np

from ..evaluation.violations import TOLERANCE
from ..model.instance import Change
from ..model.network import SUPPLY_POINT, NetworkInstance
from ..model.network_evaluation import NetworkEvaluation
from ..model.works import NetworkFigures
from ..network.topology import NONE
from .works_years import most_load_mva


def network_figures(instance: NetworkInstance, checked: NetworkEvaluation) -> NetworkFigures:
    """Return the figures of any network, whether it keeps the limits or not."""
    network, nodes, costs, limits = checked.network, checked.nodes, checked.costs, instance.network
    solved = [feeder for feeder in checked.feeders if not math.isnan(feeder.loss_kw)]
    is_point = np.array([node.kind == SUPPLY_POINT for node in network.nodes])
    is_supplied = nodes.feeder != NONE
    is_outside = np.abs(nodes.voltage_pu - 1) > limits.max_voltage_drop + TOLERANCE
    is_overloaded = checked.sections.loading > instance.design.max_feeder_loading + TOLERANCE
    loads = [
        (result.load_mva, network.changes.get(site.id, Change()).applied_to(site.installed_mva))
        for site in instance.sites
        if (result := checked.substations.get(site.id))
    ]
    has_demand = np.array([node.power != 0 for node in network.nodes])
    unsupplied, unsolved = (
        int((has_demand & ~is_supplied).sum()),
        len(checked.feeders) - len(solved),
    )
    running_cost = costs.line_losses + costs.transformer_losses + costs.interruptions
    return NetworkFigures(
        feeders=len(checked.feeders),
        unsolved_feeders=unsolved,
        unsupplied_points=unsupplied,
        substations_over_limit=sum(
            mva > most_load_mva(units, limits) + TOLERANCE * sum(units) for mva, units in loads
        ),
        highest_substation_loading=max((mva / sum(units) for mva, units in loads), default=None),
        overloaded_km=math.fsum(
            network.sections[x].length_km for x in np.flatnonzero(is_overloaded).tolist()
        ),
        highest_line_loading=max((feeder.loading for feeder in solved), default=None),
        points_outside_voltage=int((is_point & is_supplied & is_outside).sum()),
        lowest_voltage_pu=min((feeder.lowest_voltage_pu for feeder in solved), default=None),
        loss_kw=math.fsum(feeder.loss_kw for feeder in solved) if solved else None,
        saidi_hours=checked.reliability.saidi_hours,
        running_cost=None if unsupplied or unsolved else running_cost,
    )

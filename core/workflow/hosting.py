"""Drawing the room for new load in a prepared study's networks, for the layers of a result."""

from __future__ import annotations

from ..model.network import Network
from ..outputs.layers.frames import Layers
from ..outputs.layers.hosting_layers import feeder_needs_layer, hosting_layer
from .prepare import PreparedStudy


def todays_feeder_layers(prepared: PreparedStudy) -> Layers:
    """Return the layers of today's feeders if nothing is done, or none if there are no feeders."""
    today, needs = prepared.today_network, prepared.needs
    if not (today and needs and needs.feeders):
        return {}
    by_prefix = {
        "": today.hosting(0),
        "last_": today.hosting(today.horizon),
        "lines_": today.hosting_of_lines(0),
    }
    return {
        "today_feeders": feeder_needs_layer(today.check(0), needs),
        "today_hosting": hosting_layer(today.check(0), by_prefix, needs.crs),
    }


def hosting_layers(prepared: PreparedStudy, network: Network, year: int) -> Layers:
    """Return the layer of a network's room in one year, or none if the study has no lines."""
    if not (yearly := prepared.today_network):
        return {}
    if network is not yearly.network:
        yearly = prepared.through_the_years(network)
    if not len(yearly.check(year).topology.heads):
        return {}
    by_prefix = {"": yearly.hosting(year)}
    return {"hosting": hosting_layer(yearly.check(year), by_prefix, prepared.demand.crs)}

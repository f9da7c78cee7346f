"""Small networks for ties, in which losses cost nothing and the interruptions are round figures."""

from dataclasses import replace

from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import (
    JUNCTION,
    SUBSTATION,
    SUPPLY_POINT,
    SWITCH,
    ExistingNetwork,
    Network,
    Node,
    Section,
)
from substation_planner.core.study.feeder_design import FeederDesign
from support.drawn_networks import CONDUCTORS, ECONOMICS, instance_for


def drawn(loads, lines, substations=(("A", 0, 0),), existing=False):
    """A load is its id, km east and north, and MW. A line is its ends, conductor, km and state."""
    nodes = [Node(name, SUBSTATION, 1e3 * x, 1e3 * y) for name, x, y in substations]
    nodes += [
        Node(name, SUPPLY_POINT, 1e3 * x, 1e3 * y, mw, 1)
        if mw
        else Node(name, JUNCTION, 1e3 * x, 1e3 * y, is_existing=existing)
        for name, x, y, mw in loads
    ]
    sections = (
        Section(one + other, one, other, wire, km, 1, bool(state), device="" if wire else SWITCH)
        for one, other, wire, km, *state in lines
    )
    changes = {name: Change() for name, *_ in substations}
    return Network(changes, tuple(nodes), tuple(replace(x, is_existing=existing) for x in sections))


def two_spurs(mw, conductor="thin", *more_lines, existing=False):
    """P and Q lie 1 km apart, and each hangs from A by a line of 3 km."""
    north = (3**2 - 0.5**2) ** 0.5
    lines = [("A", "P", conductor, 3), ("A", "Q", conductor, 3), *more_lines]
    return drawn([("P", -0.5, north, mw), ("Q", 0.5, north, mw)], lines, existing=existing)


def tie_instance(network, backfeed, thick_per_km=3000, **design):
    """The instance of a network. If its lines exist, any switches among them are its only ones."""
    instance, (thin, thick) = instance_for(network), CONDUCTORS
    exists, has_switches = network.sections[0].is_existing, any(x.device for x in network.sections)
    limits = {"failures_per_km_year": 0.1, "repair_hours": 11, "max_circuits": 1, "min_loading": 0}
    return replace(
        instance,
        network=replace(instance.network, **limits),
        design=FeederDesign(**{"backfeed": backfeed, "bay_cost": 7000, "tie_cost": 1000} | design),
        economics=replace(ECONOMICS, loss_cost_per_kwh=0),
        conductors=(thin, replace(thick, cost_per_km=thick_per_km)),
        existing=ExistingNetwork(network, has_switches) if exists else None,
    )

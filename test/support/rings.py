"""Small networks with ties, written out by hand. A thin line carries 3.46 MVA."""

from dataclasses import replace

from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import (
    JUNCTION,
    SUBSTATION,
    SUPPLY_POINT,
    ExistingNetwork,
    Network,
    Node,
    Section,
)
from substation_planner.core.study.assumptions import NetworkSettings
from substation_planner.core.study.feeder_design import FeederDesign
from support.drawn_networks import instance_for

SETTINGS = NetworkSettings(voltage_kv=10, failures_per_km_year=0.2, repair_hours=10)
# These lines from p have no load, and make a problem too large for the exact search.
LONG_SPUR = " ".join(f"{'p' + 'x' * n}-{'p' + 'x' * (n + 1)}" for n in range(40))


def existing(sections, loads, has_switches=False, **design):
    """An instance with its network, from sections such as "A-p", or "p~q" if open.

    A capital is a substation, and "p-q:fuse" is a device. A line is thin, and fails 0.1 times a
    year over its 0.5 km. `loads` are in MW, with 10 customers each.
    """
    lines = []
    for name, _, device in (text.partition(":") for text in sections.split()):
        ends, size = name.replace("~", "-").split("-"), ("", 0) if device else ("thin", 0.5)
        lines.append(Section(name, *ends, *size, 1, "~" in name, is_existing=True, device=device))
    nodes = [
        Node(name, SUPPLY_POINT, 0, 0, loads[name], 10)
        if name in loads
        else Node(name, SUBSTATION if name.isupper() else JUNCTION, 0, 0, 0, 0, name.islower())
        for name in dict.fromkeys(end for x in lines for end in (x.from_node, x.to_node))
    ]
    changes = {node.id: Change() for node in nodes if node.kind == SUBSTATION}
    network = Network(changes, tuple(nodes), tuple(lines))
    instance = instance_for(network, network=SETTINGS, design=FeederDesign(**design))
    return replace(instance, existing=ExistingNetwork(network, has_switches)), network


def ring(mw=1.0, **design):
    """Two feeders of two loads each, with the open point between q and s."""
    return existing("A-p p-q B-r r-s q~s", dict.fromkeys("pqrs", mw), **design)


def with_devices(**design):
    """A main line past p, q and r with a recloser and two switches, a fused spur, and a tie."""
    sections = "A-h:link h-p p-a:recloser a-q q-b:switch b-r r-c:switch c-t q-f:fuse f-s"
    return existing(f"{sections} B-u t~u:switch", dict.fromkeys("pqrstu", 0.5), True, **design)

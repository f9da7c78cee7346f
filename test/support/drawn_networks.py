"""Networks that are written out by hand or drawn at random, each with an instance that fits it."""

from dataclasses import replace

import numpy as np

from substation_planner.core import load_study
from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import (
    JUNCTION,
    LINK,
    SUBSTATION,
    SUPPLY_POINT,
    SWITCH,
    ExistingNetwork,
    Network,
    NetworkInstance,
    Node,
    Section,
    SupplyPoints,
)
from substation_planner.core.model.site import Site
from substation_planner.core.outputs.formats.network_json import read_network
from substation_planner.core.study.assumptions import (
    Conductor,
    Economics,
    NetworkSettings,
    Transformer,
)
from substation_planner.core.study.feeder_design import FeederDesign

CONDUCTORS = (Conductor("thin", 0.5, 0, 200, 1000), Conductor("thick", 0.12, 0.3, 400, 3000))
TRANSFORMERS = (Transformer(10, 50_000, 2, 10, 100), Transformer(20, 80_000, 4, 15, 150))
# One year that is not discounted, so that costs can be worked out by hand.
ECONOMICS = Economics(
    years=1,
    interest_rate=0,
    inflation_rate=0,
    loss_factor=0.25,
    load_factor=0.5,
    loss_cost_per_kwh=0.1,
    interruption_cost_per_kwh=2,
)


def instance_for(network, /, **changes):
    """The instance whose supply points and existing substations are the network's own."""
    points = [node for node in network.nodes if node.kind == SUPPLY_POINT]
    sites = [node for node in network.nodes if node.kind == SUBSTATION]
    parts = {
        "network": NetworkSettings(voltage_kv=10, distance="euclidean", distance_factor=1),
        "design": FeederDesign(bay_cost=700),
        "economics": ECONOMICS,
        "transformers": TRANSFORMERS,
        "conductors": CONDUCTORS,
        "crossing_cost": None,
        "sites": tuple(Site(x.id, f"Site {x.id}", x.x, x.y, (10,)) for x in sites),
        "supply_points": SupplyPoints(
            ids=tuple(node.id for node in points),
            xy=np.array([(node.x, node.y) for node in points]).reshape(-1, 2),
            power=np.array([node.power for node in points], dtype=complex),
            customers=np.array([node.customers for node in points]),
            of_customer=np.arange(len(points)),
        ),
    }
    return NetworkInstance(**parts | changes)


def two_feeders():
    """A supplies P1 and, beyond it, P2. B supplies P3. The section s2 is drawn backwards."""
    nodes = (
        Node("P2", SUPPLY_POINT, 3000, 0, 2, 30),
        Node("A", SUBSTATION, 0, 0),
        Node("P1", SUPPLY_POINT, 1000, 0, 0, 10),
        Node("B", SUBSTATION, 7000, 0),
        Node("P3", SUPPLY_POINT, 6000, 0, 1, 60),
    )
    sections = (
        Section("s1", "A", "P1", "thin", 1),
        Section("s2", "P2", "P1", "thin", 2),
        Section("s3", "B", "P3", "thin", 1, circuits=2),
    )
    return Network({"A": Change(), "B": Change()}, nodes, sections)


def two_existing_feeders():
    """A supplies P1 and P2 over a link. B supplies P3, and J, where a switch to P2 is open."""
    nodes = (
        *two_feeders().nodes,
        Node("H", JUNCTION, 0, 0, is_existing=True),
        Node("J", JUNCTION, 3000, 0, is_existing=True),
    )
    sections = (
        Section("link", "A", "H", "", 0, device=LINK),
        Section("s1", "H", "P1", "thin", 1, feeder_name="North"),
        Section("s2", "P2", "P1", "thin", 2, feeder_name="North"),
        Section("s3", "B", "P3", "thin", 1, feeder_name="South"),
        Section("s4", "P3", "J", "thin", 3, feeder_name="South"),
        Section("tie", "P2", "J", "", 0, is_open=True, device=SWITCH),
    )
    sections = tuple(replace(x, is_existing=True) for x in sections)
    return Network({"A": Change(), "B": Change()}, nodes, sections)


def instance_with_lines(today, **changes):
    """The instance in which this network exists."""
    return instance_for(today, existing=ExistingNetwork(today), **changes)


def changed(network, section, /, **changes):
    """The network with changes to the section of that id."""
    sections = (replace(x, **changes) if x.id == section else x for x in network.sections)
    return replace(network, sections=tuple(sections))


def random_network(seed, points=60):
    """Branched feeders from three substations, with mixed power factors and shuffled sections."""
    random = np.random.default_rng(seed)
    nodes = [Node(f"S{n}", SUBSTATION, 5000.0 * n, 0.0) for n in range(3)]
    sections = []
    for n in range(points):
        above = nodes[n % 3] if n < 5 else nodes[random.integers(max(3, n - 6), len(nodes))]
        east, north = random.uniform(-700, 700, 2).tolist()
        power = complex(random.uniform(0, 0.3), random.uniform(-0.05, 0.15))
        nodes.append(Node(f"P{n}", SUPPLY_POINT, above.x + east, above.y + north, power, n + 1))
        ends = random.permutation([above.id, f"P{n}"]).tolist()
        conductor, circuits = CONDUCTORS[random.integers(2)].name, int(random.integers(1, 3))
        km = float(np.hypot(east, north)) / 800
        sections.append(Section(f"L{n}", *ends, conductor, km, circuits))
    return Network(
        {node.id: Change() for node in nodes[:3]},
        tuple(nodes[n] for n in random.permutation(len(nodes))),
        tuple(sections[n] for n in random.permutation(points)),
    )


def best_known_flow(folder):
    """A case's best known network, and an instance with its study's voltage and conductors."""
    study = load_study(folder / "study.json")
    network = read_network(folder / "best_known.json", study.network.power_factor).network
    return instance_for(network, network=study.network, conductors=study.conductors), network

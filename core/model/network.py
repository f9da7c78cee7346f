"""A network of feeders: what it is designed for, and what it consists of.

A supply point is where the medium-voltage network delivers. A section is a line of one conductor
between two nodes. The closed sections form trees, and a feeder is the tree on one bay.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ..study.assumptions import Conductor, Economics, NetworkSettings, Transformer
from ..study.feeder_design import FeederDesign
from .instance import Change
from .site import Site

SUBSTATION, SUPPLY_POINT, JUNCTION = "substation", "supply_point", "junction"
# These are the devices that a section may be. A LINK is always closed, and the others can switch.
SWITCH, BREAKER, RECLOSER, FUSE, LINK = "switch", "breaker", "recloser", "fuse", "link"


@dataclass(frozen=True)
class SupplyPoints:
    """The supply points, with an entry for each. No id is also that of a site.

    `power` is the complex demand at the horizon, in MW and Mvar, and `customers` is the number of
    customers behind each. `of_customer` has the supply point of each usable row of the customers'
    layers. Those `without_transformer`, by their ids, have none whose failures count.
    """

    ids: tuple[str, ...]
    xy: np.ndarray
    power: np.ndarray
    customers: np.ndarray
    of_customer: np.ndarray
    warnings: tuple[str, ...] = ()
    without_transformer: tuple[str, ...] = ()

    @property
    def mva(self) -> np.ndarray:
        """The size of each one's demand."""
        return np.abs(self.power)


@dataclass(frozen=True)
class NetworkInstance:
    """Everything that a network is designed for and judged against.

    `pins` ties some supply points to the site that must supply them, both by index. A
    `crossing_cost` of None means that no barrier may be crossed. A site that the lead times keep
    from building before the horizon has the rule EXCLUDED, and `has_late_sites` is then true.
    `existing` is None for a network that is built from nothing.
    """

    network: NetworkSettings
    design: FeederDesign
    economics: Economics
    transformers: tuple[Transformer, ...]
    conductors: tuple[Conductor, ...]
    crossing_cost: float | None
    sites: tuple[Site, ...]
    supply_points: SupplyPoints
    pins: dict[int, int] = field(default_factory=dict)
    existing: ExistingNetwork | None = None
    has_late_sites: bool = False


@dataclass(frozen=True)
class Node:
    """A SUBSTATION, which has its site's id, a SUPPLY_POINT or a JUNCTION.

    A junction `is_existing` if it is a node of the existing lines.
    """

    id: str
    kind: str
    x: float
    y: float
    power: complex = 0j
    customers: int = 0
    is_existing: bool = False


@dataclass(frozen=True)
class Section:
    """A line between two nodes, by their ids, of `circuits` parallel circuits of one conductor.

    `route` has the x and y of its course from end to end, and is empty for a straight line.
    `crossings` counts the barriers that it crosses.

    One that `is_existing` has the id of the user's line or switch, and costs nothing. A new one may
    have the id of the line that it `replaces`. An existing `device` has no length, and "" for its
    conductor. `feeder_name` is what the user's layer calls its feeder, if anything.
    """

    id: str
    from_node: str
    to_node: str
    conductor: str
    length_km: float
    circuits: int = 1
    is_open: bool = False
    crossings: int = 0
    route: tuple[tuple[float, float], ...] = ()
    is_existing: bool = False
    replaces: str = ""
    device: str = ""
    feeder_name: str = ""


@dataclass(frozen=True)
class Network:
    """The nodes and the sections, and the change of transformers at each substation, by its id."""

    changes: dict[str, Change]
    nodes: tuple[Node, ...]
    sections: tuple[Section, ...]


def is_new_tie(section: Section) -> bool:
    """Tell whether a section is built to stand open, and so needs a switch of its own."""
    return section.is_open and not (section.is_existing or section.replaces)


def new_bays(network: Network, built: Iterable[Section]) -> int:
    """Count the bays that these new sections take. A replacement keeps its line's."""
    substations = {node.id for node in network.nodes if node.kind == SUBSTATION}
    return sum(
        end in substations for x in built if not x.replaces for end in (x.from_node, x.to_node)
    )


def may_start_section(network: Network) -> list[bool]:
    """Tell at which nodes a new section may end: at all but a supply point that hangs on a LINK."""
    linked, on_lines = set[str](), set[str]()
    for section in network.sections:
        (linked if section.device == LINK else on_lines).update(
            (section.from_node, section.to_node)
        )
    hanging = linked - on_lines
    return [node.kind != SUPPLY_POINT or node.id not in hanging for node in network.nodes]


@dataclass(frozen=True)
class DataFinding:
    """A fault or a doubt in the existing lines' data, at one place, in a user's words.

    `kind` groups those that are counted together. `ids` are those of the user's rows. `shape` has
    the courses to show on the map, each a run of x and y, which may be a single point. Where
    a kind is found very often, one finding stands for a `count` of lesser ones.
    """

    kind: str
    text: str
    ids: tuple[str, ...]
    shape: tuple[tuple[tuple[float, float], ...], ...]
    count: int = 1


@dataclass(frozen=True)
class ExistingNetwork:
    """The network as it stands today, with the demand of the horizon.

    Its nodes are the substations that exist, every supply point, and the junctions. A supply point
    that is not yet connected has no section. A LINK joins a supply point to the line that it lies
    beside, or a substation to the start of a feeder, or stands for a regulator. The network may
    hold loops and dead parts, which are among the `findings`. `has_switches` tells whether the
    study has a layer of switches.
    """

    network: Network
    has_switches: bool = False
    findings: tuple[DataFinding, ...] = ()
    warnings: tuple[str, ...] = ()

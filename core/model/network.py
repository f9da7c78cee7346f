"""A network of feeders: what it is designed for, and what it consists of.

A supply point is where the medium-voltage network delivers. A section is a line of one conductor
between two nodes. The closed sections form trees, and a feeder is the tree on one bay.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..study.assumptions import Conductor, Economics, NetworkSettings, Transformer
from ..study.feeder_design import FeederDesign
from .instance import Change
from .site import Site

SUBSTATION, SUPPLY_POINT, JUNCTION = "substation", "supply_point", "junction"


@dataclass(frozen=True)
class SupplyPoints:
    """The supply points, with an entry for each. No id is also that of a site.

    `power` is the complex demand at the horizon, in MW and Mvar, and `customers` is the number of
    customers behind each. `of_customer` has the supply point of each usable row of the customers'
    layers.
    """

    ids: tuple[str, ...]
    xy: np.ndarray
    power: np.ndarray
    customers: np.ndarray
    of_customer: np.ndarray
    warnings: tuple[str, ...] = ()

    @property
    def mva(self) -> np.ndarray:
        """The size of each one's demand."""
        return np.abs(self.power)


@dataclass(frozen=True)
class NetworkInstance:
    """Everything that a network is designed for and judged against.

    `pins` ties some supply points to the site that must supply them, both by index. A
    `crossing_cost` of None means that no barrier may be crossed. A site that the lead times keep
    from building before the horizon has the rule EXCLUDED.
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


@dataclass(frozen=True)
class Node:
    """A SUBSTATION, which has its site's id, a SUPPLY_POINT or a JUNCTION."""

    id: str
    kind: str
    x: float
    y: float
    power: complex = 0j
    customers: int = 0


@dataclass(frozen=True)
class Section:
    """A line between two nodes, by their ids, of `circuits` parallel circuits of one conductor.

    `route` has the x and y of its course from end to end, and is empty for a straight line.
    `crossings` counts the barriers that it crosses.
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


@dataclass(frozen=True)
class Network:
    """The nodes and the sections, and the change of transformers at each substation, by its id."""

    changes: dict[str, Change]
    nodes: tuple[Node, ...]
    sections: tuple[Section, ...]

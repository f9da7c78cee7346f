"""What the independent check finds out about a network: its flows, costs and violations.

All figures are for the peak of the last year, and come from an AC power flow.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from .evaluation import SubstationResult
from .network import ExistingNetwork, Network
from .restoration import LineFaults

NETWORK_COST_LABELS = {
    "substations": tr("Substations"),
    "bays": tr("Bays"),
    "lines": tr("Lines"),
    "switches": tr("Ties and junctions"),
    "line_losses": tr("Line losses"),
    "transformer_losses": tr("Transformer losses"),
    "interruptions": tr("Interruptions"),
    "total": tr("Total"),
}


@dataclass(frozen=True)
class NetworkCosts:
    """The terms of a network's cost and their sum, at present value. These are stored keys."""

    substations: float
    bays: float
    lines: float
    switches: float
    line_losses: float
    transformer_losses: float
    interruptions: float
    total: float


@dataclass(frozen=True)
class Reliability:
    """Interruptions and hours for each customer and year, and the energy not supplied in a year.

    They count faults of the lines and of the supply points' transformers. These are stored keys.
    """

    saifi: float
    saidi_hours: float
    unserved_mwh: float

    @property
    def saidi_minutes(self) -> float:
        """SAIDI as regulators state it."""
        return 60 * self.saidi_hours


@dataclass(frozen=True)
class FeederFlow:
    """The figures of the tree on one bay. `head` is the index of its first section.

    Its `id` is the name that the existing lines give it, or else its substation's id and its number
    there, as in "E1-3". `loading` is that of its most loaded section, and `cost` is that of
    building whatever is new of its bay, lines and junctions.
    """

    id: str
    substation: str
    head: int
    supply_points: int
    customers: int
    load_mva: float
    length_km: float
    loading: float
    lowest_voltage_pu: float
    loss_kw: float
    cost: float


@dataclass(frozen=True)
class FeederResult(FeederFlow):
    """A feeder's figures, with the reliability of its customers' supply."""

    reliability: Reliability


@dataclass(frozen=True)
class NodeFlows:
    """An entry for each node of the network, in its order.

    `feeder` is an index into the feeders, and `section` is that of the section that supplies the
    node. Both are −1 at a substation and at a node without supply. `distance_km` is along the
    sections from the substation.
    """

    feeder: np.ndarray
    section: np.ndarray
    distance_km: np.ndarray
    voltage_pu: np.ndarray


@dataclass(frozen=True)
class NodeResults(NodeFlows):
    """Each node's figures, with what faults interrupt it for in a year, which is 0 off the feeders.

    They count the faults of the lines, and of a supply point's own transformer.
    """

    interruptions_per_year: np.ndarray
    hours_per_year: np.ndarray
    unserved_mwh: np.ndarray


@dataclass(frozen=True)
class SectionResults:
    """An entry for each section of the network, in its order. An open one's `feeder` is −1.

    `current_a` flows in each circuit, and `loading` is its share of the conductor's rating. `cost`
    is that of building the line, with its crossings of barriers. An existing section costs
    nothing, and a device has a `loading` of 0.
    """

    feeder: np.ndarray
    mva: np.ndarray
    current_a: np.ndarray
    loading: np.ndarray
    loss_kw: np.ndarray
    cost: np.ndarray


@dataclass(frozen=True)
class Violation:
    """A broken limit in a user's words, with the ids of the nodes to mark on the map.

    The `remedy` says what to change in a study for which no network keeps that limit.
    """

    text: str
    nodes: tuple[str, ...] = ()
    remedy: str = ""


@dataclass(frozen=True)
class NetworkEvaluation:
    """The outcome of the check. A network that may be shown has no `violations`.

    `substations` go by id. Their `worst_drop` is below the nominal voltage. `existing` is the
    network of today that this one was held against, if the study has one.
    """

    network: Network
    costs: NetworkCosts
    reliability: Reliability
    substations: dict[str, SubstationResult]
    feeders: tuple[FeederResult, ...]
    nodes: NodeResults
    sections: SectionResults
    faults: LineFaults
    violations: tuple[Violation, ...]
    existing: ExistingNetwork | None = None

    def feeder_of_nodes(self) -> dict[str, str]:
        """Return the id of each node's feeder by the node's id, or "" if it is on none."""
        names = [*(feeder.id for feeder in self.feeders), ""]
        return {x.id: names[at] for x, at in zip(self.network.nodes, self.nodes.feeder.tolist())}

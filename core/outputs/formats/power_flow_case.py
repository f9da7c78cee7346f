"""A network with its electrical figures, as the exports to other programs need it."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ....i18n import tr
from ...common.errors import InputError
from ...common.formatting import abbreviated_list
from ...model.network import SUBSTATION, SUPPLY_POINT, Network, Node, Section
from ...network.topology import trace
from ...study.assumptions import Conductor

# A section of less impedance than this, in per unit of 1 MVA, would keep a solver that inverts the
# admittances from converging. It is about half a metre of cable at 20 kV.
_LEAST_IMPEDANCE_PU = 2e-7


@dataclass(frozen=True)
class PowerFlowCase:
    """A network whose substations hold `source_pu` of `voltage_kv`. Conductors go by name.

    Making one raises InputError if the network cannot be described to another program.
    """

    name: str
    crs: str
    network: Network
    conductors: dict[str, Conductor]
    voltage_kv: float
    source_pu: float

    def __post_init__(self) -> None:
        sections, counts = self.network.sections, Counter(x.id for x in self.network.nodes)
        faults = {
            tr("Several nodes have the same id: {ids}."): [x for x in counts if counts[x] > 1],
            tr("Several sections have the same id: {ids}."): [
                name for name, count in Counter(x.id for x in sections).items() if count > 1
            ],
            tr("These sections do not join two of the network's nodes: {ids}."): [
                x.id for x in sections if len({x.from_node, x.to_node} & counts.keys()) < 2
            ],
            tr("The study lacks the conductors of these sections: {ids}."): [
                x.id for x in sections if not x.device and x.conductor not in self.conductors
            ],
            tr("These sections have no circuit: {ids}."): [
                x.id for x in sections if x.circuits < 1
            ],
        }
        texts = [text.format(ids=abbreviated_list(ids)) for text, ids in faults.items() if ids]
        if not self.substations:
            texts.append(tr("It has no substation."))
        if texts:
            message = tr("The network cannot be exported. {faults} Correct it, or plan again.")
            raise InputError(message.format(faults=" ".join(texts)))

    @property
    def substations(self) -> list[Node]:
        """The nodes that are sources."""
        return [node for node in self.network.nodes if node.kind == SUBSTATION]

    @property
    def supply_points(self) -> list[Node]:
        """The nodes that are loads."""
        return [node for node in self.network.nodes if node.kind == SUPPLY_POINT]

    def dead_nodes(self) -> set[str]:
        """Return the ids of the nodes that no closed sections join to a substation."""
        nodes, sections = self.network.nodes, self.network.sections
        index = {node.id: position for position, node in enumerate(nodes)}
        ends = np.array([(index[x.from_node], index[x.to_node]) for x in sections], dtype=int)
        is_closed = np.array([not x.is_open for x in sections], dtype=bool)
        sources = np.array([index[node.id] for node in self.substations])
        return {
            nodes[x].id for x in trace(len(nodes), ends.reshape(-1, 2), is_closed, sources).dead
        }

    def is_link(self, section: Section) -> bool:
        """Tell whether a section has next to no impedance, and so must be written as a switch."""
        if section.device:
            return True
        wire = self.conductors[section.conductor]
        ohms = math.hypot(wire.r_ohm_per_km, wire.x_ohm_per_km) * section.length_km
        return ohms / section.circuits < _LEAST_IMPEDANCE_PU * self.voltage_kv**2

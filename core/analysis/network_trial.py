"""The figures of a network that is edited by hand, in the form that a map and a panel need."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.network import Node, Section
from ..model.network_evaluation import NetworkEvaluation
from ..network.topology import NONE, Topology, trace
from .network_edits import EditedNetwork

# Of more loops than this, only the section that closes each is marked.
_MOST_LOOPS = 20


@dataclass(frozen=True)
class Trial:
    """An edited network, `checked` at the peak of one year and `priced` for the horizon.

    The arrays have an entry for each of `sections`, which include those that are not built.
    """

    edited: EditedNetwork
    checked: NetworkEvaluation
    priced: NetworkEvaluation

    @property
    def sections(self) -> tuple[Section, ...]:
        """All the sections that can be clicked."""
        return self.edited.sections

    @cached_property
    def is_open(self) -> np.ndarray:
        """Whether each section is open, or not built."""
        return np.array([section.is_open for section in self.sections], dtype=bool)

    @cached_property
    def feeder(self) -> np.ndarray:
        """The index of each section's feeder, which is NONE for one that is open or dark."""
        of_ends = self.checked.nodes.feeder[self._topology.ends].max(axis=1)
        return np.where(self.is_open, NONE, self._of_all(of_ends, NONE))

    @cached_property
    def can_fail(self) -> np.ndarray:
        """Whether each section is a line with supply, whose fault can be tried."""
        return (self.feeder != NONE) & np.array([not x.device for x in self.sections], dtype=bool)

    @property
    def loading(self) -> np.ndarray:
        """Each section's loading, which is NaN where the power flow has no solution."""
        return self._of_all(self.checked.sections.loading, 0)

    @property
    def voltage_pu(self) -> np.ndarray:
        """The lower voltage of each section's two ends."""
        return self._of_all(self.checked.nodes.voltage_pu[self._topology.ends].min(axis=1), 0)

    @property
    def loop_count(self) -> int:
        """The number of sections that must be opened to make the network radial."""
        return len(self._topology.loops)

    @cached_property
    def is_on_loop(self) -> np.ndarray:
        """Whether each section lies on a loop, or on a path between two bays."""
        topology = self._topology
        is_on = np.zeros(len(topology.ends), dtype=bool)
        for loop in topology.loops[:_MOST_LOOPS]:
            around = np.array(topology.nodes_of_loop(loop))
            is_on[topology.section[around[np.isin(topology.parent[around], around)]]] = True
        is_on[topology.loops] = True
        return self._of_all(is_on, False)

    @property
    def meshed_feeders(self) -> list[str]:
        """The ids of the feeders that a loop touches."""
        on_loops = np.unique(self.feeder[self.is_on_loop])
        return [self.checked.feeders[x].id for x in on_loops[on_loops != NONE]]

    @property
    def bays(self) -> list[str]:
        """The id of each feeder's first section. Unlike a feeder's number, it outlasts edits."""
        return [self.checked.network.sections[x.head].id for x in self.checked.feeders]

    @cached_property
    def dark(self) -> dict[str, Node]:
        """The supply points that have demand and no supply, by id."""
        nodes = (self.checked.network.nodes[x] for x in self._topology.dead.tolist())
        return {x.id: x for x in nodes if x.power}

    @property
    def is_solved(self) -> bool:
        """Whether every feeder's power flow has a solution."""
        return not any(math.isnan(x.loss_kw) for x in (*self.checked.feeders, *self.priced.feeders))

    def can_be_compared_with(self, before: Trial) -> bool:
        """Tell whether its total means anything. Loops and dark load would make it look cheap."""
        is_sound = self.is_solved and self.loop_count <= before.loop_count
        return is_sound and self.dark.keys() <= before.dark.keys()

    @cached_property
    def _topology(self) -> Topology:
        network = self.checked.network
        index = {node.id: position for position, node in enumerate(network.nodes)}
        ends = [(index[x.from_node], index[x.to_node]) for x in network.sections]
        sources = np.array([index[name] for name in self.checked.substations], dtype=int)
        is_closed = ~self.is_open[self.edited.kept]
        return trace(len(index), np.array(ends, dtype=int).reshape(-1, 2), is_closed, sources)

    def _of_all(self, values: np.ndarray, otherwise: float) -> np.ndarray:
        result = np.full(len(self.sections), otherwise, dtype=values.dtype)
        result[self.edited.kept] = values
        return result

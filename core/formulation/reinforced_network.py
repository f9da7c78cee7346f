"""Translating between the solver's trees and a network that has existing lines."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

import numpy as np

from ..model.instance import Change
from ..model.network import JUNCTION, SUBSTATION, ExistingNetwork, Network, Node, Section
from ..model.site import RETIRED
from ..solver.feeders.existing import NOT_EXISTING, ExistingLines
from ..solver.feeders.forest import Forest
from ..solver.feeders.sizing import size_lines
from .existing_graph import ExistingGraph
from .feeder_network import Trees, new_junctions, new_sections, node_ids, substations_of, unused_ids
from .feeder_problem import Distances, FeederFormulation, LineKind


class Reinforcement:
    """The `existing` network and its `graph`, whose runs are in the `formulation`.

    `replacements` has the length and crossings of a replacement for each existing section.
    """

    def __init__(
        self,
        formulation: FeederFormulation,
        existing: ExistingNetwork,
        graph: ExistingGraph,
        replacements: Distances,
    ) -> None:
        self._formulation, self._today, self._graph = formulation, existing.network, graph
        self._replacements = replacements
        self._lines = cast(ExistingLines, formulation.problem.existing)

    def new_links(self, parent: np.ndarray) -> np.ndarray:
        """Return each point's parent if a new section leads there, and otherwise −1."""
        exists = self._lines.find(np.arange(len(parent)), parent) != NOT_EXISTING
        return np.where(exists | self._is_needless(parent), -1, parent)

    def network(self, parent: np.ndarray, new: Trees, configuration: np.ndarray) -> Network:
        """Return the network of a design, given its `new_links` as they lie on the ground."""
        formulation, points, lines = self._formulation, len(parent), self._lines
        is_needless, whole = self._is_needless(parent), new.parent.copy()
        whole[:points] = np.where(new.parent[:points] < 0, parent, new.parent[:points])
        run = np.where(new.parent < 0, lines.find(np.arange(len(whole)), whole), NOT_EXISTING)
        kinds = size_lines(formulation.problem, whole, new.km, run)

        changes, substations = substations_of(formulation, whole, configuration)
        ids = node_ids(formulation, new, {node.id for node in self._today.nodes})
        kind_of_run = {
            int(run[point]): None if is_needless[point] else int(kinds[point])
            for point in np.flatnonzero(run != NOT_EXISTING).tolist()
        }
        sections = self._existing_sections(kind_of_run)
        names = unused_ids("N", {section.id for section in self._today.sections})
        sections += new_sections(formulation, new, ids, kinds, names)
        nodes = (*substations, *self._other_nodes(changes), *new_junctions(formulation, new, ids))
        return Network(changes, nodes, tuple(sections))

    def as_it_stands(self) -> Network:
        """Return today's network with no works at all."""
        sites = self._formulation.instance.sites
        changes = {x.id: Change() for x in sites if x.installed_mva and x.rule != RETIRED}
        substations = [Node(x.id, SUBSTATION, x.x, x.y) for x in sites if x.id in changes]
        return Network(changes, (*substations, *self._other_nodes(changes)), self._today.sections)

    def known_nodes(self) -> dict[str, int]:
        """Return the solver's node for each id that has one."""
        sites, points = self._formulation.instance.sites, self._formulation.problem.points
        return self._graph.point_of | {site.id: points + x for x, site in enumerate(sites)}

    def with_fixed_links(self, parent: np.ndarray) -> np.ndarray:
        """Return these parents, with each point that has a fixed link hanging by that."""
        parent, (point, node) = parent.copy(), self._lines.ends[self._lines.is_fixed].T
        parent[point] = node
        return parent

    def _other_nodes(self, in_service: dict[str, Change]) -> list[Node]:
        """Return today's nodes but those in service. A retired substation is left as a junction."""
        return [
            replace(node, kind=JUNCTION, is_existing=True) if node.kind == SUBSTATION else node
            for node in self._today.nodes
            if node.id not in in_service
        ]

    def _is_needless(self, parent: np.ndarray) -> np.ndarray:
        """Tell which points are idle, and lead only to others that are. They stay as they are."""
        sites = self._formulation.problem.sites
        forest = Forest(np.append(parent, np.full(sites, len(parent) + sites)))
        is_needed = np.pad(~self._graph.is_idle, (0, sites))
        return forest.subtree_sums(is_needed.astype(float))[: len(parent)] == 0

    def _existing_sections(self, kind_of_run: dict[int, int | None]) -> list[Section]:
        """Close, replace or open the sections of each run. A kind of None leaves it as it is."""
        sections, kinds = list(self._today.sections), self._formulation.kinds
        names = unused_ids("R", {section.id for section in sections})
        opened = set(self._graph.opened)
        for number, (_, _, own) in enumerate(self._graph.runs):
            if number not in kind_of_run:
                if not any(sections[x].is_open for x in own):
                    opened.add(next((x for x in own if sections[x].device), own[0]))
            elif (kind := kind_of_run[number]) is not None:
                for index in own:
                    if kind < len(kinds) and not sections[index].device:
                        sections[index] = self._replacement(index, next(names), kinds[kind])
                    elif sections[index].is_open:
                        sections[index] = replace(sections[index], is_open=False)
        for index in opened:
            sections[index] = replace(sections[index], is_open=True)
        return sections

    def _replacement(self, index: int, name: str, kind: LineKind) -> Section:
        line = self._today.sections[index]
        return replace(
            line,
            id=name,
            conductor=kind.conductor.name,
            circuits=kind.circuits,
            length_km=float(self._replacements.km[index]),
            crossings=int(self._replacements.crossings[index]),
            is_open=False,
            is_existing=False,
            replaces=line.id,
        )

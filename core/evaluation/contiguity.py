"""Finding exclaves: pieces of a substation's service area that are cut off from its largest piece.

Users and plan.json call them islands.
"""

from __future__ import annotations

from collections.abc import Iterable

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..model.instance import NO_SUPPLIER, Decisions, Finding, Instance


def find_exclaves(instance: Instance, decisions: Decisions) -> list[Finding]:
    """Return one finding for each exclave.

    Where the town itself is in several pieces, a substation may have a part of each without fault.
    """
    pairs, assignment = instance.neighbours.tolist(), decisions.assignment
    piece_of_town = _components(len(assignment), pairs)
    same_supplier = ((one, other) for one, other in pairs if assignment[one] == assignment[other])
    piece_of_area = _components(len(assignment), same_supplier)
    areas: dict[tuple[int, int], dict[int, list[int]]] = {}
    for load, site in enumerate(assignment):
        if site != NO_SUPPLIER:
            pieces = areas.setdefault((site, piece_of_town[load]), {})
            pieces.setdefault(piece_of_area[load], []).append(load)
    text, exclaves = tr("The area of {site} has an island: {loads}."), []
    for (site, _), pieces in areas.items():
        for loads in sorted(pieces.values(), key=len)[:-1]:
            names = abbreviated_list([instance.load_ids[load] for load in loads])
            message = text.format(site=instance.sites[site].name, loads=names)
            exclaves.append(Finding(message, loads=tuple(loads)))
    return exclaves


def _components(count: int, edges: Iterable[Iterable[int]]) -> list[int]:
    """Label each node by its connected component, using union-find."""
    parent = list(range(count))

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    for one, other in edges:
        parent[root(one)] = root(other)
    return [root(node) for node in range(count)]

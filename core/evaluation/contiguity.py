"""Pieces of a service area that are cut off from its largest. Part of the check."""

from __future__ import annotations

from collections.abc import Iterable

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..model.instance import NO_SUPPLIER, Decisions, Finding, Instance


def find_exclaves(instance: Instance, decisions: Decisions) -> list[Finding]:
    """Land that is itself an island is no fault: a substation may have one piece on each."""
    pairs, supplier = instance.neighbours.tolist(), decisions.assignment
    land = _groups(len(supplier), pairs)
    piece = _groups(len(supplier), ((a, b) for a, b in pairs if supplier[a] == supplier[b]))
    areas: dict[tuple[int, int], dict[int, list[int]]] = {}
    for load, site in enumerate(supplier):
        if site != NO_SUPPLIER:
            areas.setdefault((site, land[load]), {}).setdefault(piece[load], []).append(load)
    text, islands = tr("The area of {site} has an island: {loads}."), []
    for (site, _), pieces in areas.items():
        for loads in sorted(pieces.values(), key=len)[:-1]:
            names = abbreviated_list([instance.load_ids[load] for load in loads])
            islands.append(
                Finding(
                    text.format(site=instance.sites[site].name, loads=names), loads=tuple(loads)
                )
            )
    return islands


def _groups(count: int, pairs: Iterable[Iterable[int]]) -> list[int]:
    leader = list(range(count))

    def find(member: int) -> int:
        while leader[member] != member:
            leader[member] = leader[leader[member]]
            member = leader[member]
        return member

    for one, other in pairs:
        leader[find(one)] = find(other)
    return [find(member) for member in range(count)]

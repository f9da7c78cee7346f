"""Changing a network by hand: opening and closing its sections, and drawing new ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..evaluation.network_arrays import NetworkArrays
from ..evaluation.violations import TOLERANCE
from ..model.network import JUNCTION, Network, NetworkInstance, Section, is_new_tie
from ..network.topology import NONE
from .line_choices import LineChoice, line_choices


class Edit(NamedTuple):
    """The opening or closing of the section at this `position`, or the one that is `drawn` there.

    A drawn section without a conductor gets the cheapest that fits. With `is_tie`, a new section is
    opened and built all the same.
    """

    position: int
    drawn: Section | None = None
    is_tie: bool = False


class EditedNetwork(NamedTuple):
    """A `network` after its edits, and all the `sections` that were ever in it, in their order.

    A new section that is opened is not built, unless it is a tie. So the network lacks it, or has
    the line that it would have replaced. `kept` has the index in `sections` of each of its own.
    """

    network: Network
    sections: tuple[Section, ...]
    kept: np.ndarray


def apply_edits(
    instance: NetworkInstance, network: Network, edits: Sequence[Edit]
) -> EditedNetwork:
    """Return the network after the edits. Drawn sections follow its own."""
    sections = list(network.sections)
    for index, drawn, is_tie in edits:
        if drawn:
            sections.append(drawn)
        else:
            sections[index] = replace(
                sections[index], is_open=is_tie or not sections[index].is_open
            )
    switched = {edit.position for edit in edits}
    unbuilt = {x for x in switched if sections[x].is_open and not sections[x].is_existing}
    unbuilt -= {edit.position for edit in edits if edit.is_tie}
    unbuilt -= {x for x in unbuilt if x < len(network.sections) and is_new_tie(network.sections[x])}
    unsized = [x for x in sorted(switched) if not (sections[x].conductor or sections[x].device)]
    for index in unsized:
        sections[index] = _built_as(sections[index], line_choices(instance)[0])
    kept = [x for x in range(len(sections)) if x not in unbuilt or sections[x].replaces]
    replaced = {sections[x].replaces for x in unbuilt} - {""}
    today = instance.existing.network.sections if instance.existing and replaced else ()
    old = {x.id: replace(x, is_open=True) for x in today if x.id in replaced}
    built = [old.get(sections[x].replaces, sections[x]) for x in kept]
    nodes = network.nodes
    if unbuilt:
        ends = {end for x in built for end in (x.from_node, x.to_node)}
        nodes = tuple(x for x in nodes if x.kind != JUNCTION or x.is_existing or x.id in ends)
    if to_size := [kept.index(x) for x in unsized if x not in unbuilt]:
        arrays = NetworkArrays.of(instance, Network(network.changes, nodes, tuple(built)))
        for position, line in zip(to_size, _cheapest_lines(instance, arrays, to_size)):
            built[position] = sections[kept[position]] = _built_as(built[position], line)
    edited = Network(network.changes, nodes, tuple(built))
    return EditedNetwork(edited, tuple(sections), np.array(kept, dtype=int))


def _built_as(section: Section, line: LineChoice) -> Section:
    return replace(section, conductor=line.conductor, circuits=line.circuits)


def _cheapest_lines(
    instance: NetworkInstance, arrays: NetworkArrays, sections: Sequence[int]
) -> list[LineChoice]:
    """Size some sections in turn, and change their impedances in `arrays` to suit.

    Each gets the cheapest line that carries its current and keeps its feeder's voltage. Where no
    line can keep the voltage, the current alone decides. A tie carries none in normal service, and
    so is sized by the lines that supply its ends.
    """
    choices, lowest_pu = line_choices(instance), 1 - instance.network.max_voltage_drop - TOLERANCE
    strongest = min(choices, key=lambda x: abs(x.ohms_per_km))
    arrays.ohms[sections] = strongest.ohms_per_km * arrays.length_km[sections]

    def solved(section: int, line: LineChoice) -> tuple[float, bool]:
        """Return the section's current, and whether its feeder keeps its voltage."""
        arrays.ohms[section] = line.ohms_per_km * arrays.length_km[section]
        topology, flow = arrays.solve(instance)
        feeders = topology.feeder[arrays.ends[section]]
        own = np.isin(topology.feeder, feeders[feeders != NONE])
        return flow.current_a[section], bool((np.abs(flow.voltage_pu[own]) >= lowest_pu).all())

    lines = []
    for section in sections:
        if arrays.is_open[section]:
            lines.append(_tie_line(instance, arrays, section, choices))
            continue
        current_a, can_keep = solved(section, strongest)
        line = choices[0] if np.isnan(current_a) else max(choices, key=lambda x: x.limit_a)
        for choice in (x for x in choices if x.limit_a >= 0.95 * current_a):
            carried_a, keeps = solved(section, choice)
            if carried_a <= choice.limit_a and (keeps or not can_keep):
                line = choice
                break
        arrays.ohms[section] = line.ohms_per_km * arrays.length_km[section]
        lines.append(line)
    return lines


def _tie_line(
    instance: NetworkInstance, arrays: NetworkArrays, tie: int, choices: Sequence[LineChoice]
) -> LineChoice:
    """Return the cheapest line that is as strong as the nearest above each of a tie's ends."""
    topology, rating_a = arrays.solve(instance)[0], 0.0
    for node in arrays.ends[tie]:
        while (above := topology.section[node]) != NONE and not arrays.length_km[above]:
            node = topology.parent[node]
        if above != NONE:
            rating_a = max(rating_a, arrays.rating_a[above])
    needed_a = min(rating_a * instance.design.max_feeder_loading, max(x.limit_a for x in choices))
    return next(x for x in choices if x.limit_a >= needed_a - TOLERANCE)

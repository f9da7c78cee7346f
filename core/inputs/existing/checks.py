"""Finds what is wrong with the joined network: its loops, dead parts, conductors and lengths."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...common.remarks import FEEDERS_STARTED
from ...model import data_findings as kinds
from ...model.network import LINK, DataFinding, SupplyPoints
from ...network.topology import Topology, trace
from ...study.existing_lines import LineLayer
from .courses import SAME_PLACE_M
from .feeder_starts import START_REACH_M, near_substations
from .grouping import best_of_each, grouped
from .records import drawn_km, lengths_km
from .wiring import MOST_SINGLE, NO_ROW, Wiring

# A dead part this close to another line, or within some multiple of the snapping, nearly meets it.
_NEAR_MISS_M, _NEAR_MISS_SNAPS = 10.0, 3
# A stated length is odd if it differs from the drawn one by this factor and by this much.
_ODD_FACTOR, _ODD_KM = 2.0, 0.05
_WRONG_UNIT_FACTOR = 100
# Each loop is shown whole, up to this many. A further one is shown by the line that closes it.
_MOST_WHOLE_LOOPS = 200


def check(
    wiring: Wiring,
    layer: LineLayer,
    conductors: Collection[str],
    points: SupplyPoints,
    point_nodes: np.ndarray,
) -> None:
    """Add the findings that the whole network shows."""
    sources = np.arange(len(wiring.substations))
    topology = trace(len(wiring.xy), wiring.ends, ~wiring.is_open, sources)
    wiring.monitor.checkpoint()
    _unknown_conductors(wiring, conductors)
    _loops(wiring, topology)
    _dead_parts(wiring, points, point_nodes)
    _near_misses(wiring, max(_NEAR_MISS_M, _NEAR_MISS_SNAPS * layer.snap_m))
    _ends_at_substations(wiring, point_nodes)
    _loose_switches(wiring, point_nodes)
    _other_feeders(wiring, topology)
    text = tr("No line starts at {site}, or ends within {metres:g} m of it.")
    for node in np.flatnonzero(wiring.degrees()[sources] == 0):
        site = wiring.substations[node]
        words = text.format(site=site.name, metres=START_REACH_M)
        wiring.note(kinds.UNUSED_SUBSTATION, words, [site.id], wiring.xy[node])
    _lengths(wiring, layer)


def counted(findings: Sequence[DataFinding]) -> list[str]:
    """Return a warning for each kind of finding, with their number and the first of them."""
    one, several = tr("{title}: 1. {text}"), tr("{title}: {count:,}. The first: {text}")
    return [
        FEEDERS_STARTED.format(count=count, metres=START_REACH_M)
        if kind == kinds.FEEDER_START
        else (several if count > 1 else one).format(
            title=kinds.FINDING_TITLES[kind], count=count, text=first
        )
        for kind, (count, first) in kinds.by_kind(findings).items()
    ]


def _unknown_conductors(wiring: Wiring, conductors: Collection[str]) -> None:
    lines = np.flatnonzero(wiring.is_line)
    codes, names = pd.factorize(wiring.rows.conductor[wiring.row[lines]])
    km = lengths_km(wiring)
    for code, branches in grouped(codes, lines).items():
        if names[code] not in conductors:
            text = tr("The conductor “{name}” of {km:,.2f} km of line is not in the catalogue.")
            if not names[code]:
                text = tr("{km:,.2f} km of line have no conductor.")
            words = text.format(name=names[code], km=km[branches].sum())
            wiring.note_branches(kinds.UNKNOWN_CONDUCTOR, words, branches)


def _loops(wiring: Wiring, topology: Topology) -> None:
    for number, closing in enumerate(topology.loops.tolist()):
        wiring.monitor.checkpoint()
        branches = np.array([closing])
        if number < _MOST_WHOLE_LOOPS:
            nodes = np.array(topology.nodes_of_loop(closing))
            around = topology.section[nodes[np.isin(topology.parent[nodes], nodes)]]
            branches = np.concatenate([branches, around])
        one, other = topology.feeder[wiring.ends[closing]]
        text = tr("{ids} form a loop with no open point.")
        if one != other:
            text = tr("{ids} join two feeders with no open point.")
        text = text.format(ids=abbreviated_list(wiring.ids_of(branches), 3))
        can_open = ~np.isin(wiring.rows.device[wiring.row[branches]], ("", LINK))
        if switches := wiring.ids_of(branches[can_open]):
            text += " " + tr("Check the state of {ids}.").format(ids=abbreviated_list(switches, 8))
        wiring.note_branches(kinds.LOOP, text, branches)


def _dead_parts(wiring: Wiring, points: SupplyPoints, point_nodes: np.ndarray) -> None:
    part, is_live = wiring.parts()
    km, is_line, count = lengths_km(wiring), wiring.is_line, len(wiring.xy)
    loads = np.bincount(part[point_nodes], minlength=count)
    mva = np.bincount(part[point_nodes], points.mva, count)
    dead = np.flatnonzero(~wiring.is_open & ~is_live[wiring.ends[:, 0]])
    text = tr(
        "No substation reaches {ids}: {km:,.2f} km of line, with {mva:,.3f} MVA at {count:,} "
        "supply points."
    )
    dead_part = part[wiring.ends[dead, 0]]
    km, lines = (np.bincount(dead_part, x[dead], count) for x in (km, is_line))
    numbers = np.unique(dead_part[(lines + loads)[dead_part] > 0])
    numbers = numbers[np.lexsort((-km[numbers], -mva[numbers]))]
    for number in numbers[:MOST_SINGLE]:
        wiring.monitor.checkpoint()
        branches = dead[dead_part == number]
        ids = abbreviated_list(wiring.ids_of(branches), 3)
        words = text.format(ids=ids, km=km[number], mva=mva[number], count=loads[number])
        wiring.note_branches(kinds.DEAD_PART, words, branches)
    if len(rest := numbers[MOST_SINGLE:]):
        ids = tr("{count:,} smaller parts").format(count=len(rest))
        words = text.format(
            ids=ids, km=km[rest].sum(), mva=mva[rest].sum(), count=loads[rest].sum()
        )
        wiring.note_branches(kinds.DEAD_PART, words, dead[np.isin(dead_part, rest)], len(rest))
    is_cut_off = (wiring.degrees(~wiring.is_open) == 0) & (wiring.degrees() > 0)
    text = tr("Every line to {id} is open.")
    for point in np.flatnonzero(is_cut_off[point_nodes]):
        name = points.ids[point]
        wiring.note(kinds.DEAD_PART, text.format(id=name), [name], points.xy[point])


def _near_misses(wiring: Wiring, within_m: float) -> None:
    """Note where each dead part comes nearest to another part, at a loose end of either."""
    part, is_live = wiring.parts()
    is_line = wiring.is_line
    if is_live[wiring.ends[is_line]].all():
        return
    has_line = wiring.degrees(is_line) > 0
    has_line[: len(wiring.substations)] = False
    is_loose = wiring.degrees(wiring.row != NO_ROW) == 1
    nodes = np.flatnonzero(has_line & is_loose)
    index, measures, metres = wiring.courses.near(wiring.xy[nodes], within_m, wiring.monitor)
    node, branch = nodes[index], wiring.branch_at(measures)
    line_at = np.zeros(len(wiring.xy), dtype=int)
    line_at[wiring.ends[is_line]] = np.flatnonzero(is_line)[:, None]
    one, other = part[node], part[wiring.ends[branch, 0]]
    is_miss = (branch >= 0) & (is_line & ~wiring.is_open)[branch] & (one != other)
    is_miss &= ~is_live[node] | ~is_live[wiring.ends[branch, 0]]
    misses = np.flatnonzero(is_miss)
    best = misses[best_of_each(np.where(is_live[node], other, one)[misses], metres[misses])]
    best = best[best_of_each((np.minimum(one, other) * len(part) + np.maximum(one, other))[best])]
    text = tr("{id} ends {metres:.1f} m from {other}, and is not joined to it.")
    pairs = wiring.rows.ids[wiring.row[np.column_stack([line_at[node[best]], branch[best]])]]
    places = np.stack([wiring.xy[node[best]], wiring.courses.at(measures[best])], axis=1)
    for ids, ends, gap in zip(pairs.tolist(), places.tolist(), metres[best].tolist()):
        wiring.monitor.checkpoint()
        words = text.format(id=ids[0], other=ids[1], metres=gap)
        wiring.note(kinds.NEAR_MISS, words, ids, *ends[: 1 + (gap > SAME_PLACE_M)])


def _ends_at_substations(wiring: Wiring, point_nodes: np.ndarray) -> None:
    """Note the loose ends near a substation that were not taken for the start of a feeder."""
    is_loose = (wiring.degrees() == 1) & (wiring.degrees(wiring.is_line) == 1)
    is_loose[point_nodes] = is_loose[: len(wiring.substations)] = False
    nodes, sites, metres = near_substations(wiring, np.flatnonzero(is_loose))
    branch, side = np.nonzero(np.isin(wiring.ends, nodes))
    line_at = dict(zip(wiring.ends[branch, side], branch))
    text = tr(
        "{id} ends {metres:,.0f} m from {site}, but is not taken for the start of a feeder. If it "
        "is one, draw it to {site}, and look for a tie that is wrongly closed."
    )
    for node, site, gap in zip(nodes, sites, metres):
        (name,) = wiring.ids_of([line_at[node]])
        words = text.format(id=name, metres=gap, site=wiring.substations[site].name)
        wiring.note(kinds.NEAR_MISS, words, [name], *wiring.xy[[node, site]])


def _loose_switches(wiring: Wiring, point_nodes: np.ndarray) -> None:
    is_bare = wiring.degrees() == 1
    is_bare[point_nodes] = is_bare[: len(wiring.substations)] = False
    bare_ends = is_bare[wiring.ends].sum(axis=1) * (~wiring.is_line & (wiring.row != NO_ROW))
    texts = {1: tr("{id} has a line on one side only."), 2: tr("{id} is on no line.")}
    for branch in np.flatnonzero((bare_ends == 2) | (bare_ends == 1) & wiring.is_open):
        words = texts[bare_ends[branch]].format(id=wiring.ids_of([branch])[0])
        wiring.note_branches(kinds.UNPLACED_SWITCH, words, np.array([branch]))


def _other_feeders(wiring: Wiring, topology: Topology) -> None:
    """Note the lines whose feeder's name is not that of most of their traced feeder.

    Where feeders are joined in a loop, the tracing cannot tell them apart.
    """
    feeder, stated = topology.section_feeder, wiring.rows.feeder[wiring.row]
    is_radial = np.isin(feeder, np.flatnonzero(~topology.is_meshed))
    lines = np.flatnonzero(wiring.is_line & is_radial & (stated != ""))
    codes, names = pd.factorize(stated[lines])
    groups = grouped(feeder[lines] * len(names) + codes, lines)
    usual: dict[int, str] = {}
    text = tr("The layer puts {ids} on the feeder {stated}, but the tracing on {traced}.")
    for key in sorted(groups, key=lambda key: -len(groups[key])):
        number, code = divmod(key, len(names))
        if usual.setdefault(number, names[code]) != names[code]:
            ids = abbreviated_list(wiring.ids_of(groups[key]), 3)
            words = text.format(ids=ids, stated=names[code], traced=usual[number])
            wiring.note_branches(kinds.OTHER_FEEDER, words, groups[key])


def _lengths(wiring: Wiring, layer: LineLayer) -> None:
    rows, drawn = wiring.rows, drawn_km(wiring)[1]
    is_line, is_drawn = rows.device == "", ~shapely.is_missing(rows.shape)
    is_stated = is_line & (rows.km > 0)
    is_odd = np.maximum(rows.km, drawn) > _ODD_FACTOR * np.minimum(rows.km, drawn)
    is_odd &= is_stated & is_drawn & (np.abs(rows.km - drawn) > _ODD_KM)
    is_missing = is_line & ~is_stated & (bool(layer.length_field) | ~is_drawn | (drawn == 0))
    stated_km, map_km = rows.km[is_stated & (drawn > 0)].sum(), drawn[is_stated].sum()
    has_row = wiring.row != NO_ROW
    if 0 < _WRONG_UNIT_FACTOR * min(stated_km, map_km) < max(stated_km, map_km):
        words = tr(
            "The lines' lengths sum to {stated:,.1f} km, but on the map to {drawn:,.1f} km. Check "
            "that “{field}” is in {unit} (the key length_unit)."
        ).format(stated=stated_km, drawn=map_km, field=layer.length_field, unit=layer.length_unit)
        wiring.note_branches(
            kinds.ODD_LENGTH, words, np.flatnonzero(is_stated[wiring.row] & has_row)
        )
        is_odd[:] = False
    noted = np.flatnonzero((is_odd | is_missing)[wiring.row] & has_row)
    odd = tr("{id} is given as {stated:,.3f} km, but drawn {drawn:,.3f} km long.")
    missing = tr("{id} has no length, and is taken to be as long as on the map: {drawn:,.3f} km.")
    for row, branches in grouped(wiring.row[noted], noted).items():
        wiring.monitor.checkpoint()
        kind, text = (kinds.ODD_LENGTH, odd) if is_odd[row] else (kinds.NO_LENGTH, missing)
        words = text.format(id=rows.ids[row], stated=rows.km[row], drawn=drawn[row])
        wiring.note_branches(kind, words, branches)

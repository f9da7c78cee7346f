"""Drawing the existing lines as SVG maps, coloured by their loading and by their voltage."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ....i18n import tr
from ...geometry.polygons import distinct_positions
from ...model.network import LINK
from ..layers.frames import Layers
from .svg_ground import ground, named_wards, shapes_of
from .svg_labels import Label, placed_labels
from .svg_map import MARKERS
from .svg_page import Page, marker

# These are the colours and widths of lines, from well within a limit to beyond it. The widths tell
# them apart in a greyscale print too.
_PENS = (("#5FA4DD", 1.0), ("#0050A0", 1.8), ("#E08A00", 2.6), ("#B3141C", 3.6))
_DEAD, _UNSOLVED = ("#999999", 1.0), ("#6A3FC4", 1.8)
_OPEN = '<circle r="2.6" fill="#fff" stroke="#222" stroke-width="1"/>'
_UNSUPPLIED = '<path d="M-3,-3L3,3M-3,3L3,-3" stroke="#B0187A" stroke-width="1.6"/>'
# Marks that lie this close together on the page share one.
_MARK_SPACING = 4


class _Scale(NamedTuple):
    """Each section's figure, the three values that part the pens, and what each pen means."""

    values: np.ndarray
    steps: np.ndarray
    meanings: list[str]


def loading_map(layers: Layers, most_loading: float, year: int) -> str:
    """Return a map of the lines by their loading, with the open points."""
    steps = most_loading * np.array([0.4, 0.8, 1])
    meanings = [tr("Up to {share:.0%}").format(share=step) for step in steps]
    meanings.append(tr("Over the limit of {share:.0%}").format(share=most_loading))
    scale = _Scale(layers["sections"]["loading"].to_numpy(), steps, meanings)
    return _map(layers, scale, tr("The loading of the lines in {year}").format(year=year))


def voltage_map(layers: Layers, most_drop: float, source_pu: float, year: int) -> str:
    """Return a map of the lines by their voltage, from the busbars' down to the limit."""
    steps = 1 - source_pu + max(most_drop + source_pu - 1, 0) * np.array([0.4, 0.8, 1])
    steps = np.minimum(steps, most_drop)
    meanings = [tr("Down to {pu:.3f} pu").format(pu=1 - step) for step in steps]
    meanings.append(tr("Below the limit of {pu:.3f} pu").format(pu=1 - most_drop))
    scale = _Scale(layers["sections"]["voltage_drop"].to_numpy(), steps, meanings)
    return _map(layers, scale, tr("The voltage in {year}").format(year=year))


def _map(layers: Layers, scale: _Scale, title: str) -> str:
    sections, points = layers["sections"], layers["supply_points"]
    lines, sites = shapes_of(sections), shapes_of(layers["substations"])
    page = Page(np.concatenate([lines, sites, shapes_of(points)]))
    place = {name: layers[name] for name in ("streets", "barriers", "wards") if name in layers}
    parts, ground_legend = ground(page, place)

    is_idle = ((sections["supply"] != "supplied") | (sections["open"] == 1)).to_numpy()
    pen = np.select(
        [is_idle, np.isnan(scale.values)], [0, 5], 1 + np.searchsorted(scale.steps, scale.values)
    )
    meanings = [tr("Open or dead"), *scale.meanings, tr("No result")]
    is_drawn, legend = (sections["device"] != LINK).to_numpy(), {}
    for number, (colour, width) in enumerate([_DEAD, *_PENS, _UNSOLVED]):
        if len(own := lines[is_drawn & (pen == number)]):
            style = f'fill="none" stroke="{colour}" stroke-width="{width}" stroke-linecap="round"'
            path = page.path(shapely.line_merge([shapely.multilinestrings(own)]))
            parts.append(f'<path d="{path}" {style} stroke-linejoin="round"/>')
            legend[f'<path d="M-8,0H8" {style}/>'] = meanings[number]

    unsupplied = points[(points["supply"] != "supplied") & (points["mva"] > 0)]
    for shape, layer, meaning in (
        (_OPEN, layers["open_points"], tr("Open point")),
        (_UNSUPPLIED, unsupplied, tr("Demand without supply")),
    ):
        if len(spots := page.points(shapes_of(layer))):
            spots = spots[distinct_positions(np.floor(spots / _MARK_SPACING))[0]]
            parts += [marker(shape, x, y) for x, y in spots]
            legend[shape] = meaning
    places, names = page.points(sites), layers["substations"]["name"]
    parts += [marker(MARKERS["existing"], x, y, name) for (x, y), name in zip(places, names)]
    legend[MARKERS["existing"]] = tr("Substation")
    labels, key = placed_labels(
        places, [*map(Label, names)], page.height, named_wards(page, layers)
    )
    return page.drawing(title, parts + labels, {**legend, **ground_legend}, key)

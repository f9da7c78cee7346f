"""Drawing the report's map of works, on which today's lines are grey and only changes stand out.

Sizes are in the drawing's own units, which are about pixels.
"""

from __future__ import annotations

import numpy as np
import shapely

from ....i18n import tr
from ...model.works import CONNECTION, NEW_FEEDER, NEW_LINE, NEW_TIE, REPLACEMENT, WORK_LABELS
from ..layers.frames import Layers
from .svg_ground import ground, shapes_of
from .svg_labels import Label, placed_labels
from .svg_map import site_marks
from .svg_page import Page, marker

_SAMPLE = "M-8,0H8"
_KEPT = 'stroke="#8c939b" stroke-width="1"'
# These differ in their widths and dashes too, which a greyscale print keeps.
_STROKES = {
    REPLACEMENT: 'stroke="#e69f00" stroke-width="5"',
    NEW_FEEDER: 'stroke="#c31" stroke-width="3"',
    NEW_LINE: 'stroke="#c31" stroke-width="2.5" stroke-dasharray="5 4"',
    NEW_TIE: 'stroke="#c31" stroke-width="2" stroke-dasharray="2 3"',
    CONNECTION: 'stroke="#0072b2" stroke-width="2"',
}
_ACTIONS = {
    "close": ('<circle r="4" fill="#063" stroke="#fff" stroke-width="1"/>', tr("To close")),
    "open": ('<circle r="3.5" fill="#fff" stroke="#063" stroke-width="2"/>', tr("To open")),
}


def works_map(layers: Layers) -> str:
    """Return an SVG map of a plan's works, each with its number where there is room for that."""
    sections, works = layers["sections"], layers["works"]
    page = Page(np.concatenate([shapes_of(sections), shapes_of(works)]))
    place = {name: layers[name] for name in ("streets", "barriers") if name in layers}
    parts, ground_legend = ground(page, place)
    kept = shapely.line_merge(
        shapely.multilinestrings(
            shapes_of(sections[(sections["status"] != "new") & (sections["device"] == "")])
        )
    )
    parts.append(_line(page.path(np.array([kept])), _KEPT))
    legend = {}
    if (lines := layers.get("work_lines")) is not None:
        for kind, stroke in _STROKES.items():
            if len(own := lines[lines["kind"] == kind]):
                parts.append(_line(page.path(shapes_of(own)), stroke))
                legend[_line(_SAMPLE, stroke)] = WORK_LABELS[kind]
    if (switches := layers.get("work_switches")) is not None:
        for row, (x, y) in zip(switches.itertuples(), page.points(shapes_of(switches))):
            shape, meaning = _ACTIONS[row.action]
            parts.append(marker(shape, x, y, f"{row.number}: {row.description}"))
            legend[shape] = meaning
    sites = site_marks(page, layers, ("new", "expanded", "retired", "existing"))
    # The dearest works get the first choice of room.
    numbered = works[works["feeder"] != ""].sort_values("cost", ascending=False, kind="stable")
    labels, key = placed_labels(
        np.vstack([sites.places, page.points(shapes_of(numbered))]),
        [*sites.labels, *(Label(str(x), is_faint=True) for x in numbered["number"])],
        page.height,
    )
    legend = {**sites.legend, **legend, _line(_SAMPLE, _KEPT): tr("Existing line"), **ground_legend}
    parts += [*sites.markers, '<g class="numbered">', *labels, "</g>"]
    return page.drawing(tr("The works, by their numbers in the list"), parts, legend, key)


def _line(path: str, stroke: str) -> str:
    return f'<path d="{path}" fill="none" {stroke} stroke-linecap="round" stroke-linejoin="round"/>'

"""Drawing what makes a report's SVG map a place: its streets, barriers, wards and customers.

Sizes are in the drawing's own units, which are about pixels.
"""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ....i18n import tr
from ...geometry.polygons import distinct_positions
from ..layers.frames import Layers
from .svg_page import Page

# A plan with more feeders than this is drawn without them.
_MAX_DRAWN_FEEDERS = 3000
# Of more streets than this the longest are drawn, which keeps the report small enough to mail.
_MAX_DRAWN_STREETS = 12_000
# More wards than this, such as census blocks, would only blur the map.
_MAX_DRAWN_WARDS = 200
_DOT_SPACING = 3
_LINE, _BOX = "M-8,0H8", "M-8,-5H8V5H-8Z"


def ground(page: Page, layers: Layers) -> tuple[list[str], dict[str, str]]:
    """Return the SVG of any streets, barriers, wards, customers and feeders, and their legend."""
    parts, legend = [], {}

    def add(kind: str, path: str, sample: str, meaning: str) -> None:
        if path:
            parts.append(f'<path d="{path}" class="{kind}"/>')
            legend[f'<path d="{sample}" class="{kind} key"/>'] = meaning

    if "streets" in layers:
        streets = shapely.get_parts(page.visible(shapes_of(layers["streets"])))
        streets = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(streets)))
        longest = np.argsort(-shapely.length(streets), kind="stable")[:_MAX_DRAWN_STREETS]
        add("street", page.path(streets[longest]), _LINE, tr("Street"))
    if "barriers" in layers:
        barriers = page.visible(shapes_of(layers["barriers"]))
        if shapely.area(barriers).any():
            add("barrier filled", page.path(shapely.boundary(barriers)), _BOX, tr("Barrier"))
        else:
            add("barrier", page.path(barriers), _LINE, tr("Barrier"))
    if _has_few_wards(layers):
        # The union draws a border between two wards once, so that its dashes stay apart.
        borders = shapely.union_all(page.visible(shapely.boundary(shapes_of(layers["wards"]))))
        add("ward", page.path(shapely.line_merge([borders])), _LINE, tr("Ward"))
    if "customers" in layers:
        # Customers that would overlap on the page share one dot.
        places = page.points(shapes_of(layers["customers"]))
        dots = places[distinct_positions(np.floor(places / _DOT_SPACING))[0]]
        # A dot is a very short line, as some viewers draw nothing for one of no length.
        add("customer", "".join(f"M{x:.0f},{y:.0f}h.1" for x, y in dots), "M0,0h.1", tr("Customer"))
    if "sections" in layers:
        lines, widths = _designed_feeders(page, layers["sections"])
        return [*parts, *lines], {**legend, **widths}
    if "feeders" in layers and len(layers["feeders"]) <= _MAX_DRAWN_FEEDERS:
        add("feeder", page.path(shapes_of(layers["feeders"])), _LINE, tr("Feeder"))
    return parts, legend


def _designed_feeders(page: Page, sections: gpd.GeoDataFrame) -> tuple[list[str], dict[str, str]]:
    """Return the SVG of the feeders, in their colours and widths by conductor, and a legend."""
    if "open_today" in sections:
        # Existing lines have too many conductors to tell apart, and their open points show as gaps.
        closed = sections[(sections["feeder"] != "") & (sections["device"] == "")]
        sections = closed.assign(conductor="")
    names = sections.sort_values("rating_a", kind="stable")["conductor"].unique()
    # Many lines must be finer.
    widest = float(np.interp(len(sections), (500, 5000), (2.8, 1.4)))
    widths = dict(zip(names[::-1], np.linspace(widest, 0.4 * widest, len(names))))

    def line(path: str, colour: str, conductor: str) -> str:
        style = f'fill="none" stroke="{colour}" stroke-width="{widths[conductor]:.2f}"'
        return f'<path d="{path}" {style} stroke-linecap="round" stroke-linejoin="round"/>'

    groups = sections.groupby(["colour", "conductor"])
    parts = [line(page.path(shapes_of(own)), *key) for key, own in groups]
    text = tr("Feeder: {conductor}") if any(names) else tr("Feeder")
    return parts, {line(_LINE, "#222", name): text.format(conductor=name) for name in names}


def named_wards(page: Page, layers: Layers) -> list[tuple[str, shapely.Geometry]]:
    """Return the wards' names, each with its shape in the drawing's units.

    A ward that has only a code, such as W12, is left out.
    """
    if not _has_few_wards(layers):
        return []
    return [
        (ward.name, page.drawn(ward.geometry))
        for ward in layers["wards"].itertuples()
        if ward.name != ward.id or not any(map(str.isdigit, ward.name))
    ]


def _has_few_wards(layers: Layers) -> bool:
    return "wards" in layers and len(layers["wards"]) <= _MAX_DRAWN_WARDS


def shapes_of(layer: gpd.GeoDataFrame) -> np.ndarray:
    """Return a layer's shapes as a plain array."""
    return np.asarray(layer.geometry.array)

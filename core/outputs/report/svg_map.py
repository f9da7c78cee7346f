"""Drawing the maps of the HTML reports as SVG: service areas, feeders and substations.

Sizes are in the drawing's own units, which are about pixels, unless their names say otherwise.
"""

from __future__ import annotations

import math
from html import escape

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from ...common.formatting import round_down
from ...geometry.tiling import dissolve
from ..layers.plan_layers import Layers

_WIDTH = 900
_MAX_HEIGHT = 620
_MARGIN = 40
_FOOTER_HEIGHT = 28
_MAX_SCALE_BAR_LENGTH = 160
# The room that a label needs is estimated from these, because the reader's font is not known.
_LETTER_WIDTH = 8.5
_LEGEND_LETTER_WIDTH, _LEGEND_GAP = 7, 44
_LINE_HEIGHT = 16
# A plan with more feeders than this is drawn without them.
_MAX_DRAWN_FEEDERS = 3000
# These are the corners of a five-pointed star.
_STAR = " ".join(
    f"{radius * math.sin(n * math.pi / 5):.1f},{-radius * math.cos(n * math.pi / 5):.1f}"
    for n, radius in enumerate((12, 5) * 5)
)
_MARKERS = {
    "existing": '<rect x="-5" y="-5" width="10" height="10" fill="#fff" stroke="#222"/>',
    "expanded": '<polygon points="0,-9 9,0 0,9 -9,0" fill="#048" stroke="#fff"/>',
    "new": f'<polygon points="{_STAR}" fill="#c31" stroke="#fff"/>',
    "retired": '<path d="M-6,-6L6,6M-6,6L6,-6" stroke="#222" stroke-width="3"/>',
}
_HATCHING = (
    '<defs><pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse" '
    'patternTransform="rotate(45)"><path d="M1,0V6" stroke="#222" stroke-opacity="0.5"/></pattern>'
    "</defs>"
)
_OVER_LIMIT, _OVER_FIRM, _WITHIN_LIMITS = "#EE6644", "#EEDD88", "#CCDDE8"
_RING = '<circle r="6" fill="#fff" stroke="#c31" stroke-width="2"/>'
_LEGEND_LABELS = {
    "existing": tr("Existing substation"),
    "expanded": tr("To expand"),
    "new": tr("To build"),
    "retired": tr("To retire"),
}


class _Page:
    """The transformation from metres to the drawing's units that fits `shapes` in, north up."""

    def __init__(self, shapes: np.ndarray) -> None:
        west, south, east, north = shapely.total_bounds(shapes)
        span = np.maximum((east - west, north - south), 100)
        self.scale = min((_WIDTH - 2 * _MARGIN) / span[0], (_MAX_HEIGHT - 2 * _MARGIN) / span[1])
        self.height = span[1] * self.scale + 2 * _MARGIN
        self._middle = np.array([west + east, south + north]) / 2

    def points(self, shape: shapely.Geometry | np.ndarray) -> np.ndarray:
        """Return the vertices of shapes in the drawing's units, shape (vertices, 2)."""
        offsets = (shapely.get_coordinates(shape) - self._middle) * (self.scale, -self.scale)
        return offsets + np.array([_WIDTH, self.height]) / 2

    def path(self, shapes: np.ndarray) -> str:
        """Return SVG path data for lines, without the detail that is too small to see."""
        lines = shapely.get_parts(shapely.simplify(shapes, 0.3 / self.scale))
        return "".join(
            "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in self.points(line)) for line in lines
        )


def plan_map(layers: Layers) -> str:
    """Return an SVG map of a plan's service areas, feeders and substations."""
    areas, substations = layers["service_areas"], layers["substations"]
    if (today := layers.get("today_substations")) is not None:
        retired = today[~today["substation"].isin(substations["substation"])]
        shown = ["name", "status", "geometry"]
        substations = pd.concat([substations[shown], retired.assign(status="retired")[shown]])
    outlines, sites = (np.asarray(frame.geometry.array) for frame in (areas, substations))
    page = _Page(np.concatenate([outlines, sites]))
    parts = [
        f'<path d="{page.path(shapely.boundary([shape]))}" fill="{colour}" class="area"/>'
        for shape, colour in zip(outlines, areas["colour"])
    ]
    statuses = set(substations["status"])
    legend = {_MARKERS[key]: text for key, text in _LEGEND_LABELS.items() if key in statuses}
    if (moved := layers.get("moved_load")) is not None:
        shape = dissolve(np.asarray(moved.geometry.array), np.zeros(len(moved), int), 1)
        path = page.path(shapely.boundary(shape))
        parts.append(f'{_HATCHING}<path d="{path}" fill="url(#hatch)" fill-rule="evenodd"/>')
        legend[_swatch("url(#hatch)")] = (
            tr("New supplier (today's is inferred)")
            if moved["inferred"].any()
            else tr("New supplier")
        )
    if len(layers["feeders"]) <= _MAX_DRAWN_FEEDERS:
        feeders = page.path(np.asarray(layers["feeders"].geometry.array))
        parts.append(f'<path d="{feeders}" class="feeder"/>')
    places = page.points(sites)
    for (x, y), status, name in zip(places, substations["status"], substations["name"]):
        parts.append(_marker(_MARKERS[status], x, y, f"<title>{escape(name)}</title>"))
    # The sites where something is built get the first choice of room for their labels.
    existing_last = np.argsort((substations["status"] == "existing").to_numpy(), kind="stable")
    parts += _labels(
        places[existing_last], substations["name"].to_numpy()[existing_last], page.height
    )
    return _drawing(page, parts, legend)


def needs_map(layers: Layers, last_year: int) -> str:
    """Return an SVG map of today's service areas, coloured by the limit that each goes over."""
    areas = layers["today_areas"]
    # The substations that are overloaded first get the first choice of room for their labels.
    substations = layers["today_substations"].sort_values("first_overload", kind="stable")
    outlines, sites = (np.asarray(frame.geometry.array) for frame in (areas, substations))
    page = _Page(np.concatenate([outlines, sites]))
    is_over = [areas[name].notna().to_numpy() for name in ("first_overload", "first_over_firm")]
    colours = np.select(is_over, [_OVER_LIMIT, _OVER_FIRM], _WITHIN_LIMITS)
    parts = [
        f'<path d="{page.path(shapely.boundary([shape]))}" fill="{colour}" class="area"/>'
        for shape, colour in zip(outlines, colours)
    ]
    places = page.points(sites)
    names = [
        name if pd.isna(year) else f"{name}: {year}"
        for name, year in zip(substations["name"], substations["first_overload"])
    ]
    for (x, y), name in zip(places, names):
        parts.append(_marker(_MARKERS["existing"], x, y, f"<title>{escape(name)}</title>"))
    parts += _labels(places, np.array(names), page.height)
    title = tr("Today's service areas, if nothing is done until {year}").format(year=last_year)
    if areas["inferred"].any():
        title = tr("{title} (inferred)").format(title=title)
    parts.append(f'<text x="{_MARGIN}" y="20" font-weight="600">{escape(title)}</text>')
    meanings = {
        _OVER_LIMIT: tr("Over its loading limit, from the year shown"),
        _OVER_FIRM: tr("Over firm capacity only"),
        _WITHIN_LIMITS: tr("Within both"),
    }
    return _drawing(page, parts, {_swatch(x): text for x, text in meanings.items() if x in colours})


def _swatch(fill: str) -> str:
    return f'<rect x="-8" y="-7" width="16" height="14" fill="{fill}" class="area"/>'


def site_choices_map(areas: gpd.GeoDataFrame, sites: gpd.GeoDataFrame) -> str:
    """Return an SVG map of how often the scenarios (variants of a study) build at each site.

    The sites are drawn over `areas`, the service areas of the first scenario.
    """
    outlines, points = (np.asarray(frame.geometry.array) for frame in (areas, sites))
    page = _Page(np.concatenate([outlines, points]))
    parts = [
        f'<path d="{page.path(shapely.boundary([x]))}" fill="#eee" class="area"/>' for x in outlines
    ]
    places = page.points(points)
    always = _MARKERS["new"]
    sometimes = _RING
    for (x, y), share in zip(places, sites["share"]):
        parts.append(_marker(always if share == 1 else sometimes, x, y))
    names = [f"{name}: {share:.0%}" for name, share in zip(sites["name"], sites["share"])]
    parts += _labels(places, np.array(names), page.height)
    return _drawing(page, parts, {always: tr("In every scenario"), sometimes: tr("In some")})


def _drawing(page: _Page, parts: list[str], legend: dict[str, str]) -> str:
    """Return the whole SVG element. `legend` gives a label for the SVG of each marker."""
    parts = parts + _footer(page, legend)
    size = f"0 0 {_WIDTH} {page.height + _FOOTER_HEIGHT:.0f}"
    title = escape(tr("Map of the service areas"))
    return f'<svg viewBox="{size}" role="img" aria-label="{title}">{"".join(parts)}</svg>'


def _marker(shape: str, x: float, y: float, tooltip: str = "") -> str:
    return f'<g transform="translate({x:.1f} {y:.1f})" stroke-width="1.4">{shape}{tooltip}</g>'


def _labels(places: np.ndarray, names: np.ndarray, map_height: float) -> list[str]:
    """Return SVG labels, each in the first free position around its marker.

    A name with no free position gets no label, and on the plan's map shows only on hovering.
    """
    taken = list(shapely.box(*(places - 8).T, *(places + 8).T))  # the markers themselves
    frame = shapely.box(0, 0, _WIDTH, map_height)
    labels = []
    for (x, y), name in zip(places, names):
        width = _LETTER_WIDTH * len(name)
        x_offsets = (11, -11 - width, -width / 2)  # right, left, centred
        y_offsets = (-_LINE_HEIGHT / 2, -_LINE_HEIGHT - 9, 9)  # level, above, below
        for left, top in ((x + dx, y + dy) for dy in y_offsets for dx in x_offsets):
            box = shapely.box(left, top, left + width, top + _LINE_HEIGHT)
            if frame.contains(box) and not shapely.intersects(box, taken).any():
                taken.append(box)
                position = f'x="{left + width / 2:.1f}" y="{top + 12:.1f}"'
                labels.append(f'<text {position} class="name">{escape(name)}</text>')
                break
    return labels


def _footer(page: _Page, legend: dict[str, str]) -> list[str]:
    """Return the SVG of the legend and the scale bar, which lie below the map."""
    y = page.height + _FOOTER_HEIGHT / 2
    parts, x = [], float(_MARGIN)
    for shape, meaning in legend.items():
        parts += [
            _marker(shape, x, y),
            f'<text x="{x + 16}" y="{y + 5:.0f}">{escape(meaning)}</text>',
        ]
        x += _LEGEND_GAP + _LEGEND_LETTER_WIDTH * len(meaning)
    y = page.height - _MARGIN / 4
    km = round_down(_MAX_SCALE_BAR_LENGTH / page.scale / 1000)
    right = _WIDTH - _MARGIN
    length = km * 1000 * page.scale
    caption = escape(tr("{km:g} km; north is up").format(km=km))
    return [
        *parts,
        f'<path d="M{right},{y:.0f}v6h{-length:.1f}v-6" fill="none" stroke="#222"/>',
        f'<text x="{right}" y="{y - 5:.0f}" text-anchor="end">{caption}</text>',
    ]

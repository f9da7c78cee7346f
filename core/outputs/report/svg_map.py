"""The report's map, as SVG."""

from __future__ import annotations

import math
from html import escape

import geopandas as gpd
import numpy as np
import shapely

from ....i18n import tr
from ...common.formatting import round_down
from ..layers.plan_layers import Layers

_WIDTH, _MOST_HEIGHT, _MARGIN, _FOOT = 900, 760, 40, 44
_LETTER_WIDTH, _LINE_HEIGHT = 8.5, 16
_MOST_FEEDERS = 3000
_STAR = " ".join(
    f"{radius * math.sin(n * math.pi / 5):.1f},{-radius * math.cos(n * math.pi / 5):.1f}"
    for n, radius in enumerate((12, 5) * 5)
)
_MARKS = {
    "existing": '<rect x="-5" y="-5" width="10" height="10" fill="#fff" stroke="#222"/>',
    "expanded": '<polygon points="0,-9 9,0 0,9 -9,0" fill="#048" stroke="#fff"/>',
    "new": f'<polygon points="{_STAR}" fill="#c31" stroke="#fff"/>',
}
_RING = '<circle r="6" fill="#fff" stroke="#c31" stroke-width="2"/>'
_MEANINGS = {
    "existing": tr("Existing substation"),
    "expanded": tr("To expand"),
    "new": tr("To build"),
}


class _Page:
    """From metres to the drawing's own units, north up."""

    def __init__(self, shapes: np.ndarray) -> None:
        west, south, east, north = shapely.total_bounds(shapes)
        span = np.maximum((east - west, north - south), 100)
        self.scale = min((_WIDTH - 2 * _MARGIN) / span[0], (_MOST_HEIGHT - 2 * _MARGIN) / span[1])
        self.height = span[1] * self.scale + 2 * _MARGIN
        self._middle = np.array([west + east, south + north]) / 2

    def points(self, shape: shapely.Geometry | np.ndarray) -> np.ndarray:
        offsets = (shapely.get_coordinates(shape) - self._middle) * (self.scale, -self.scale)
        return offsets + np.array([_WIDTH, self.height]) / 2

    def path(self, shapes: np.ndarray) -> str:
        lines = shapely.get_parts(shapely.simplify(shapes, 0.3 / self.scale))
        return "".join(
            "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in self.points(line)) for line in lines
        )


def sketch(layers: Layers) -> str:
    areas, substations = layers["service_areas"], layers["substations"]
    outlines, sites = (np.asarray(frame.geometry.array) for frame in (areas, substations))
    page = _Page(np.concatenate([outlines, sites]))
    parts = [
        f'<path d="{page.path(shapely.boundary([shape]))}" fill="{colour}" class="area"/>'
        for shape, colour in zip(outlines, areas["colour"])
    ]
    if len(layers["feeders"]) <= _MOST_FEEDERS:
        feeders = page.path(np.asarray(layers["feeders"].geometry.array))
        parts.append(f'<path d="{feeders}" class="feeder"/>')
    places = page.points(sites)
    for (x, y), status, name in zip(places, substations["status"], substations["name"]):
        parts.append(_mark(_MARKS[status], x, y, f"<title>{escape(name)}</title>"))
    works_first = np.argsort((substations["status"] == "existing").to_numpy(), kind="stable")
    parts += _labels(places[works_first], substations["name"].to_numpy()[works_first], page.height)
    return _drawing(page, parts, {_MARKS[status]: text for status, text in _MEANINGS.items()})


def choices_sketch(areas: gpd.GeoDataFrame, sites: gpd.GeoDataFrame) -> str:
    """How often the scenarios build at each site, over the first one's service areas."""
    outlines, points = (np.asarray(frame.geometry.array) for frame in (areas, sites))
    page = _Page(np.concatenate([outlines, points]))
    parts = [
        f'<path d="{page.path(shapely.boundary([x]))}" fill="#eee" class="area"/>' for x in outlines
    ]
    places, always, sometimes = page.points(points), _MARKS["new"], _RING
    for (x, y), share in zip(places, sites["share"]):
        parts.append(_mark(always if share == 1 else sometimes, x, y))
    names = [f"{name}: {share:.0%}" for name, share in zip(sites["name"], sites["share"])]
    parts += _labels(places, np.array(names), page.height)
    return _drawing(page, parts, {always: tr("In every scenario"), sometimes: tr("In some")})


def _drawing(page: _Page, parts: list[str], legend: dict[str, str]) -> str:
    parts = parts + _foot(page, legend)
    size, title = f"0 0 {_WIDTH} {page.height + _FOOT:.0f}", escape(tr("Map of the service areas"))
    return f'<svg viewBox="{size}" role="img" aria-label="{title}">{"".join(parts)}</svg>'


def _mark(shape: str, x: float, y: float, more: str = "") -> str:
    return f'<g transform="translate({x:.1f} {y:.1f})" stroke-width="1.4">{shape}{more}</g>'


def _labels(places: np.ndarray, names: np.ndarray, height: float) -> list[str]:
    """Each name takes the first free spot around its mark. With none it shows only on hovering."""
    taken = list(shapely.box(*(places - 8).T, *(places + 8).T))
    labels, frame = [], shapely.box(0, 0, _WIDTH, height)
    for (x, y), name in zip(places, names):
        width, tall = _LETTER_WIDTH * len(name), _LINE_HEIGHT
        across, down = (11, -11 - width, -width / 2), (-tall / 2, -tall - 9, 9)
        for left, top in ((x + dx, y + dy) for dy in down for dx in across):
            box = shapely.box(left, top, left + width, top + tall)
            if frame.contains(box) and not shapely.intersects(box, taken).any():
                taken.append(box)
                at = f'x="{left + width / 2:.1f}" y="{top + 12:.1f}"'
                labels.append(f'<text {at} class="name">{escape(name)}</text>')
                break
    return labels


def _foot(page: _Page, legend: dict[str, str]) -> list[str]:
    """The legend and the scale bar."""
    y, parts = page.height + _FOOT / 2, []
    for number, (shape, meaning) in enumerate(legend.items()):
        x = _MARGIN + 180 * number
        parts += [
            _mark(shape, x, y),
            f'<text x="{x + 16}" y="{y + 5:.0f}">{escape(meaning)}</text>',
        ]
    km = round_down(160 / page.scale / 1000)
    right, length = _WIDTH - _MARGIN, km * 1000 * page.scale
    caption = escape(tr("{km:g} km; north is up").format(km=km))
    return [
        *parts,
        f'<path d="M{right},{y:.0f}v6h{-length:.1f}v-6" fill="none" stroke="#222"/>',
        f'<text x="{right}" y="{y - 5:.0f}" text-anchor="end">{caption}</text>',
    ]

"""Drawing the maps of the HTML reports as SVG: service areas, feeders and substations.

Sizes are in the drawing's own units, which are about pixels, unless their names say otherwise.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from html import escape
from itertools import compress, repeat
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from ...geometry.polygons import distinct_positions
from ...geometry.tiling import dissolve
from ..layers.plan_layers import Layers
from .svg_labels import Label, placed_labels
from .svg_page import MARGIN, Page, marker

# A plan with more feeders than this is drawn without them.
_MAX_DRAWN_FEEDERS = 3000
# Of more streets than this the longest are drawn, which keeps the report small enough to mail.
_MAX_DRAWN_STREETS = 15_000
_DOT_SPACING = 3
_LINE, _BOX = "M-8,0H8", "M-8,-5H8V5H-8Z"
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
    "unbuilt": '<circle r="3.5" fill="#fff" fill-opacity="0.7" stroke="#666" stroke-width="1"/>',
}
_HATCHING = (
    '<defs><pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse" '
    'patternTransform="rotate(45)"><path d="M1,0V6" stroke="#222" stroke-opacity="0.3"/></pattern>'
    "</defs>"
)
_OVER_LIMIT, _OVER_FIRM, _WITHIN_LIMITS = "#EE6644", "#EEDD88", "#CCDDE8"
_RING = '<circle r="6" fill="#fff" stroke="#c31" stroke-width="2"/>'
_LEGEND_LABELS = {
    "new": tr("To build"),
    "expanded": tr("To expand"),
    "retired": tr("To retire"),
    "existing": tr("Existing substation"),
    "unbuilt": tr("Considered, not built"),
}


class _Site(NamedTuple):
    status: str
    point: shapely.Point
    label: Label


def plan_map(layers: Layers) -> str:
    """Return an SVG map of a plan: its works first, then its service areas and their customers."""
    areas, sites = layers["service_areas"], _sites(layers)
    points = np.array([site.point for site in sites])
    # A distant site that is not built does not shrink the map.
    is_used = np.array([site.status != "unbuilt" for site in sites])
    page = Page(np.concatenate([_shapes(areas), points[is_used]]))
    parts = _areas(page, areas, areas["colour"])
    ground, ground_legend = _ground(page, layers)
    is_shown = ~shapely.is_empty(page.visible(points))
    sites, places = list(compress(sites, is_shown)), page.points(points[is_shown])
    statuses = {site.status for site in sites}
    legend = {_MARKERS[key]: text for key, text in _LEGEND_LABELS.items() if key in statuses}
    parts += ground
    if (moved := layers.get("moved_load")) is not None:
        path = page.path(shapely.boundary(dissolve(_shapes(moved), np.zeros(len(moved), int), 1)))
        parts.append(f'{_HATCHING}<path d="{path}" fill="url(#hatch)" fill-rule="evenodd"/>')
        legend[_swatch("url(#hatch)")] = (
            tr("New supplier (today's is inferred)")
            if moved["inferred"].any()
            else tr("New supplier")
        )
    markers = [marker(_MARKERS[s.status], x, y, s.label.text) for s, (x, y) in zip(sites, places)]
    labels = placed_labels(places, [site.label for site in sites], page.height)
    return page.drawing([*parts, *markers[::-1], *labels], {**legend, **ground_legend})


def _sites(layers: Layers) -> list[_Site]:
    """Return the plan's sites, with those that matter most first."""
    sites = [
        _Site(x.status, x.geometry, Label(x.name, x.works))
        for x in layers["substations"].itertuples()
    ]
    for x in layers["retired_sites"].itertuples() if "retired_sites" in layers else ():
        text = tr("retire") if pd.isna(x.retired_in) else tr("retire, {year}")
        sites.append(_Site("retired", x.geometry, Label(x.name, text.format(year=x.retired_in))))
    for x in layers["unbuilt_sites"].itertuples() if "unbuilt_sites" in layers else ():
        sites.append(_Site("unbuilt", x.geometry, Label(x.name, is_faint=True)))
    return sorted(sites, key=lambda site: list(_LEGEND_LABELS).index(site.status))


def _ground(page: Page, layers: Layers) -> tuple[list[str], dict[str, str]]:
    """Return the SVG of the streets, barriers, customers and feeders, and their legend."""
    parts, legend = [], {}

    def add(kind: str, path: str, sample: str, meaning: str) -> None:
        if path:
            parts.append(f'<path d="{path}" class="{kind}"/>')
            legend[f'<path d="{sample}" class="{kind} key"/>'] = meaning

    if "streets" in layers:
        streets = shapely.get_parts(page.visible(_shapes(layers["streets"])))
        longest = np.argsort(-shapely.length(streets), kind="stable")[:_MAX_DRAWN_STREETS]
        add("street", page.path(streets[longest]), _LINE, tr("Street"))
    if "barriers" in layers:
        barriers = page.visible(_shapes(layers["barriers"]))
        if shapely.area(barriers).any():
            add("barrier filled", page.path(shapely.boundary(barriers)), _BOX, tr("Barrier"))
        else:
            add("barrier", page.path(barriers), _LINE, tr("Barrier"))
    # Customers that would overlap on the page share one dot.
    places = page.points(_shapes(layers["customers"]))
    dots = places[distinct_positions(np.floor(places / _DOT_SPACING))[0]]
    add("customer", "".join(f"M{x:.0f},{y:.0f}h0" for x, y in dots), "M0,0h0", tr("Customer"))
    if len(layers["feeders"]) <= _MAX_DRAWN_FEEDERS:
        add("feeder", page.path(_shapes(layers["feeders"])), _LINE, tr("Feeder"))
    return parts, legend


def _shapes(layer: gpd.GeoDataFrame) -> np.ndarray:
    return np.asarray(layer.geometry.array)


def _areas(page: Page, layer: gpd.GeoDataFrame, colours: Iterable[str]) -> list[str]:
    return [
        f'<path d="{page.path(shapely.boundary([shape]))}" fill="{colour}" class="area"/>'
        for shape, colour in zip(_shapes(layer), colours)
    ]


def needs_map(layers: Layers, last_year: int) -> str:
    """Return an SVG map of today's service areas, coloured by the limit that each goes over."""
    areas = layers["today_areas"]
    # The substations that are overloaded first get the first choice of room for their labels.
    substations = layers["today_substations"].sort_values("first_overload", kind="stable")
    sites = _shapes(substations)
    page = Page(np.concatenate([_shapes(areas), sites]))
    is_over = [areas[name].notna().to_numpy() for name in ("first_overload", "first_over_firm")]
    colours = np.select(is_over, [_OVER_LIMIT, _OVER_FIRM], _WITHIN_LIMITS)
    parts = _areas(page, areas, colours)
    places = page.points(sites)
    names = [
        name if pd.isna(year) else f"{name}: {year}"
        for name, year in zip(substations["name"], substations["first_overload"])
    ]
    for (x, y), name in zip(places, names):
        parts.append(marker(_MARKERS["existing"], x, y, name))
    parts += placed_labels(places, [Label(name) for name in names], page.height)
    title = tr("Today's service areas, if nothing is done until {year}").format(year=last_year)
    if areas["inferred"].any():
        title = tr("{title} (inferred)").format(title=title)
    parts.append(f'<text x="{MARGIN}" y="20" font-weight="600">{escape(title)}</text>')
    meanings = {
        _OVER_LIMIT: tr("Over its loading limit, from the year shown"),
        _OVER_FIRM: tr("Over firm capacity only"),
        _WITHIN_LIMITS: tr("Within both"),
    }
    return page.drawing(parts, {_swatch(x): text for x, text in meanings.items() if x in colours})


def _swatch(fill: str) -> str:
    return f'<rect x="-8" y="-7" width="16" height="14" fill="{fill}" class="area"/>'


def site_choices_map(areas: gpd.GeoDataFrame, sites: gpd.GeoDataFrame) -> str:
    """Return an SVG map of how often the scenarios (variants of a study) build at each site.

    The sites are drawn over `areas`, the service areas of the first scenario.
    """
    points = _shapes(sites)
    page = Page(np.concatenate([_shapes(areas), points]))
    parts = _areas(page, areas, repeat("#eee"))
    places = page.points(points)
    always = _MARKERS["new"]
    sometimes = _RING
    for (x, y), share in zip(places, sites["share"]):
        parts.append(marker(always if share == 1 else sometimes, x, y))
    names = [f"{name}: {share:.0%}" for name, share in zip(sites["name"], sites["share"])]
    parts += placed_labels(places, [Label(name) for name in names], page.height)
    return page.drawing(parts, {always: tr("In every scenario"), sometimes: tr("In some")})

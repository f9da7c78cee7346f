"""Drawing the maps of the HTML reports as SVG: service areas, feeders and substations.

Sizes are in the drawing's own units, which are about pixels, unless their names say otherwise.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from itertools import compress, repeat
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from ...geometry.tiling import dissolve
from ..layers.frames import Layers
from .svg_ground import ground, named_wards, shapes_of
from .svg_labels import Label, placed_labels
from .svg_page import Page, marker

# These are the corners of a five-pointed star.
_STAR = " ".join(
    f"{radius * math.sin(n * math.pi / 5):.1f},{-radius * math.cos(n * math.pi / 5):.1f}"
    for n, radius in enumerate((12, 5) * 5)
)
MARKERS = {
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
# These differ in lightness, which a greyscale print keeps.
_OVER_LIMIT, _OVER_FIRM, _WITHIN_LIMITS = "#EE6644", "#EEC855", "#E4F0F8"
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


class SiteMarks(NamedTuple):
    """The SVG of the sites' markers, their places and labels, and their legend."""

    markers: list[str]
    places: np.ndarray
    labels: list[Label]
    legend: dict[str, str]


def site_marks(page: Page, layers: Layers, statuses: Collection[str]) -> SiteMarks:
    """Mark those of the plan's sites that have one of these statuses and lie on the page."""
    sites = [site for site in _sites(layers) if site.status in statuses]
    points = np.array([site.point for site in sites])
    is_shown = ~shapely.is_empty(page.visible(points))
    sites, places = list(compress(sites, is_shown)), page.points(points[is_shown])
    shown = {site.status for site in sites}
    markers = [marker(MARKERS[s.status], x, y, s.label.text) for s, (x, y) in zip(sites, places)]
    legend = {MARKERS[x]: text for x, text in _LEGEND_LABELS.items() if x in shown}
    return SiteMarks(markers[::-1], places, [site.label for site in sites], legend)


def plan_map(layers: Layers, last_year: int) -> str:
    """Return an SVG map of a plan: its works first, then its service areas and their customers."""
    areas, sites = layers["service_areas"], _sites(layers)
    points = np.array([site.point for site in sites])
    # A distant site that is not built does not shrink the map.
    is_used = np.array([site.status != "unbuilt" for site in sites])
    page = Page(np.concatenate([shapes_of(areas), points[is_used]]))
    # The colours of designed feeders show only on pale areas.
    parts = _areas(page, areas, areas["colour"], "area pale" if "sections" in layers else "area")
    ground_parts, ground_legend = ground(page, layers)
    markers, places, names, legend = site_marks(page, layers, _LEGEND_LABELS)
    parts += ground_parts
    if (moved := layers.get("moved_load")) is not None:
        path = page.path(shapely.boundary(dissolve(shapes_of(moved), np.zeros(len(moved), int), 1)))
        parts.append(f'{_HATCHING}<path d="{path}" fill="url(#hatch)" fill-rule="evenodd"/>')
        legend[_swatch("url(#hatch)")] = (
            tr("New supplier (today's is inferred)")
            if moved["inferred"].any()
            else tr("New supplier")
        )
    labels, key = placed_labels(places, names, page.height, named_wards(page, layers))
    title = tr("The works, and the service areas in {year}").format(year=last_year)
    if "open_today" in layers.get("sections", ()):
        title = tr("The feeders and the service areas in {year}").format(year=last_year)
    return page.drawing(title, [*parts, *markers, *labels], {**legend, **ground_legend}, key)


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


def _areas(
    page: Page, layer: gpd.GeoDataFrame, colours: Iterable[str], kind: str = "area"
) -> list[str]:
    return [
        f'<path d="{page.path(shapely.boundary([shape]))}" fill="{colour}" class="{kind}"/>'
        for shape, colour in zip(shapes_of(layer), colours)
    ]


def needs_map(layers: Layers, last_year: int) -> str:
    """Return an SVG map of today's service areas, coloured by the limit that each goes over."""
    areas = layers["today_areas"]
    # The substations that are overloaded first get the first choice of room for their labels.
    substations = layers["today_substations"].sort_values("first_overload", kind="stable")
    sites = shapes_of(substations)
    page = Page(np.concatenate([shapes_of(areas), sites]))
    is_over = [areas[name].notna().to_numpy() for name in ("first_overload", "first_over_firm")]
    colours = np.select(is_over, [_OVER_LIMIT, _OVER_FIRM], _WITHIN_LIMITS)
    # The feeders and the customers are those of the plan's last year, and not today's.
    place = {name: layers[name] for name in ("streets", "barriers", "wards") if name in layers}
    ground_parts, ground_legend = ground(page, place)
    parts = [*_areas(page, areas, colours), *ground_parts]
    places = page.points(sites)
    names = [
        name if pd.isna(year) else f"{name}: {year}"
        for name, year in zip(substations["name"], substations["first_overload"])
    ]
    for (x, y), name in zip(places, names):
        parts.append(marker(MARKERS["existing"], x, y, name))
    labels, key = placed_labels(
        places, [*map(Label, names)], page.height, named_wards(page, layers)
    )
    title = tr("Today's service areas, if nothing is done until {year}").format(year=last_year)
    if areas["inferred"].any():
        title = tr("{title} (inferred)").format(title=title)
    meanings = {
        _OVER_LIMIT: tr("Over its loading limit, from the year shown"),
        _OVER_FIRM: tr("Over firm capacity only"),
        _WITHIN_LIMITS: tr("Within both"),
    }
    legend = {_swatch(x): text for x, text in meanings.items() if x in colours}
    return page.drawing(title, parts + labels, {**legend, **ground_legend}, key)


def _swatch(fill: str) -> str:
    return f'<rect x="-8" y="-7" width="16" height="14" fill="{fill}" class="area"/>'


def site_choices_map(areas: gpd.GeoDataFrame, sites: gpd.GeoDataFrame) -> str:
    """Return an SVG map of how often the scenarios (variants of a study) build at each site.

    The sites are drawn over `areas`, the service areas of the first scenario.
    """
    points = shapes_of(sites)
    page = Page(np.concatenate([shapes_of(areas), points]))
    parts = _areas(page, areas, repeat("#eee"))
    places = page.points(points)
    always = MARKERS["new"]
    sometimes = _RING
    for (x, y), share in zip(places, sites["share"]):
        parts.append(marker(always if share == 1 else sometimes, x, y))
    names = [f"{name}: {share:.0%}" for name, share in zip(sites["name"], sites["share"])]
    labels, key = placed_labels(places, [Label(name) for name in names], page.height)
    legend = {always: tr("In every scenario"), sometimes: tr("In some")}
    return page.drawing(tr("Where the scenarios build"), parts + labels, legend, key)

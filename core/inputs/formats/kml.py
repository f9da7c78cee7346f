"""Reads the placemarks of a KML file, as Google Earth writes them. Each folder counts as a layer.

GDAL is not used, because it reads the fields only with a driver that many installations lack, and
leaves out a folder's subfolders.
"""

from __future__ import annotations

import html
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ....i18n import tr
from ...common.formatting import abbreviated_list
from ...common.progress import Monitor
from ...study.layers import Layer
from ..parsing.crs import DEGREES, parse_crs
from ..parsing.table import Table, match_fields, refuse_too_many_rows
from .choice import choose_layer, has_fields
from .xml_stream import Element, elements

_NUMBER_TYPES = ("int", "uint", "short", "ushort", "float", "double")
# ArcGIS writes the fields as a table of two columns in the description.
_HTML_ROW = re.compile(r"<t[dh][^>]*>([^<]+)</t[dh]>\s*<td[^>]*>([^<]*)</td>\s*</tr>", re.I)


class _Placemark(NamedTuple):
    """One row. `folders` names the document and the folders that it lies in, outermost first."""

    folders: tuple[str, ...]
    values: dict[str, Any]
    shape: shapely.Geometry | None


def read_kml(layer: Layer, path: Path, monitor: Monitor, sample: int | None) -> Table:
    """Return the placemarks of one folder and of the folders inside it, numbered from 1."""
    marks = _read_placemarks(layer, path, monitor)
    folder = _choose_folder(layer, marks) if marks else ""
    marks = [mark for mark in marks if folder in mark.folders]
    inner = dict.fromkeys(mark.folders[-1] for mark in marks)
    names = _field_names(marks)
    indexes = match_fields(layer, names, every=bool(sample)) if marks else {}
    marks = marks[:sample]
    columns = {
        name: [mark.values.get(names[index], "") for mark in marks]
        for name, index in indexes.items()
    }
    shapes = np.array([mark.shape for mark in marks], dtype=object)
    fields = pd.DataFrame(columns, index=range(len(marks)), dtype=object)
    table = Table(layer, np.arange(1, len(marks) + 1), fields, shapes, parse_crs(DEGREES))
    if len(inner) > 1:
        text = tr("it includes the folders inside it: {names}.")
        table.warn(text.format(names=abbreviated_list([name for name in inner if name != folder])))
    return table


def _choose_folder(layer: Layer, marks: list[_Placemark]) -> str:
    """Return the folder that the settings name, or else the only one with the layer's fields.

    Only folders that hold placemarks of their own, and lie in no other such folder, are considered.
    """
    names = list(dict.fromkeys(name for mark in marks for name in mark.folders))
    fitting = {
        name
        for name in {mark.folders[-1] for mark in marks}
        if has_fields(layer, _field_names([mark for mark in marks if mark.folders[-1] == name]))
    } or {mark.folders[-1] for mark in marks}
    outermost = {next((name for name in mark.folders if name in fitting), "") for mark in marks}
    return choose_layer(layer, names, outermost.__contains__)


def _field_names(marks: list[_Placemark]) -> list[str]:
    return list(dict.fromkeys(name for mark in marks for name in mark.values))


def _read_placemarks(layer: Layer, path: Path, monitor: Monitor) -> list[_Placemark]:
    marks = []
    number_fields = set()
    names: dict[int, tuple[Element, str]] = {}  # each folder, with its name, by its identity
    with path.open("rb") as stream:
        for element, around in elements(stream, "Placemark", "SimpleField"):
            monitor.checkpoint()
            if element.tag == "SimpleField":
                if element.attribute("type") in _NUMBER_TYPES:
                    number_fields.add(element.attribute("name"))
                continue
            folders = [outer for outer in around if outer.tag in ("Document", "Folder")]
            for folder in folders:
                if id(folder) not in names:
                    names[id(folder)] = folder, _child_text(folder, "name") or path.stem
            inside = tuple(names[id(folder)][1] for folder in folders) or (path.stem,)
            marks.append(_Placemark(inside, _values(element, number_fields), _shape(element)))
            refuse_too_many_rows(layer, len(marks))
    return marks


def _values(mark: Element, number_fields: set[str]) -> dict[str, Any]:
    """Return a placemark's fields. Its own data outranks a name or id that KML gives it."""
    description = _child_text(mark, "description")
    values: dict[str, Any] = {
        html.unescape(name).strip(): html.unescape(text)
        for name, text in _HTML_ROW.findall(description)
    }
    for data in mark.descendants("Data", "SimpleData"):
        name = data.attribute("name")
        values[name] = data.text if data.tag == "SimpleData" else _child_text(data, "value")
        if name in number_fields:
            with suppress(ValueError):
                values[name] = float(values[name])
    own = {name.casefold() for name in values}
    built_in = {"Name": _child_text(mark, "name"), "description": description}
    if mark.attribute("id"):
        built_in["id"] = mark.attribute("id")
    return {**{key: built_in[key] for key in built_in if key.casefold() not in own}, **values}


def _shape(mark: Element) -> shapely.Geometry | None:
    """Return the placemark's shape, or None if it has none or a broken one."""
    try:
        parts = [*map(_part, mark.descendants("Point", "LineString", "LinearRing", "Polygon"))]
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        return None
    return shapely.GeometryCollection(parts) if len(parts) > 1 else next(iter(parts), None)


def _part(element: Element) -> shapely.Geometry:
    if element.tag == "Polygon":
        outer, inner = (
            [
                _vertices(ring)
                for side in element.children(tag)
                for ring in side.children("LinearRing")
            ]
            for tag in ("outerBoundaryIs", "innerBoundaryIs")
        )
        return shapely.Polygon(outer[0], inner)
    vertices = _vertices(element)
    return shapely.Point(vertices[0]) if element.tag == "Point" else shapely.LineString(vertices)


def _vertices(element: Element) -> list[tuple[float, float]]:
    text = re.sub(r"\s*,\s*", ",", _child_text(element, "coordinates"))
    return [(float(x), float(y)) for x, y, *_ in (vertex.split(",") for vertex in text.split())]


def _child_text(element: Element, tag: str) -> str:
    return "".join(child.text for child in element.children(tag)).strip()

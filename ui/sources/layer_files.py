"""Finds the file behind a QGIS layer, and the QGIS layer that shows a given file.

A study (the settings of a run) names each input by its "file keys": `source`, which is the path,
and where needed `layer`, `encoding`, `decimal`, `x_field` and `y_field`. The core, which plans
without QGIS, reads the file by those keys. A layer counts as a file only if the core would read the
same rows that QGIS shows.
"""

from __future__ import annotations

import json
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsProviderSublayerDetails,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...core.inputs.formats.open_layer import TEXT_SUFFIXES
from ...core.study.layers import Layer

# This custom property is set on a display copy, a layer that only shows what the core has read
# from a file that QGIS cannot read. It holds the file keys of the original, as JSON.
ORIGIN_PROPERTY = "substation_planner/origin"
# This custom property marks the layer of candidate sites that the planner clicks onto the map.
CANDIDATES_PROPERTY = "substation_planner/candidates"
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_TABLE_SUFFIXES = (*TEXT_SUFFIXES, *_WORKBOOK_SUFFIXES)
_MULTILAYER_SUFFIXES = (".gpkg", ".gdb", *_WORKBOOK_SUFFIXES)
# This one marks the layer of new loads that the planner has kept.
LOADS_PROPERTY = "substation_planner/loads"
# The formats that both QGIS and the core can read.
_SHARED_SUFFIXES = (".shp", ".geojson", *TEXT_SUFFIXES, *_MULTILAYER_SUFFIXES)
# The delimiters that the core finds by itself. QGIS writes a tab as \t.
_PLAIN_DELIMITERS = (",", ";", "|", "\t", r"\t")
# Options of QGIS's text provider that leave the rows as the core would read them.
_PLAIN_TEXT_OPTIONS = {
    "type", "delimiter", "encoding", "xField", "yField", "crs", "maxFields", "detectTypes",
    "spatialIndex", "subsetIndex", "watchFile", "geomType", "decimalPoint", "trimFields",
    "skipLines",
}  # fmt: skip


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    """Return the CRS as the core reads it, or None if it is not valid.

    The text is a public code such as EPSG:32633, or else the CRS's definition in WKT.
    """
    if not crs.isValid():
        return None
    if crs.authid() and not crs.authid().startswith("USER"):
        return str(crs.authid())
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019))


def is_own_layer(layer: QgsMapLayer) -> bool:
    """Return whether the layer holds the sites or the loads that were clicked onto the map."""
    return any(layer.customProperty(name) for name in (CANDIDATES_PROPERTY, LOADS_PROPERTY))


def file_keys_of(layer: QgsVectorLayer) -> dict[str, str] | None:
    """Return the file keys by which the core can read this layer, or None if it cannot.

    It cannot if the layer is not a file in a format that it knows, or if QGIS shows something other
    than the file holds: joined or virtual fields, a filter, or unsaved edits.
    """
    fields = layer.fields()
    has_derived_fields = any(
        fields.fieldOrigin(index) != QgsFields.FieldOrigin.OriginProvider
        for index in range(fields.count())
    )
    if has_derived_fields or layer.subsetString() or layer.isModified():
        return None
    if is_own_layer(layer):  # it keeps changing, so each run takes a copy
        return None
    if origin := layer.customProperty(ORIGIN_PROPERTY):
        keys = json.loads(origin)
        return {**keys, "source": QgsProject.instance().readPath(keys["source"])}
    if layer.providerType() == "delimitedtext":
        keys = _text_file_of(layer)
    elif layer.providerType() == "ogr":
        keys = _gis_file_of(layer)
    else:
        return None
    return keys if keys and Path(keys["source"]).exists() else None


def is_table_file(keys: dict[str, str]) -> bool:
    """Return whether the file keys name a text file or a spreadsheet, which may be zipped."""
    is_zipped = keys["source"].lower().endswith(".zip")
    return keys["layer" if is_zipped else "source"].lower().endswith(_TABLE_SUFFIXES)


def _gis_file_of(layer: QgsVectorLayer) -> dict[str, str] | None:
    """Return the file keys of a layer of QGIS's OGR provider, or None if it has other options."""
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    if parts.get("geometryType") or parts.get("openOptions"):
        return None
    path = Path(parts["path"])
    keys = {"source": str(path.resolve())}
    suffix = path.suffix.lower()
    if parts.get("vsiPrefix") or suffix == ".zip":
        member = _zipped_member(parts)
        if member is None:
            return None
        keys["layer"], suffix = member, Path(member).suffix.lower()
    elif suffix not in _SHARED_SUFFIXES:
        return None
    elif suffix in _MULTILAYER_SUFFIXES and (name := _name_in_file(parts)):
        keys["layer"] = name
    encoding = layer.dataProvider().encoding()
    # QGIS falls back on these where a file names no encoding. The core then works it out.
    if suffix in (".shp", *TEXT_SUFFIXES) and encoding not in ("", "UTF-8", "System", "ISO-8859-1"):
        keys["encoding"] = encoding
    return keys


def _name_in_file(parts: dict[str, Any]) -> str | None:
    """Return the name of the layer that a source's `parts` stand for, or None if it is alone.

    A source may give its layer by number, or not at all, which means the first.
    """
    if parts.get("layerName"):
        return str(parts["layerName"])
    layers = layers_in(parts["path"])
    names = [each.name() for each in layers if each.layerNumber() == (parts.get("layerId") or 0)]
    return str(names[0]) if names and len(layers) > 1 else None


def _zipped_member(parts: dict[str, Any]) -> str | None:
    """Return the path within a ZIP file of the layer's own file, if the core can be told that.

    It cannot be told one of several layers within that file as well.
    """
    path, member = str(parts["path"]), str(parts.get("vsiSuffix") or "").lstrip("/")
    if parts.get("vsiPrefix") not in (None, "", "/vsizip/") or not zipfile.is_zipfile(path):
        return None
    if not member:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
        member = names[0] if len(names) == 1 else ""
    is_alone = member.lower().endswith((".shp", *TEXT_SUFFIXES)) or (
        member.lower().endswith(_TABLE_SUFFIXES) and len(layers_in(f"/vsizip/{path}/{member}")) == 1
    )
    return member if is_alone else None


def layers_in(source: str) -> list[QgsProviderSublayerDetails]:
    """Return the layers or sheets that QGIS finds in a file."""
    return list(QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(source))


def _text_file_of(layer: QgsVectorLayer) -> dict[str, str] | None:
    """Return the file keys of a delimited text layer, or None if the core reads it otherwise."""
    url = QUrl.fromEncoded(layer.source().encode())
    options = dict(QUrlQuery(url).queryItems(QUrl.ComponentFormattingOption.FullyDecoded))
    if set(options) - _PLAIN_TEXT_OPTIONS or options.get("type", "csv") != "csv":
        return None
    path = Path(url.toLocalFile())
    if (
        path.suffix.lower() not in TEXT_SUFFIXES
        or options.get("delimiter", ",") not in _PLAIN_DELIMITERS
    ):
        return None
    keys = {"source": str(path.resolve())}
    if "xField" in options and "yField" in options:
        keys.update(x_field=options["xField"], y_field=options["yField"])
    elif layer.isSpatial():
        return None
    if options.get("decimalPoint") == ",":
        keys["decimal"] = "comma"
    if options.get("encoding", "UTF-8") not in ("UTF-8", "System"):
        keys["encoding"] = options["encoding"]
    return keys


def find_layer(wanted: Layer, layers: Iterable[QgsMapLayer]) -> QgsVectorLayer | None:
    """Return the first of `layers` that shows exactly the file that `wanted` names, or None."""
    path = str(wanted.path.resolve())
    for layer in layers:
        keys = (
            file_keys_of(layer) if isinstance(layer, QgsVectorLayer) and layer.isValid() else None
        )
        if not keys or keys["source"] != path:
            continue
        same = all(keys.get(key) == getattr(wanted, key) for key in ("layer", "x_field", "y_field"))
        same &= wanted.encoding in (None, keys.get("encoding"))
        if same and (not wanted.crs or QgsCoordinateReferenceSystem(wanted.crs) == layer.crs()):
            return layer
    return None

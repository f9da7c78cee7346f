"""Between a study's layers, which are files, and the layers of a QGIS project."""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...core.inputs.formats.open_layer import TEXT_SUFFIXES
from ...core.study.layers import Layer

# On a layer that only shows what the core has read from a file: the study keys of that file.
ORIGIN_PROPERTY = "substation_planner/origin"
# On the layer of candidates that the planner clicks onto the map.
CANDIDATES_PROPERTY = "substation_planner/candidates"
_SHARED_SUFFIXES = (".shp", ".gpkg", ".geojson", ".gdb", *TEXT_SUFFIXES)
# Options of QGIS's text provider that leave the rows as the core would read them.
_PLAIN_TEXT_OPTIONS = {
    "type", "delimiter", "encoding", "xField", "yField", "crs", "maxFields", "detectTypes",
    "spatialIndex", "subsetIndex", "watchFile", "geomType", "decimalPoint", "trimFields",
    "skipLines",
}  # fmt: skip


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    """The CRS as the core reads it: a public code, or else its definition."""
    if not crs.isValid():
        return None
    if crs.authid() and not crs.authid().startswith("USER"):
        return str(crs.authid())
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019))


def file_of(layer: QgsVectorLayer) -> dict[str, str] | None:
    """The study keys that read this layer from its file, or None if QGIS shows other rows."""
    fields = layer.fields()
    derived = any(
        fields.fieldOrigin(index) != QgsFields.FieldOrigin.OriginProvider
        for index in range(fields.count())
    )
    if derived or layer.subsetString() or layer.isModified():
        return None
    if layer.customProperty(CANDIDATES_PROPERTY):  # it keeps changing, so each run takes a copy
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
    if not keys or Path(keys["source"]).suffix.lower() not in _SHARED_SUFFIXES:
        return None
    return keys if Path(keys["source"]).exists() else None


def _gis_file_of(layer: QgsVectorLayer) -> dict[str, str] | None:
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    if any(parts.get(key) for key in ("layerId", "geometryType", "openOptions", "vsiPrefix")):
        return None
    keys = {"source": str(Path(parts["path"]).resolve())}
    suffix = Path(parts["path"]).suffix.lower()
    if parts.get("layerName") and suffix in (".gpkg", ".gdb"):
        keys["layer"] = parts["layerName"]
    encoding = layer.dataProvider().encoding()
    # QGIS falls back on these where a file names no encoding. The core then works it out.
    if suffix in (".shp", *TEXT_SUFFIXES) and encoding not in ("", "UTF-8", "System", "ISO-8859-1"):
        keys["encoding"] = encoding
    return keys


def _text_file_of(layer: QgsVectorLayer) -> dict[str, str] | None:
    url = QUrl.fromEncoded(layer.source().encode())
    options = dict(QUrlQuery(url).queryItems(QUrl.ComponentFormattingOption.FullyDecoded))
    if set(options) - _PLAIN_TEXT_OPTIONS or options.get("type", "csv") != "csv":
        return None
    keys = {"source": str(Path(url.toLocalFile()).resolve())}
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
    """The layer that shows exactly this file, if there is one."""
    path = str(wanted.path.resolve())
    for layer in layers:
        keys = file_of(layer) if isinstance(layer, QgsVectorLayer) and layer.isValid() else None
        if not keys or keys["source"] != path:
            continue
        same = all(keys.get(key) == getattr(wanted, key) for key in ("layer", "x_field", "y_field"))
        same &= wanted.encoding in (None, keys.get("encoding"))
        if same and (not wanted.crs or QgsCoordinateReferenceSystem(wanted.crs) == layer.crs()):
            return layer
    return None

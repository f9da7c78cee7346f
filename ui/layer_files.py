"""Between a study's layers, which are files, and the layers of a QGIS project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ..core.inputs.delimited import delimiter_of
from ..core.inputs.files import TEXT_SUFFIXES
from ..core.inputs.table import layer_error
from ..core.study.layers import Layer
from ..i18n import tr

_SHARED_SUFFIXES = (".shp", ".gpkg", ".geojson", ".gdb", *TEXT_SUFFIXES)
# Options of QGIS's text provider that leave the rows as the core would read them.
_PLAIN_TEXT_OPTIONS = {
    "type", "delimiter", "encoding", "xField", "yField", "crs", "maxFields", "detectTypes",
    "spatialIndex", "subsetIndex", "watchFile", "geomType",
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
    if suffix in (".shp", *TEXT_SUFFIXES) and encoding not in ("", "UTF-8", "System"):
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
    if options.get("encoding", "UTF-8") not in ("UTF-8", "System"):
        keys["encoding"] = options["encoding"]
    return keys


def find_layer(wanted: Layer, project: QgsProject) -> QgsVectorLayer | None:
    """The project's layer that shows exactly this file, if there is one."""
    path = str(wanted.path.resolve())
    for layer in project.mapLayers().values():
        keys = file_of(layer) if isinstance(layer, QgsVectorLayer) and layer.isValid() else None
        if not keys or keys["source"] != path:
            continue
        same = all(
            keys.get(key) == getattr(wanted, key)
            for key in ("layer", "x_field", "y_field", "encoding")
        )
        if same and (not wanted.crs or QgsCoordinateReferenceSystem(wanted.crs) == layer.crs()):
            return layer
    return None


def open_layer(wanted: Layer) -> QgsVectorLayer:
    """A new QGIS layer for a study's layer."""
    if not wanted.path.exists():
        problem = tr("there is no file {path}. Correct the path.").format(path=wanted.path)
        raise layer_error(wanted.title, problem)
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    name = wanted.layer or wanted.path.stem
    name = name[:1].upper() + name[1:]  # as it should read in a map's legend
    if wanted.path.suffix.lower() in TEXT_SUFFIXES and wanted.x_field:
        layer = QgsVectorLayer(_text_uri(wanted), name, "delimitedtext", options)
    else:
        parts = {"path": str(wanted.path), "layerName": wanted.layer}
        layer = QgsVectorLayer(
            QgsProviderRegistry.instance().encodeUri("ogr", parts), name, "ogr", options
        )
        if wanted.encoding and layer.isValid():
            layer.setProviderEncoding(wanted.encoding)
    if not layer.isValid():
        problem = tr("QGIS cannot open {path}. Check the file, and the layer's name and fields.")
        raise layer_error(wanted.title, problem.format(path=wanted.path))
    if wanted.crs:
        layer.setCrs(QgsCoordinateReferenceSystem(wanted.crs))
    return layer


def _text_uri(wanted: Layer) -> str:
    options = {
        "type": "csv",
        "delimiter": delimiter_of(wanted).replace("\t", r"\t"),
        "encoding": wanted.encoding or "UTF-8",
        "xField": wanted.x_field,
        "yField": wanted.y_field,
        "detectTypes": "no",
    }
    query = QUrlQuery()
    query.setQueryItems(list(options.items()))
    url = QUrl.fromLocalFile(str(wanted.path))
    url.setQuery(query)
    return bytes(url.toEncoded()).decode()

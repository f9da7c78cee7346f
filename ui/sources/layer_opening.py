"""Opens a file that a study (the settings of a run) names as a QGIS layer.

The core, which plans without QGIS, can read some files that QGIS cannot. For those, QGIS is given a
display copy: a read-only GeoPackage of the rows that the core has read.
"""

from __future__ import annotations

import json
from pathlib import Path

import geopandas as gpd
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...core.common.atomic_files import new_folder
from ...core.common.errors import InputError
from ...core.common.progress import NO_MONITOR
from ...core.inputs.formats.delimited import dialect_of
from ...core.inputs.formats.encodings import given_encoding
from ...core.inputs.formats.open_layer import TEXT_SUFFIXES, read_rows, require_file
from ...core.inputs.parsing.table import find_field
from ...core.inputs.parsing.texts import read_texts
from ...core.outputs.formats.geopackage import write_layers
from ...core.study.layers import Layer
from ...i18n import tr
from ..common.folders import unused_folder_path
from .layer_files import ORIGIN_PROPERTY, file_keys_of


def open_layer(wanted: Layer, home: Path) -> QgsVectorLayer:
    """Return a QGIS layer for the file that `wanted` names, without adding it to the project.

    QGIS reads the file itself if it can. If not, a display copy is written under the folder `home`.
    Raise InputError if neither QGIS nor the core can read the file.
    """
    require_file(wanted)
    given_encoding(wanted)
    name = wanted.layer or wanted.path.stem
    name = name[:1].upper() + name[1:]  # as it should read in a map's legend
    if wanted.path.suffix.lower() in TEXT_SUFFIXES and wanted.x_field:
        layer = _new_layer(_text_uri(wanted), name, "delimitedtext")
    else:
        layer = _new_layer(_ogr_uri(wanted.path, wanted.layer), name, "ogr")
        if wanted.encoding and layer.isValid():
            layer.setProviderEncoding(wanted.encoding)
    names = layer.fields().names()
    keys = file_keys_of(layer) if layer.isValid() else None
    # Where the study names none of a file's layers, QGIS opens the first, and the core may not.
    is_another = bool(keys and keys.get("layer") and not wanted.layer)
    is_shown = keys and layer.isSpatial() and layer.featureCount() and not is_another
    if not is_shown or not all(find_field(field, names) for field in wanted.field_names):
        try:
            layer = _display_copy(wanted, name, home)
        except InputError:
            if is_another or not layer.isValid():  # otherwise the planner can mend it in the panel
                raise
    if wanted.crs:
        layer.setCrs(QgsCoordinateReferenceSystem(wanted.crs))
    return layer


def _display_copy(wanted: Layer, name: str, home: Path) -> QgsVectorLayer:
    """Return a read-only copy of what the core reads. Plans are still made from the original."""
    table = read_rows(wanted, NO_MONITOR)
    columns = {field: read_texts(table, field) for field in wanted.field_names}
    shapes = gpd.GeoSeries(table.geometry if table.geometry is not None else [None] * len(table))
    frame = gpd.GeoDataFrame(columns, geometry=shapes, crs=table.crs)
    folder = unused_folder_path(home, tr("View of {name}").format(name=name))
    with new_folder(folder) as draft:
        write_layers({"view": frame}, draft / "view.gpkg", NO_MONITOR)
    layer = _new_layer(_ogr_uri(folder / "view.gpkg", "view"), name, "ogr")
    keys = {key: getattr(wanted, key) for key in ("layer", "encoding", "x_field", "y_field")}
    keys["source"] = QgsProject.instance().writePath(str(wanted.path))
    given_keys = {key: value for key, value in keys.items() if value}
    layer.setCustomProperty(ORIGIN_PROPERTY, json.dumps(given_keys))
    layer.setReadOnly(True)
    return layer


def _new_layer(uri: str, name: str, provider: str) -> QgsVectorLayer:
    """Return a new layer, without letting QGIS ask the user for a missing CRS."""
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    return QgsVectorLayer(uri, name, provider, options)


def _ogr_uri(path: Path, name: str | None) -> str:
    return str(
        QgsProviderRegistry.instance().encodeUri("ogr", {"path": str(path), "layerName": name})
    )


def _text_uri(wanted: Layer) -> str:
    """Return the URI by which QGIS reads a delimited text file as points, with text fields."""
    dialect = dialect_of(wanted, wanted.path)
    options = {
        "type": "csv",
        "delimiter": dialect.delimiter.replace("\t", r"\t"),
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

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
from ...core.inputs.formats.open_layer import TEXT_SUFFIXES, read_rows, read_sample, require_file
from ...core.inputs.parsing.table import find_field, layer_error
from ...core.inputs.parsing.texts import read_texts
from ...core.outputs.formats.geopackage import write_layers
from ...core.study.layers import Layer
from ...i18n import tr
from ..common.folders import unused_folder_path
from .layer_files import ORIGIN_PROPERTY, file_keys_of, layers_in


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
        layer = new_layer(_text_uri(wanted), name, "delimitedtext")
    else:
        layer = new_layer(_ogr_uri(wanted.path, wanted.layer), name, "ogr")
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


def sources_in(path: Path) -> dict[str, tuple[str, str]]:
    """Return the URI and the provider of each layer or sheet in a file, by its name.

    They are those of a file that is dragged onto the map. Raise InputError if there are none.
    """
    whole = Layer(str(path))
    require_file(whole)
    is_zipped = path.suffix.lower() == ".zip"
    parts = layers_in(f"/vsizip/{path}" if is_zipped else _ogr_uri(path, None))
    if len(parts) > 1:
        return {part.name(): (part.uri(), "ogr") for part in parts}
    if parts:
        return {path.stem: (parts[0].uri(), "ogr")}
    if path.suffix.lower() in TEXT_SUFFIXES:
        return {path.stem: (_text_uri(whole), "delimitedtext")}
    read_sample(whole)  # which says what is wrong with the file, if the core can tell
    raise layer_error(path.name, tr("QGIS cannot open it. Save it as a CSV file or a GeoPackage."))


def _display_copy(wanted: Layer, name: str, home: Path) -> QgsVectorLayer:
    """Return a read-only copy of what the core reads. Plans are still made from the original."""
    table = read_rows(wanted, NO_MONITOR)
    columns = {field: read_texts(table, field) for field in wanted.field_names}
    shapes = gpd.GeoSeries(table.geometry if table.geometry is not None else [None] * len(table))
    frame = gpd.GeoDataFrame(columns, geometry=shapes, crs=table.crs)
    folder = unused_folder_path(home, tr("View of {name}").format(name=name))
    with new_folder(folder) as draft:
        write_layers({"view": frame}, draft / "view.gpkg", NO_MONITOR)
    layer = new_layer(_ogr_uri(folder / "view.gpkg", "view"), name, "ogr")
    keys = {key: getattr(wanted, key) for key in ("layer", "encoding", "x_field", "y_field")}
    keys["source"] = QgsProject.instance().writePath(str(wanted.path))
    given_keys = {key: value for key, value in keys.items() if value}
    layer.setCustomProperty(ORIGIN_PROPERTY, json.dumps(given_keys))
    layer.setReadOnly(True)
    return layer


def new_layer(uri: str, name: str, provider: str) -> QgsVectorLayer:
    """Return a new layer, without letting QGIS ask the user for a missing CRS."""
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    return QgsVectorLayer(uri, name, provider, options)


def _ogr_uri(path: Path, name: str | None) -> str:
    return str(
        QgsProviderRegistry.instance().encodeUri("ogr", {"path": str(path), "layerName": name})
    )


def _text_uri(wanted: Layer) -> str:
    """Return the URI by which QGIS reads a delimited text file, with text fields and any points."""
    dialect = dialect_of(wanted, wanted.path)
    fields = {"xField": wanted.x_field, "yField": wanted.y_field}
    options = {
        "type": "csv",
        "delimiter": dialect.delimiter.replace("\t", r"\t"),
        "encoding": wanted.encoding or "UTF-8",
        **(fields if wanted.x_field else {"geomType": "none"}),
        "detectTypes": "no",
    }
    query = QUrlQuery()
    query.setQueryItems(list(options.items()))
    url = QUrl.fromLocalFile(str(wanted.path))
    url.setQuery(query)
    return bytes(url.toEncoded()).decode()

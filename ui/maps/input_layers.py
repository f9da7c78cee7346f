"""Bringing a study's layers, and the sample town's scenery, into the project."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.study.layers import Barriers, CustomerLayer, Domains, Layer, SiteLayer
from ...core.study.schema import Study, layer_entries
from ..sources.layer_files import file_of, find_layer
from ..sources.layer_opening import open_layer
from .styles import plain

_Shape = QgsWkbTypes.GeometryType
# From the top of the map down: quiet styles for the layers that the plugin itself opens.
_STYLES = {
    "sites": (
        _Shape.PointGeometry,
        plain(
            QgsMarkerSymbol, name="triangle", color="#FFFFFF", size="2.2", outline_color="#333333"
        ),
    ),
    "customers": (
        _Shape.PointGeometry,
        plain(QgsMarkerSymbol, color="90,90,90,130", size="0.4", outline_style="no"),
    ),
    "scenarios": (_Shape.PointGeometry, plain(QgsMarkerSymbol, color="#AA3377", size="2")),
    "streets": (_Shape.LineGeometry, plain(QgsLineSymbol, line_color="#CFCFCF", line_width="0.15")),
    "barriers": (_Shape.PolygonGeometry, plain(QgsFillSymbol, color="#8FBEDD", outline_style="no")),
    "candidates.allowed": (
        _Shape.PolygonGeometry,
        plain(QgsFillSymbol, color="#CCDDAA", outline_style="no"),
    ),
    "candidates.excluded": (
        _Shape.PolygonGeometry,
        plain(QgsFillSymbol, color="#DDDDDD", outline_style="no"),
    ),
    "river": (_Shape.PolygonGeometry, plain(QgsFillSymbol, color="#8FBEDD", outline_style="no")),
    "domains": (
        _Shape.PolygonGeometry,
        plain(QgsFillSymbol, color="#FAFAF7", outline_color="#888888", outline_width="0.3"),
    ),
}
_KINDS: dict[str, type[Layer]] = {
    "customers": CustomerLayer,
    "sites": SiteLayer,
    "scenarios": CustomerLayer,
    "domains": Domains,
    "barriers": Barriers,
}
_QUIET_PROPERTY = "substation_planner/quiet"
_SCENERY = ("streets", "river")


def load_study_layers(
    study: Study, home: Path, scenery_folder: Path | None = None
) -> tuple[dict[str, Any], list[QgsVectorLayer]]:
    """The study as the panel's state, and its layers. Those not yet in the project are added."""
    project, state = QgsProject.instance(), study.to_document()
    layers: list[QgsVectorLayer] = []
    opened = []
    for key, entry in layer_entries(state):
        wanted = _KINDS.get(key, Layer).from_document(entry)
        layer = find_layer(wanted, [*project.mapLayers().values(), *layers])
        if layer is None:
            opened.append((key, layer := open_layer(wanted, home)))
        if "x_field" in (file_of(layer) or {}):  # the layer makes the points itself
            entry.update(x_field=None, y_field=None)
        if layer.isSpatial():
            entry["crs"] = None
        entry.update(source=layer.id(), layer=None)
        layers.append(layer)
    for key in _SCENERY if scenery_folder else ():
        wanted = Layer(str(Path(scenery_folder or "") / f"{key}.shp"))
        if find_layer(wanted, [*project.mapLayers().values(), *layers]) is None:
            opened.append((key, open_layer(wanted, home)))
    if opened:
        _add_group(study.title, opened)
    return state, layers


def untick_loud_layers(layers: Iterable[QgsVectorLayer | None]) -> None:
    """Customers and wards in QGIS's random colours would muddy the service areas above them."""
    root = QgsProject.instance().layerTreeRoot()
    for layer in layers:
        node = None if layer is None else root.findLayer(layer)
        if node is not None and not node.layer().customProperty(_QUIET_PROPERTY):
            node.setItemVisibilityChecked(False)


def _add_group(title: str, opened: list[tuple[str, QgsVectorLayer]]) -> None:
    project = QgsProject.instance()
    opened = sorted(opened, key=lambda pair: list(_STYLES).index(pair[0]))
    for key, layer in opened:
        shape, style = _STYLES[key]
        if layer.geometryType() == shape:
            style(layer)
            layer.setCustomProperty(_QUIET_PROPERTY, True)
    project.addMapLayers([layer for _, layer in opened], False)
    group = project.layerTreeRoot().insertGroup(0, title)
    for _, layer in opened:
        group.addLayer(layer)

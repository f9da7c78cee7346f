"""Add the input layers of a study, which is the settings of a run, to the QGIS project.

Layers are known here by their key in the study, such as "customers". The "domains" layer holds
polygons, such as wards, within which customers are summed into load points.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Callable, NamedTuple

from qgis.core import (
    QgsFillSymbol,
    QgsLayerTreeLayer,
    QgsLayerTreeNode,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.study.existing_lines import LineLayer, SwitchLayer
from ...core.study.layers import Barriers, CustomerLayer, Domains, HvLines, Layer, SiteLayer
from ...core.study.schema import Study, layer_entries
from ..sources.layer_files import file_keys_of, find_layer, is_own_layer
from ..sources.layer_opening import open_layer
from .symbols import single_symbol_style

_Geometry = QgsWkbTypes.GeometryType


class _InputStyle(NamedTuple):
    """A style, and the only type of geometry that it suits."""

    geometry_type: QgsWkbTypes.GeometryType
    apply: Callable[[QgsVectorLayer], None]


def _points(**properties: str) -> _InputStyle:
    return _InputStyle(_Geometry.PointGeometry, single_symbol_style(QgsMarkerSymbol, **properties))


def _lines(**properties: str) -> _InputStyle:
    return _InputStyle(_Geometry.LineGeometry, single_symbol_style(QgsLineSymbol, **properties))


def _polygons(**properties: str) -> _InputStyle:
    return _InputStyle(_Geometry.PolygonGeometry, single_symbol_style(QgsFillSymbol, **properties))


# Muted styles for the layers that the plugin itself opens, from the top of the map down.
_STYLES = {
    "sites": _points(name="triangle", color="#FFFFFF", size="2.2", outline_color="#333333"),
    "switches": _points(name="square", color="#1F5C99", size="1", outline_style="no"),
    "lines": _lines(line_color="#1F5C99", line_width="0.3"),
    "customers": _points(color="90,90,90,130", size="0.4", outline_style="no"),
    "scenarios": _points(color="#AA3377", size="2"),
    "hv_lines": _lines(line_color="#AA3377", line_width="0.5", line_style="dash"),
    "streets": _lines(line_color="#CFCFCF", line_width="0.15"),
    "barriers": _polygons(color="#8FBEDD", outline_style="no"),
    "candidates.allowed": _polygons(color="#CCDDAA", outline_style="no"),
    "candidates.excluded": _polygons(color="#DDDDDD", outline_style="no"),
    "river": _polygons(color="#8FBEDD", outline_style="no"),
    "domains": _polygons(color="#FAFAF7", outline_color="#888888", outline_width="0.3"),
}
_SETTINGS_CLASSES: dict[str, type[Layer]] = {
    "customers": CustomerLayer,
    "sites": SiteLayer,
    "scenarios": CustomerLayer,
    "domains": Domains,
    "barriers": Barriers,
    "hv_lines": HvLines,
    "lines": LineLayer,
    "switches": SwitchLayer,
}
# This marks a layer that has one of the styles above.
_STYLED_PROPERTY = "substation_planner/quiet"
# These shapefiles of the sample town are added only for the look of the map.
_BACKGROUND_LAYERS = ("streets", "river")


def load_study_layers(
    study: Study, home: Path, background_folder: Path | None = None
) -> tuple[dict[str, Any], list[QgsVectorLayer]]:
    """Return the study as the form's state, and its layers. Those not in the project are added.

    The state is the study as a dictionary in which each `source` is the id of a project layer.
    `background_folder` holds the sample town's streets and river, which are then added too.
    """
    project = QgsProject.instance()
    state = study.to_document()
    layers: list[QgsVectorLayer] = []
    opened = []
    for key, entry in layer_entries(state):
        wanted = _SETTINGS_CLASSES.get(key, Layer).from_document(entry)
        layer = find_layer(wanted, [*project.mapLayers().values(), *layers])
        if layer is None:
            layer = open_layer(wanted, home)
            opened.append((key, layer))
        if "x_field" in (file_keys_of(layer) or {}):  # the layer makes the points itself
            entry.update(x_field=None, y_field=None)
        if layer.isSpatial():
            entry["crs"] = None
        entry.update(source=layer.id(), layer=None)
        layers.append(layer)
    if background_folder:
        for key in _BACKGROUND_LAYERS:
            wanted = Layer(str(Path(background_folder) / f"{key}.shp"))
            if find_layer(wanted, [*project.mapLayers().values(), *layers]) is None:
                opened.append((key, open_layer(wanted, home)))
    if opened:
        _add_group(study.title, opened)
    return state, layers


def add_input_layer(role: str, layer: QgsVectorLayer) -> QgsVectorLayer:
    """Add a newly opened layer to the project and return it, or else the one with its source."""
    project = QgsProject.instance()
    for known in project.mapLayers().values():
        if known.source() == layer.source() and known.isValid():
            return known
    if layer.isSpatial():
        _style(role if role in _STYLES else f"candidates.{role}", layer)
    # Areas go beneath the other inputs, which they would hide, but above a base map.
    nodes = project.layerTreeRoot().children()
    is_area = layer.geometryType() == _Geometry.PolygonGeometry
    vectors = [at for at, node in enumerate(nodes, 1) if not _is_raster(node)]
    position = max(vectors, default=0) if is_area else 0
    project.layerTreeRoot().insertLayer(position, project.addMapLayer(layer, False))
    return layer


def _is_raster(node: QgsLayerTreeNode) -> bool:
    return isinstance(node, QgsLayerTreeLayer) and isinstance(node.layer(), QgsRasterLayer)


def _style(key: str, layer: QgsVectorLayer) -> None:
    """Give a layer the muted style of its key in the study, if that suits its geometry."""
    style = _STYLES[key]
    if layer.geometryType() == style.geometry_type:
        style.apply(layer)
        layer.setCustomProperty(_STYLED_PROPERTY, True)


def hide_unstyled_layers(layers: Iterable[QgsVectorLayer | None]) -> None:
    """Untick those of these layers that the plugin has not styled.

    Customers and wards in QGIS's random colours would muddy the service areas above them.
    """
    given = (layer for layer in layers if layer is not None)
    untick(x for x in given if not x.customProperty(_STYLED_PROPERTY))


def untick(layers: Iterable[QgsVectorLayer | None]) -> None:
    """Hide these layers on the map, except those of sites or loads that were placed by hand."""
    root = QgsProject.instance().layerTreeRoot()
    for layer in layers:
        if layer is not None and not is_own_layer(layer) and (node := root.findLayer(layer)):
            node.setItemVisibilityChecked(False)


def _add_group(title: str, opened: list[tuple[str, QgsVectorLayer]]) -> None:
    """Style the newly opened layers by their keys, and add them as a group on top of the map."""
    project = QgsProject.instance()
    opened = sorted(opened, key=lambda pair: list(_STYLES).index(pair[0]))
    for key, layer in opened:
        _style(key, layer)
    project.addMapLayers([layer for _, layer in opened], False)
    group = project.layerTreeRoot().insertGroup(0, title)
    for _, layer in opened:
        group.addLayer(layer)

"""A layer of the project, with the fields and figures that go with it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QToolButton, QWidget

from ...core.study.layers import Barriers, CustomerLayer, Domains, Layer, SiteLayer
from ...i18n import tr
from ..common.widgets import fit_in_panel, stack, tool_button
from ..maps.result_layers import ROLE_PROPERTY
from .guesses import likely, likely_unit
from .settings_form import SettingsForm

_Filter = QgsMapLayerProxyModel.Filter
_PLACES = _Filter.PointLayer | _Filter.PolygonLayer | _Filter.NoGeometry
_POSITION_ROWS = (("x_field", "y_field"), ("crs",))
_TEXT_ROWS = (("decimal", "encoding"),)
Rows = Sequence[Sequence[str]]
# For each key of the study: its settings, the layers that suit it, the rows below the layer,
# and those that show only on request.
_ROLES: dict[str, tuple[type[Layer], Any, Rows, Rows]] = {
    "customers": (
        CustomerLayer,
        _PLACES,
        (("demand_field", "demand_unit"), ("scale", "growth_rate")),
        (("id_field", "growth_field"), ("extra_growth",)),
    ),
    "domains": (Domains, _Filter.PolygonLayer, (("id_field",),), ()),
    "sites": (
        SiteLayer,
        _PLACES,
        (("installed_field", "name_field"), ("cost_field", "site_cost")),
        (("id_field", "rule_field"), ("max_transformers_field", "max_mva_field")),
    ),
}
_ROLES.update(
    streets=(Layer, _Filter.LineLayer, (), ()),
    barriers=(Barriers, _Filter.LineLayer | _Filter.PolygonLayer, (("crossing_cost",),), ()),
    allowed=(Layer, _Filter.PointLayer | _Filter.PolygonLayer, (), ()),
    excluded=(Layer, _Filter.PolygonLayer, (), ()),
)
_LAYER_SIGNALS = ("selectionChanged", "dataChanged", "layerModified", "crsChanged")


class LayerPicker(QWidget):
    changed = pyqtSignal()

    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role
        kind, filters, rows, rare_rows = _ROLES[role]
        self._watched: QgsVectorLayer | None = None
        # Only a layer that is new is suggested, so a list that the planner has cleared stays so.
        self._surveyed: set[str] = set()
        self.layers = QgsMapLayerComboBox()
        self.layers.setFilters(filters)
        self.layers.setAllowEmptyLayer(True, tr("Choose a layer…"))
        self.layers.setLayer(None)
        fit_in_panel(self.layers)
        self.selected_only = QCheckBox(tr("Selected only"))
        self.selected_only.setToolTip(tr("Use only the features that are selected on the map."))
        self.form = SettingsForm(kind, (*_POSITION_ROWS, *rows, *rare_rows, *_TEXT_ROWS))
        self._rare = [names[0] for names in (*rare_rows, *_TEXT_ROWS)]

        self._top = QHBoxLayout()
        self._top.addWidget(self.layers, 1)
        self._top.addWidget(self.selected_only)
        self.more = self.add_button("/mActionOptions.svg", tr("More settings for this layer"))
        self.more.setCheckable(True)
        self.more.toggled.connect(self._show_rows)
        column = stack(self)
        column.addLayout(self._top)
        column.addWidget(self.form)

        self.layers.layerChanged.connect(self._follow_layer)
        self.selected_only.toggled.connect(self.changed)
        self.form.changed.connect(self.changed)
        if "demand_field" in self.form.editors:
            self.form.editors["demand_field"].changed.connect(self._suggest_unit)
        QgsProject.instance().layersWillBeRemoved["QStringList"].connect(self._forget_layers)
        self._show_rows()

    def add_button(self, icon: str, tip: str) -> QToolButton:
        self._top.addWidget(button := tool_button(icon, tip=tip))
        return button

    def state(self) -> dict[str, Any]:
        layer = self.layers.currentLayer()
        chosen = {"source": layer.id() if layer else None}
        return {**chosen, "selected_only": self.selected_only.isChecked(), **self.form.state()}

    def restore(self, state: dict[str, Any], surveyed: bool = True) -> list[str]:
        """Returns a warning for each named field that the layer lacks."""
        layer = QgsProject.instance().mapLayer(state.get("source") or "")
        self.layers.setLayer(layer)
        self._surveyed = set(QgsProject.instance().mapLayers()) if surveyed else set()
        self.selected_only.setChecked(state.get("selected_only", False))
        self.form.restore(state)
        self._show_rows()
        if layer is None:
            return []
        text = tr("Layer “{layer}” has no field “{field}”. Choose another before you plan.")
        return [
            text.format(layer=layer.name(), field=state[name])
            for name, editor in self.form.editors.items()
            if name.endswith("_field") and state.get(name) and not editor.get()
        ]

    def survey_project(self, suggest: bool) -> None:
        """Hide the plugin's own results from the list, and preselect a likely layer if none is."""
        layers = QgsProject.instance().mapLayers().values()
        self.layers.setExceptedLayerList([x for x in layers if x.customProperty(ROLE_PROPERTY)])
        if suggest and self.layers.currentLayer() is None:
            offered = [self.layers.layer(row) for row in range(self.layers.count())]
            by_name = {
                layer.name(): layer
                for layer in offered
                if layer is not None and layer.id() not in self._surveyed
            }
            self.layers.setLayer(by_name.get(likely(self._role, list(by_name))))
        self._surveyed = {layer.id() for layer in layers}

    def _follow_layer(self) -> None:
        layer = self.layers.currentLayer()
        if layer is self._watched:
            return
        for name in _LAYER_SIGNALS:
            if self._watched is not None:
                getattr(self._watched, name).disconnect(self._layer_edited)
            if layer is not None:
                getattr(layer, name).connect(self._layer_edited)
        self._watched = layer
        names = layer.fields().names() if layer else []
        for role, editor in self.form.editors.items():
            if isinstance(editor.widget, QgsFieldComboBox):
                editor.widget.setLayer(layer)
                needless = (
                    role in ("x_field", "y_field") and layer is not None and layer.isSpatial()
                )
                editor.set(None if needless else likely(role, names))
        for name, value in (("crs", None), ("encoding", None), ("decimal", "auto")):
            self.form.editors[name].set(value)
        self._layer_edited()

    def _layer_edited(self, *_: object) -> None:
        self._show_rows()
        self.changed.emit()

    def _show_rows(self, *_: object) -> None:
        """Ask for X, Y and a CRS only where the layer does not have them."""
        layer, given = self.layers.currentLayer(), self.form.state()
        is_table = layer is not None and not layer.isSpatial()
        lacks_crs = layer is not None and not layer.crs().isValid()
        self.form.show_row("x_field", is_table or "x_field" in given)
        self.form.show_row("crs", is_table or lacks_crs or "crs" in given)
        for name in self._rare:
            self.form.show_row(name, self.more.isChecked())

    def _suggest_unit(self, field_name: str) -> None:
        if unit := likely_unit(field_name):
            self.form.editors["demand_unit"].set(unit)

    def _forget_layers(self, ids: list[str]) -> None:
        # Left alone, the list would move on to some other layer without a word.
        if self._watched is not None and self._watched.id() in ids:
            self.layers.setLayer(None)

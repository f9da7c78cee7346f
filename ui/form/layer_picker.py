"""A widget in which the planner chooses a layer of the project, and its fields and settings.

A layer's "role" is its key in the study (the settings of a run), such as "customers". The role
decides which layers are offered and which settings are shown. "domains" are the small areas whose
customers are summed into one load point; "allowed" and "excluded" are the land on which new sites
may and may not be proposed.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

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

# The rows of a form, each given as the names of the settings that stand side by side in it.
Rows = Sequence[Sequence[str]]


class _RoleForm(NamedTuple):
    """What the picker offers and shows for one role."""

    settings_class: type[Layer]
    layer_filters: Any  # the geometry types that suit the role
    rows: Rows = ()  # always shown below the layer
    advanced_rows: Rows = ()  # shown only on request


_Filter = QgsMapLayerProxyModel.Filter
_POINTS_POLYGONS_OR_TABLES = _Filter.PointLayer | _Filter.PolygonLayer | _Filter.NoGeometry
_ROLE_FORMS = {
    "customers": _RoleForm(
        CustomerLayer,
        _POINTS_POLYGONS_OR_TABLES,
        rows=(("demand_field", "demand_unit"), ("scale", "growth_rate")),
        advanced_rows=(("id_field", "growth_field"), ("extra_growth",)),
    ),
    "domains": _RoleForm(Domains, _Filter.PolygonLayer, rows=(("id_field",),)),
    "sites": _RoleForm(
        SiteLayer,
        _POINTS_POLYGONS_OR_TABLES,
        rows=(("installed_field", "name_field"), ("cost_field", "site_cost")),
        advanced_rows=(("id_field", "rule_field"), ("max_transformers_field", "max_mva_field")),
    ),
    "streets": _RoleForm(Layer, _Filter.LineLayer),
    "barriers": _RoleForm(
        Barriers, _Filter.LineLayer | _Filter.PolygonLayer, rows=(("crossing_cost",),)
    ),
    "allowed": _RoleForm(Layer, _Filter.PointLayer | _Filter.PolygonLayer),
    "excluded": _RoleForm(Layer, _Filter.PolygonLayer),
}
# Every role also has these rows: the first where the layer needs them, the second on request.
_POSITION_ROWS = (("x_field", "y_field"), ("crs",))
_TEXT_FORMAT_ROWS = (("decimal", "encoding"),)
# The signals after which the chosen layer may give other rows or positions.
_LAYER_SIGNALS = ("selectionChanged", "dataChanged", "layerModified", "crsChanged")


class LayerPicker(QWidget):
    """A drop-down list of the layers that suit a role, above a form for the layer's settings."""

    changed = pyqtSignal()

    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role
        role_form = _ROLE_FORMS[role]
        self._watched_layer: QgsVectorLayer | None = None
        # Only a layer that is new is suggested, so a list that the planner has cleared stays so.
        self._seen_layer_ids: set[str] = set()
        self.layers = QgsMapLayerComboBox()
        self.layers.setFilters(role_form.layer_filters)
        self.layers.setAllowEmptyLayer(True, tr("Choose a layer…"))
        self.layers.setLayer(None)
        fit_in_panel(self.layers)
        self.selected_only = QCheckBox(tr("Selected only"))
        self.selected_only.setToolTip(tr("Use only the features that are selected on the map."))
        advanced_rows = (*role_form.advanced_rows, *_TEXT_FORMAT_ROWS)
        self.form = SettingsForm(
            role_form.settings_class, (*_POSITION_ROWS, *role_form.rows, *advanced_rows)
        )
        self._advanced_settings = [names[0] for names in advanced_rows]  # one from each row

        self._top_row = QHBoxLayout()
        self._top_row.addWidget(self.layers, 1)
        self._top_row.addWidget(self.selected_only)
        self.more = self.add_button("/mActionOptions.svg", tr("More settings for this layer"))
        self.more.setCheckable(True)
        self.more.toggled.connect(self._show_rows)
        column = stack(self)
        column.addLayout(self._top_row)
        column.addWidget(self.form)

        self.layers.layerChanged.connect(self._on_layer_chosen)
        self.selected_only.toggled.connect(self.changed)
        self.form.changed.connect(self.changed)
        if "demand_field" in self.form.editors:
            self.form.editors["demand_field"].changed.connect(self._suggest_unit)
        QgsProject.instance().layersWillBeRemoved["QStringList"].connect(self._on_layers_removed)
        self._show_rows()

    def add_button(self, icon: str, tip: str) -> QToolButton:
        """Add a button to the right of the list of layers, and return it."""
        button = tool_button(icon, tip=tip)
        self._top_row.addWidget(button)
        return button

    def state(self) -> dict[str, Any]:
        """Return the layer's settings. `source` is its id in the project, or None if blank."""
        layer = self.layers.currentLayer()
        return {
            "source": layer.id() if layer else None,
            "selected_only": self.selected_only.isChecked(),
            **self.form.state(),
        }

    def restore(self, state: dict[str, Any], mark_layers_seen: bool = True) -> list[str]:
        """Show a state, and return a warning for each field that it names and the layer lacks.

        With `mark_layers_seen`, `refresh_layers` will suggest no layer that is in the project now.
        """
        layer = QgsProject.instance().mapLayer(state.get("source") or "")
        self.layers.setLayer(layer)
        self._seen_layer_ids = set(QgsProject.instance().mapLayers()) if mark_layers_seen else set()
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

    def refresh_layers(self, suggest: bool) -> None:
        """Update the list after the project's layers have changed, hiding the plugin's results.

        With `suggest`, a blank picker also preselects a likely layer among those that are new.
        """
        layers = QgsProject.instance().mapLayers().values()
        result_layers = [layer for layer in layers if layer.customProperty(ROLE_PROPERTY)]
        self.layers.setExceptedLayerList(result_layers)
        if suggest and self.layers.currentLayer() is None:
            offered = [self.layers.layer(row) for row in range(self.layers.count())]
            by_name = {
                layer.name(): layer
                for layer in offered
                if layer is not None and layer.id() not in self._seen_layer_ids
            }
            self.layers.setLayer(by_name.get(likely(self._role, list(by_name))))
        self._seen_layer_ids = {layer.id() for layer in layers}

    def _on_layer_chosen(self) -> None:
        """Reset the settings that belonged to the previous layer."""
        layer = self.layers.currentLayer()
        if layer is self._watched_layer:
            return
        self._watch(layer)
        self._guess_fields(layer)
        for name, default in (("crs", None), ("encoding", None), ("decimal", "auto")):
            self.form.editors[name].set(default)
        self._on_layer_edited()

    def _watch(self, layer: QgsVectorLayer | None) -> None:
        """Listen for changes to this layer, in place of the one before."""
        for name in _LAYER_SIGNALS:
            if self._watched_layer is not None:
                getattr(self._watched_layer, name).disconnect(self._on_layer_edited)
            if layer is not None:
                getattr(layer, name).connect(self._on_layer_edited)
        self._watched_layer = layer

    def _guess_fields(self, layer: QgsVectorLayer | None) -> None:
        """Offer the layer's fields in each list of fields, and preselect the likely one."""
        field_names = layer.fields().names() if layer else []
        has_geometry = layer is not None and layer.isSpatial()
        for setting, editor in self.form.editors.items():
            if isinstance(editor.widget, QgsFieldComboBox):
                editor.widget.setLayer(layer)
                is_needless = has_geometry and setting in ("x_field", "y_field")
                editor.set(None if is_needless else likely(setting, field_names))

    def _on_layer_edited(self, *_: object) -> None:
        self._show_rows()
        self.changed.emit()

    def _show_rows(self, *_: object) -> None:
        """Show X, Y and CRS where the layer needs them, and the advanced rows on request."""
        layer = self.layers.currentLayer()
        given = self.form.state()
        is_table = layer is not None and not layer.isSpatial()
        lacks_crs = layer is not None and not layer.crs().isValid()
        self.form.show_row("x_field", is_table or "x_field" in given)
        self.form.show_row("crs", is_table or lacks_crs or "crs" in given)
        for name in self._advanced_settings:
            self.form.show_row(name, self.more.isChecked())

    def _suggest_unit(self, field_name: str) -> None:
        if unit := likely_unit(field_name):
            self.form.editors["demand_unit"].set(unit)

    def _on_layers_removed(self, ids: list[str]) -> None:
        # Left alone, the list would move on to some other layer without a word.
        if self._watched_layer is not None and self._watched_layer.id() in ids:
            self.layers.setLayer(None)

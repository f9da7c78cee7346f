"""A widget in which the planner chooses a layer of the project, and its fields and settings.

A layer's "role" is its key in the study (the settings of a run), such as "customers". The role
decides which layers are offered and which settings are shown.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import QgsField, QgsFields, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QToolButton, QWidget

from ...core.inputs.guessing.sample import Sample
from ...core.inputs.parsing.table import find_field
from ...i18n import tr
from ..common.widgets import LABEL_CHARS, fit_in_panel, stack, tool_button
from ..maps.drawn_tables import is_drawing
from ..maps.result_layers import ROLE_PROPERTY
from ..sources.layer_files import ORIGIN_PROPERTY
from ..sources.layer_reading import Reading, is_in_degrees, reading_of, sample_of
from .guesses import Guesses
from .role_forms import DESIGN_FIELDS, ROLE_FORMS
from .settings_form import SettingsForm

# Every role has these rows: the first where the layer needs them, the second on request.
_POSITION_ROWS = (("x_field", "y_field"), ("crs",))
_TEXT_FORMAT_ROWS = (("decimal", "encoding"),)
# The signals after which the chosen layer may give other rows or positions.
_LAYER_SIGNALS = ("selectionChanged", "dataChanged", "layerModified", "crsChanged")
# After these it may have other fields too.
_FIELD_SIGNALS = ("updatedFields", "dataSourceChanged")


class LayerPicker(QWidget):
    """A drop-down list of the layers that suit a role, above a form for the layer's settings.

    `file_wanted` carries the picker when the planner asks to choose a file instead. `revision`
    grows whenever the chosen layer may give other rows.
    """

    changed = pyqtSignal()
    file_wanted = pyqtSignal(object)

    def __init__(self, role: str) -> None:
        super().__init__()
        self.role = role
        self.revision = 0
        self._role_form = role_form = ROLE_FORMS[role]
        self._is_restoring = self._is_for_design = self._has_lines = False
        self._has_geometry = True  # whether the rows have positions without X and Y fields
        self._watched_layer: QgsVectorLayer | None = None
        # Only a layer that is new is suggested, so a list that the planner has cleared stays so.
        self._seen_layer_ids: set[str] = set()
        self.layers = QgsMapLayerComboBox()
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.VectorLayer)
        blank = tr("None (optional)") if role_form.caption else tr("Choose a layer…")
        self.layers.setAllowEmptyLayer(True, blank)
        self.layers.setLayer(None)
        fit_in_panel(self.layers)
        self.selected_only = QCheckBox(tr("Selected only"))
        self.selected_only.setToolTip(tr("Use only the features that are selected on the map."))
        advanced_rows = (*role_form.advanced_rows, *_TEXT_FORMAT_ROWS)
        self.form = SettingsForm(
            role_form.settings_class, (*_POSITION_ROWS, *role_form.rows, *advanced_rows)
        )
        self._advanced_settings = [names[0] for names in advanced_rows]  # one from each row
        self.guesses = Guesses(self.form, self.sample, self._is_in_degrees)

        self._top_row = QHBoxLayout()
        if role_form.caption:
            caption = QLabel(role_form.caption)
            caption.setMinimumWidth(LABEL_CHARS * self.fontMetrics().averageCharWidth())
            self._top_row.addWidget(caption)
        self._top_row.addWidget(self.layers, 1)
        tip = tr("Choose a file: a CSV, a spreadsheet, a shapefile, a GeoPackage or another.")
        self.file_button = self.add_button("/mActionFileOpen.svg", tip)
        self.file_button.clicked.connect(lambda: self.file_wanted.emit(self))
        self._top_row.addWidget(self.selected_only)
        self.more = self.add_button("/mActionOptions.svg", tr("More settings for this layer"))
        self.more.setCheckable(True)
        self.more.toggled.connect(self._show_rows)
        column = stack(self)
        column.addLayout(self._top_row)
        if role_form.caption:  # The caption has taken its room, so it is among the advanced rows.
            self._top_row.removeWidget(self.selected_only)
            column.addWidget(self.selected_only)
        column.addWidget(self.form)
        column.addWidget(self.guesses)

        self.layers.layerChanged.connect(self._on_layer_chosen)
        self.selected_only.toggled.connect(self.changed)
        self.form.changed.connect(self.changed)
        self.form.editors["encoding"].widget.editingFinished.connect(self._offer_fields_again)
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
        self._offer_layers(layer)
        self._is_restoring = True
        self.layers.setLayer(layer)
        self._is_restoring = False
        self._seen_layer_ids = set(QgsProject.instance().mapLayers()) if mark_layers_seen else set()
        self.selected_only.setChecked(state.get("selected_only", False))
        with self.guesses.paused():
            self._offer_fields(state)
            self.form.restore(state)
        self.guesses.forget()
        self.guesses.adopt_scale()
        self._on_layer_edited()
        if layer is None:
            return []
        text = tr("Layer “{layer}” has no field “{field}”. Choose another before you plan.")
        return [
            text.format(layer=layer.name(), field=state[name])
            for name, editor in self.form.editors.items()
            if name.endswith("_field") and state.get(name) and not editor.get()
        ]

    def refresh_layers(self, suggest: bool, taken: Collection[str] = ()) -> None:
        """Update the list after the project's layers have changed, hiding the plugin's results.

        With `suggest`, a blank picker also preselects a likely layer among those that are new,
        unless its id is `taken` for another role.
        """
        self._offer_layers(self.layers.currentLayer())
        if suggest and self.layers.currentLayer() is None:
            offered = [self.layers.layer(row) for row in range(self.layers.count())]
            known = {*self._seen_layer_ids, *taken}
            new = [layer for layer in offered if layer and layer.id() not in known]
            self.layers.setLayer(self._role_form.likely_layer(new))
        self._seen_layer_ids = set(QgsProject.instance().mapLayers())

    def choose(self, layer: QgsVectorLayer) -> None:
        """Choose any layer of the project, even one of a kind that is unusual for the role."""
        self._offer_layers(layer)
        self.layers.setLayer(layer)

    def offer_design_fields(self, is_wanted: bool, has_lines: bool) -> None:
        """Say whether the advanced rows include those for a design, and for existing lines."""
        self._is_for_design, self._has_lines = is_wanted, has_lines
        self.guesses.follow_design(is_wanted)
        self._show_rows()

    def sample(self) -> Sample:
        """Return the first rows of the chosen layer."""
        layer = self.layers.currentLayer()
        return sample_of(layer, self.form.state()) if layer else Sample("", ())

    def _offer_layers(self, chosen: QgsVectorLayer | None) -> None:
        """List the layers that may suit the role, and `chosen`, as a study may name any layer."""
        layers = QgsProject.instance().mapLayers().values()
        self.layers.setExceptedLayerList(
            [
                layer
                for layer in layers
                if isinstance(layer, QgsVectorLayer)
                and layer is not chosen
                and (_is_result(layer) or not self._role_form.offers(layer))
            ]
        )

    def _on_layer_chosen(self) -> None:
        """Reset the settings that belonged to the previous layer, and guess those of this one."""
        layer = self.layers.currentLayer()
        if layer is self._watched_layer:
            return
        self._watch(layer)
        if self._is_restoring:
            return
        self.guesses.forget()
        with self.guesses.paused():
            for name, default in (("crs", None), ("encoding", None), ("decimal", "auto")):
                self.form.editors[name].set(default)
            self._offer_fields({})
        self.guesses.fill_in(needs_position=not self._has_geometry)
        self._on_layer_edited()

    def _watch(self, layer: QgsVectorLayer | None) -> None:
        """Listen for changes to this layer, in place of the one before."""
        slots = dict.fromkeys(_LAYER_SIGNALS, self._on_layer_edited)
        slots.update(dict.fromkeys(_FIELD_SIGNALS, self._offer_fields_again))
        for name, slot in slots.items():
            if self._watched_layer is not None:
                getattr(self._watched_layer, name).disconnect(slot)
            if layer is not None:
                getattr(layer, name).connect(slot)
        self._watched_layer = layer

    def _offer_fields(self, settings: dict[str, Any]) -> None:
        """List the fields that a run will find in the layer, and choose those of `settings`."""
        layer = self.layers.currentLayer()
        reading = reading_of(layer, settings) if layer else Reading(None, None, True)
        self._has_geometry = reading.has_geometry or not self._role_form.has_positions
        fields = QgsFields()
        if layer and reading.own_sample:
            # The core can read more than a sample shows, such as a field by a shortened name.
            is_view = layer.customProperty(ORIGIN_PROPERTY)
            names = reading.own_sample.names
            known = [x for x in layer.fields().names() if is_view and not find_field(x, names)]
            for name in (*names, *known):
                fields.append(QgsField(name))
        for name, editor in self.form.editors.items():
            if isinstance(editor.widget, QgsFieldComboBox):
                editor.widget.setLayer(None if reading.own_sample else layer)
                if reading.own_sample:
                    editor.widget.setFields(fields)
                editor.set(settings.get(name))

    def _offer_fields_again(self, *_: object) -> None:
        """List the fields anew, as a table has others after an edit or in another encoding."""
        with self.guesses.paused():
            self._offer_fields(self.form.state())
        self._on_layer_edited()

    def _is_in_degrees(self) -> bool | None:
        layer = self.layers.currentLayer()
        is_placed = layer is not None and self._role_form.has_positions
        return is_in_degrees(layer, self.form.state()) if is_placed else None

    def _on_layer_edited(self, *_: object) -> None:
        self.revision += 1
        self._show_rows()
        self.changed.emit()

    def _show_rows(self, *_: object) -> None:
        """Show X, Y and CRS where the layer needs them, and the advanced rows on request."""
        layer = self.layers.currentLayer()
        given = self.form.state()
        if self._role_form.caption:
            for widget in (self.form, self.more):
                widget.setVisible(layer is not None)
            is_wanted = self.more.isChecked() or self.selected_only.isChecked()
            is_placed = layer is not None and self._role_form.has_positions
            self.selected_only.setVisible(is_placed and is_wanted)
        lacks_crs = layer is not None and not layer.crs().isValid()
        lacks_crs = lacks_crs and self._role_form.has_positions
        self.form.show_row("x_field", not self._has_geometry or "x_field" in given)
        self.form.show_row("crs", not self._has_geometry or lacks_crs or "crs" in given)
        for name in self._advanced_settings:
            is_idle = name in DESIGN_FIELDS and not given.keys() & DESIGN_FIELDS
            is_idle = is_idle and not self._is_for_design
            is_idle = is_idle or (name == "node_field" and not (self._has_lines or name in given))
            self.form.show_row(name, self.more.isChecked() and not is_idle)

    def _on_layers_removed(self, ids: list[str]) -> None:
        # Left alone, the list would move on to some other layer without a word.
        if self._watched_layer is not None and self._watched_layer.id() in ids:
            self.layers.setLayer(None)
        # QGIS would keep the address of a hidden layer, and hide the next one that gets it.
        hidden = [layer for layer in self.layers.exceptedLayerList() if layer.id() not in ids]
        self.layers.setExceptedLayerList(hidden)


def _is_result(layer: QgsVectorLayer) -> bool:
    return bool(layer.customProperty(ROLE_PROPERTY)) or is_drawing(layer)

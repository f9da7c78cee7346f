"""Turns what the planner has entered in the panel into a study, the settings of a run.

A "document" is a study as a dictionary of JSON values, and an "entry" is a part of it that names
one layer. The form's "state" is a document in which each entry's `source` is the id of a layer in
the QGIS project. The core, which plans without QGIS, needs the path of a file there instead.
"""

from __future__ import annotations

import copy
import dataclasses
import re
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from qgis.core import QgsProject, QgsVectorLayer

from ...core.common.errors import InputError
from ...core.common.progress import Monitor
from ...core.inputs.guessing.site_fields import fields_of_existing
from ...core.inputs.parsing.table import find_field, layer_error
from ...core.study.fields import SettingError, Settings
from ...core.study.schema import Document, layer_entries
from ...i18n import tr
from .layer_files import crs_text, is_own_layer
from .layer_reading import reading_of, sample_of
from .snapshot import Snapshot

S = TypeVar("S", bound=Settings)


class _PendingCopy(NamedTuple):
    """A layer that must be written to a file, and the entry that will then name that file."""

    entry: Document
    file_name: str
    snapshot: Snapshot


class StudyBuilder(Generic[S]):
    """The form's state, detached from the project so that another thread can build the study.

    Create it on the main thread, where it raises InputError for a bad setting or an unusable layer.
    `kind` is the class to build: `Study`, or `DemandStudy` where the sites are not needed.
    `settings` is an instance of it whose layers cannot all be read, as no copy is written yet.
    """

    def __init__(self, state: Document, kind: type[S]) -> None:
        keys = {field.name for field in dataclasses.fields(kind)}
        self._study_class = kind
        self._document = copy.deepcopy({key: state[key] for key in state if key in keys})
        if "sites" in self._document:
            self._document["sites"] = [
                entry
                for entry in self._document["sites"]
                if not _is_empty_own_layer(entry) and entry["source"]
            ]
        if customers := self._document.get("customers"):
            self._document["customers"] = [x for x in customers if not _is_empty_own_layer(x)]
        self._pending_copies: list[_PendingCopy] = []
        for key, entry in layer_entries(self._document):
            self._resolve_layer(key, entry)
        try:
            self.settings = kind.from_document(self._document)
        except SettingError as error:
            raise InputError(f"{_label_of_key(kind, error.key)}: {error.problem}") from None

    @property
    def needs_copies(self) -> bool:
        """Return whether any layer is not a plain file, so that `study` has to copy it."""
        return bool(self._pending_copies)

    def study(self, copies_folder: Path, monitor: Monitor) -> S:
        """Return the study, after copying layers that are not plain files to `copies_folder`."""
        for pending in self._pending_copies:
            path = copies_folder / pending.file_name
            pending.snapshot.write(path, monitor)
            pending.entry["source"] = str(path)
        return self._study_class.from_document(self._document)

    def _resolve_layer(self, key: str, entry: Document) -> None:
        """Point the entry at its layer's file, or else take a snapshot to be written later."""
        layer = QgsProject.instance().mapLayer(entry.get("source") or "")
        if not isinstance(layer, QgsVectorLayer):
            raise InputError(
                tr("{section}: choose a layer.").format(
                    section=_label_of_key(self._study_class, key)
                )
            )
        selected_only = entry.pop("selected_only", False)
        reading = reading_of(layer, entry)
        _require_usable(layer, entry, selected_only, reading.has_geometry)
        entry["crs"] = entry.get("crs") or crs_text(layer.crs())
        fields = [value for name, value in entry.items() if name.endswith("_field") and value]
        file_keys = None if selected_only else reading.file_keys
        if file_keys:
            # What the planner has chosen in the form outranks what QGIS has detected.
            chosen = {
                name: entry[name]
                for name in ("encoding", "decimal")
                if entry.get(name, "auto") != "auto"
            }
            entry.update(file_keys, **chosen)
        else:
            copied = _as_shown(layer, fields)
            if key == "sites":  # by these the core notices existing substations that go unread
                copied += fields_of_existing(sample_of(layer, {}))
            snapshot = Snapshot.of_layer(layer, copied, selected_only)
            entry.update(layer=snapshot.name, encoding=None)
            file_name = f"{key}-{len(self._pending_copies) + 1}.gpkg"
            self._pending_copies.append(_PendingCopy(entry, file_name, snapshot))


def _is_empty_own_layer(entry: Document) -> bool:
    """Return whether the entry names a layer of hand-placed sites or loads that is empty."""
    layer = QgsProject.instance().mapLayer(entry.get("source") or "")
    return layer is not None and is_own_layer(layer) and not layer.featureCount()


def _as_shown(layer: QgsVectorLayer, fields: list[str]) -> list[str]:
    """Return the names that QGIS has for these fields. Raise InputError if it lacks one."""
    names = [find_field(field, layer.fields().names()) for field in fields]
    if None in names:
        problem = tr(
            "QGIS does not show its field “{field}”, so its rows cannot be selected, filtered, "
            "joined or edited there. Use the whole file, or remove the rows above its header."
        )
        raise layer_error(layer.name(), problem.format(field=fields[names.index(None)]))
    return [name for name in names if name]


def _require_usable(
    layer: QgsVectorLayer, entry: Document, selected_only: bool, has_geometry: bool
) -> None:
    """Raise an InputError that says what to do if the layer cannot give positioned rows."""
    if not layer.isValid():
        problem = tr("its data cannot be found. Right-click it, and repair its data source.")
    elif selected_only and not layer.selectedFeatureCount():
        problem = tr("nothing is selected. Select features on the map, or untick “Selected only”.")
    elif not has_geometry and not (entry.get("x_field") and entry.get("y_field")):
        problem = tr("it has no geometry. Choose its X and Y fields in the panel.")
    elif not entry.get("crs") and not layer.crs().isValid():
        problem = tr(
            "it does not say which coordinate system it uses. Choose its CRS in the panel."
        )
    else:
        return
    raise layer_error(layer.name(), problem)


def _label_of_key(kind: type[Settings], key: str) -> str:
    """Return a key such as transformers[2].cost in the form's labels: Transformers, row 2, Cost."""
    labels = []
    for step in re.findall(r"\w+", key):
        if step.isdigit():
            labels.append(tr("row {number}").format(number=step))
            continue
        fields = {field.name: field.metadata for field in dataclasses.fields(kind)}
        metadata = fields.get(step, {"label": "", "rule": None})
        labels.append(metadata["label"] or step)
        kind = getattr(metadata["rule"], "kind", kind)  # go down into a nested section
    return ", ".join(labels)

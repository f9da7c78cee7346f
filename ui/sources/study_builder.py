"""From what the panel holds to a study that the core can run."""

from __future__ import annotations

import copy
import dataclasses
import re
from pathlib import Path
from typing import Generic, TypeVar

from qgis.core import QgsProject, QgsVectorLayer

from ...core.common.errors import InputError
from ...core.common.progress import Monitor
from ...core.inputs.parsing.table import layer_error
from ...core.study.fields import SettingError, Settings
from ...core.study.schema import DemandStudy, Document, layer_entries
from ...i18n import tr
from .layer_files import CANDIDATES_PROPERTY, crs_text, file_of
from .snapshot import Snapshot

S = TypeVar("S", bound=DemandStudy)


class StudyBuilder(Generic[S]):
    """The panel's state, cut loose from the project so that another thread can use it.

    The state is a study's document in which each `source` is the id of a layer in the project.
    """

    def __init__(self, state: Document, kind: type[S]) -> None:
        keys = {field.name for field in dataclasses.fields(kind)}
        self._kind = kind
        self._document = copy.deepcopy({key: state[key] for key in state if key in keys})
        if "sites" in self._document:
            sites = [entry for entry in self._document["sites"] if not _is_blank(entry)]
            self._document["sites"] = [entry for entry in sites if entry["source"]]
        self._snapshots: list[tuple[Document, str, Snapshot]] = []
        for key, entry in layer_entries(self._document):
            self._bind(key, entry)
        try:
            self.title = kind.from_document(self._document).title
        except SettingError as error:
            raise InputError(f"{_place(kind, error.key)}: {error.problem}") from None

    @property
    def needs_copies(self) -> bool:
        return bool(self._snapshots)

    def study(self, copies_folder: Path, monitor: Monitor) -> S:
        """The study. Layers that are not plain files are first copied into `copies_folder`."""
        for entry, file_name, snapshot in self._snapshots:
            snapshot.write(copies_folder / file_name, monitor)
            entry["source"] = str(copies_folder / file_name)
        return self._kind.from_document(self._document)

    def _bind(self, key: str, entry: Document) -> None:
        layer = QgsProject.instance().mapLayer(entry.get("source") or "")
        if not isinstance(layer, QgsVectorLayer):
            raise InputError(
                tr("{section}: choose a layer.").format(section=_place(self._kind, key))
            )
        selected_only = entry.pop("selected_only", False)
        _require_usable(layer, entry, selected_only)
        entry["crs"] = entry.get("crs") or crs_text(layer.crs())
        fields = [value for name, value in entry.items() if name.endswith("_field") and value]
        # A GeoPackage's fid is a field in QGIS, but not in the file's table as the core reads it.
        row_ids = {layer.fields().at(index).name() for index in layer.primaryKeyAttributes()}
        file = None if selected_only or row_ids & set(fields) else file_of(layer)
        if file:
            chosen = {
                k: entry[k] for k in ("encoding", "decimal") if entry.get(k, "auto") != "auto"
            }
            entry.update(file, **chosen)
        else:
            snapshot = Snapshot.of_layer(layer, fields, selected_only)
            entry.update(layer=snapshot.name, encoding=None)
            self._snapshots.append((entry, f"{key}-{len(self._snapshots) + 1}.gpkg", snapshot))


def _is_blank(entry: Document) -> bool:
    """A layer of the planner's own candidates that has none yet."""
    layer = QgsProject.instance().mapLayer(entry.get("source") or "")
    return (
        layer is not None
        and bool(layer.customProperty(CANDIDATES_PROPERTY))
        and not layer.featureCount()
    )


def _require_usable(layer: QgsVectorLayer, entry: Document, selected_only: bool) -> None:
    if not layer.isValid():
        problem = tr("its data cannot be found. Right-click it, and repair its data source.")
    elif selected_only and not layer.selectedFeatureCount():
        problem = tr("nothing is selected. Select features on the map, or untick “Selected only”.")
    elif not layer.isSpatial() and not (entry.get("x_field") and entry.get("y_field")):
        problem = tr("it has no geometry. Choose its X and Y fields in the panel.")
    elif not entry.get("crs") and not layer.crs().isValid():
        problem = tr(
            "it does not say which coordinate system it uses. Choose its CRS in the panel."
        )
    else:
        return
    raise layer_error(layer.name(), problem)


def _place(kind: type[Settings], key: str) -> str:
    """A key such as transformers[2].cost, in the panel's own labels."""
    labels = []
    for step in re.findall(r"\w+", key):
        if step.isdigit():
            labels.append(tr("row {number}").format(number=step))
            continue
        fields = {field.name: field.metadata for field in dataclasses.fields(kind)}
        about = fields.get(step, {"label": "", "rule": None})
        labels.append(about["label"] or step)
        kind = getattr(about["rule"], "kind", kind)
    return ", ".join(labels)

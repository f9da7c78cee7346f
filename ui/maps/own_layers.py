"""Make and edit the layers that hold what a planner has clicked onto the map.

Each is a GeoPackage in a folder of its own, so it outlives a project that is never saved.
"""

from __future__ import annotations

from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMarkerSymbol,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...core.common.atomic_files import new_folder
from ...core.common.errors import InputError
from ...i18n import tr
from ..common.folders import unused_folder_path
from .symbols import label_points, single_symbol_style, text_format


def new_point_layer(
    home: Path, title: str, file: str, fields: dict[str, str], crs: QgsCoordinateReferenceSystem
) -> QgsVectorLayer:
    """Write an empty layer under `home`, and open it. `fields` has each field's type by name."""
    address = "Point?" + "&".join(f"field={name}:{kind}" for name, kind in fields.items())
    empty_layer = QgsVectorLayer(address, "", "memory")
    empty_layer.setCrs(crs)
    folder = unused_folder_path(home, title)
    options = QgsVectorFileWriter.SaveVectorOptions()
    with new_folder(folder) as draft:
        error, cause, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            empty_layer, str(draft / file), QgsProject.instance().transformContext(), options
        )
        if error != QgsVectorFileWriter.WriterError.NoError:
            raise OSError(cause)
    return QgsVectorLayer(str(folder / file), title)


def add_to_map(layer: QgsVectorLayer, shape: str, colour: str) -> None:
    """Put the layer on top of the others, with this marker and its field "name" as the label."""
    apply_style = single_symbol_style(
        QgsMarkerSymbol, name=shape, color=colour, size="3.4", outline_color="#222222"
    )
    apply_style(layer)
    label_points(layer, "name", text_format(7.5), priority=1)
    project = QgsProject.instance()
    project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False))


def edit(layer: QgsVectorLayer, change: Callable[[], bool]) -> None:
    """Save the change at once, unless the planner is in the middle of edits of their own."""
    if layer.isEditable():
        change()
    elif not (layer.startEditing() and change() and layer.commitChanges()):
        layer.rollBack()
        text = tr("The layer “{layer}” cannot be written. Is its file locked?")
        raise InputError(text.format(layer=layer.name()))
    layer.triggerRepaint()

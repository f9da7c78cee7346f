"""A copy of a layer as QGIS shows it, for layers that are not simply a file.

Memory layers, databases, filters, joins, selections and unsaved edits all become a GeoPackage,
so the core reads them by the same rules as any file, and the study can be repeated without QGIS.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsFields,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...core.common.progress import Monitor


class Snapshot:
    """Made on the main thread. It can be written on any, even after the layer is removed."""

    def __init__(
        self,
        about: QgsFeatureSource,
        read: Callable[[QgsFeatureRequest], Iterable[QgsFeature]],
        field_names: Iterable[str],
        selected: set[int] | None = None,
    ) -> None:
        name = re.sub(r"^(gpkg|sqlite_|\W|_)+|[^\w .-]", "", about.sourceName())
        self.name, self._crs = name.strip() or "layer", about.sourceCrs()
        self._read, self._selected = read, selected
        kinds = QgsWkbTypes.Type
        self._type = kinds.NoGeometry if about.wkbType() == kinds.NoGeometry else kinds.Unknown
        self._indexes = sorted({about.fields().lookupField(name) for name in field_names} - {-1})
        self._fields = QgsFields()
        for index in self._indexes:
            self._fields.append(about.fields().at(index))

    @classmethod
    def of_layer(cls, layer: QgsVectorLayer, names: Iterable[str], selected_only: bool) -> Snapshot:
        selected = set(layer.selectedFeatureIds()) if selected_only else None
        return cls(layer, QgsVectorLayerFeatureSource(layer).getFeatures, names, selected)

    def write(self, path: Path, monitor: Monitor) -> None:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = "GPKG", self.name
        # The user's own fields may be called fid or geom.
        options.layerOptions = [
            "FID=snapshot_row",
            "GEOMETRY_NAME=snapshot_shape",
            "SPATIAL_INDEX=NO",
        ]
        path.parent.mkdir(parents=True, exist_ok=True)
        writer = QgsVectorFileWriter.create(
            str(path), self._fields, self._type, self._crs, QgsCoordinateTransformContext(), options
        )
        try:
            self._copy(writer, monitor)
            if (
                writer.hasError() != QgsVectorFileWriter.WriterError.NoError
                or not writer.flushBuffer()
            ):
                raise OSError(writer.errorMessage())
        finally:
            del writer  # which commits and closes the file

    def _copy(self, writer: QgsVectorFileWriter, monitor: Monitor) -> None:
        # The selection is not given to the request, which would return its rows in any order.
        request = QgsFeatureRequest().setSubsetOfAttributes(self._indexes)
        copy = QgsFeature(self._fields)
        for count, feature in enumerate(self._read(request)):
            if count % 1000 == 0:
                monitor.checkpoint()
            if self._selected is None or feature.id() in self._selected:
                values = feature.attributes()
                copy.setAttributes([values[index] for index in self._indexes])
                copy.setGeometry(feature.geometry())
                if not writer.addFeature(copy):
                    raise OSError(writer.errorMessage())

"""Copies a layer, as QGIS shows it, into a file. This serves layers that are not simply a file.

Memory layers, databases, filters, joins, selections and unsaved edits all become a GeoPackage. The
core, which plans without QGIS, then reads them by the same rules as any file, and the run can be
repeated without QGIS.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsFields,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...core.common.progress import Monitor
from .transfer_check import TransferCheck


class Snapshot:
    """The features of a layer, with some of its fields, ready to be written to a GeoPackage.

    Create it on the main thread. It can be written on any thread, even after the layer is removed.
    `source` gives the name, CRS and fields, and `get_features` gives the rows. `transfer` notices
    if they break off. If `selected_ids` is given, only those features are written.
    """

    def __init__(
        self,
        source: QgsFeatureSource,
        get_features: Callable[[QgsFeatureRequest], QgsFeatureIterator],
        transfer: TransferCheck,
        field_names: Iterable[str],
        selected_ids: set[int] | None = None,
    ) -> None:
        # A GeoPackage refuses a table name that starts with a reserved prefix or with punctuation.
        name = re.sub(r"^(gpkg|sqlite_|\W|_)+|[^\w .-]", "", source.sourceName())
        self.name = name.strip() or "layer"
        self._crs = source.sourceCrs()
        self._get_features = get_features
        self._transfer = transfer
        self._selected_ids = selected_ids
        types = QgsWkbTypes.Type
        is_table = source.wkbType() == types.NoGeometry
        self._geometry_type = types.NoGeometry if is_table else types.Unknown
        indexes = {source.fields().lookupField(field_name) for field_name in field_names}
        self._field_indexes = sorted(indexes - {-1})  # -1 is a field that the layer lacks
        self._fields = QgsFields()
        for index in self._field_indexes:
            self._fields.append(source.fields().at(index))

    @classmethod
    def of_layer(cls, layer: QgsVectorLayer, names: Iterable[str], selected_only: bool) -> Snapshot:
        """Return a snapshot of a layer of the project, with the fields that are in `names`."""
        selected_ids = set(layer.selectedFeatureIds()) if selected_only else None
        transfer = TransferCheck(layer, layer.featureCount)
        get_features = QgsVectorLayerFeatureSource(layer).getFeatures
        return cls(layer, get_features, transfer, names, selected_ids)

    def write(self, path: Path, monitor: Monitor) -> None:
        """Write a GeoPackage with one layer, called `self.name`.

        Raise OSError if it cannot be written, and InputError if rows are missing or surplus.
        """
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        options.layerName = self.name
        # The user's own fields may be called fid or geom.
        options.layerOptions = [
            "FID=snapshot_row",
            "GEOMETRY_NAME=snapshot_shape",
            "SPATIAL_INDEX=NO",
        ]
        path.parent.mkdir(parents=True, exist_ok=True)
        writer = QgsVectorFileWriter.create(
            str(path),
            self._fields,
            self._geometry_type,
            self._crs,
            QgsCoordinateTransformContext(),
            options,
        )
        try:
            self._copy_features(writer, monitor)
            if (
                writer.hasError() != QgsVectorFileWriter.WriterError.NoError
                or not writer.flushBuffer()
            ):
                raise OSError(writer.errorMessage())
        finally:
            # This commits and closes the file. An error's traceback would keep the writer alive.
            sip.delete(writer)

    def _copy_features(self, writer: QgsVectorFileWriter, monitor: Monitor) -> None:
        # The selection is not given to the request, which would return its rows in any order.
        request = QgsFeatureRequest().setSubsetOfAttributes(self._field_indexes)
        copy = QgsFeature(self._fields)
        features = self._transfer.checked(lambda: self._get_features(request), monitor)
        with closing(features):
            for feature in features:
                if self._selected_ids is None or feature.id() in self._selected_ids:
                    values = feature.attributes()
                    copy.setAttributes([values[index] for index in self._field_indexes])
                    copy.setGeometry(feature.geometry())
                    if not writer.addFeature(copy):
                        raise OSError(writer.errorMessage())

"""Hands layers that the core has made to the outputs of a Processing algorithm.

The rows go through memory. Had QGIS opened the core's temporary file, it would still hold it when
its folder is removed, which Windows refuses.
"""

from __future__ import annotations

from typing import NamedTuple

import geopandas as gpd
import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .context import AlgorithmRun

# The type of a field, with no limit on its length, for each kind of numpy array. The rest is text.
_FIELD_TYPES = {"i": "int8(0)", "f": "double(0,0)"}


class OutputLayer(NamedTuple):
    """The rows of a layer as QGIS's features, with the text of their coordinate system."""

    fields: QgsFields
    features: list[QgsFeature]
    crs: str

    @classmethod
    def of(cls, frame: gpd.GeoDataFrame) -> OutputLayer:
        """Convert the rows, and number them in a field "fid". This calls pyproj."""
        table = pd.DataFrame(frame.drop(columns=frame.geometry.name))
        table.insert(0, "fid", range(1, len(table) + 1))
        # A memory layer takes the types by name, where QgsField needs enums that differ in Qt 6.
        address = "None?" + "&".join(
            f"field={name}:{_FIELD_TYPES.get(dtype.kind, 'string(0)')}"
            for name, dtype in table.dtypes.items()
        )
        fields = QgsVectorLayer(address, "", "memory").fields()
        rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        features = []
        for values, wkb in zip(rows, frame.geometry.to_wkb()):
            geometry = QgsGeometry()
            geometry.fromWkb(wkb or b"")
            feature = QgsFeature(fields)
            feature.setAttributes(values)
            feature.setGeometry(geometry)
            features.append(feature)
        return cls(fields, features, frame.crs.to_string())


def fill_sink(run: AlgorithmRun, name: str, layer: OutputLayer, role: str) -> str | None:
    """Write the layer to the output `name`. Return the output's id, or None if it is skipped.

    `role` is the name of what the layer shows, such as "domains", and chooses its style.
    """
    types = QgsWkbTypes.Type
    kind = types.MultiPolygon if role == "domains" else types.Point
    crs = QgsCoordinateReferenceSystem(layer.crs)
    sink, target = run.algorithm.parameterAsSink(
        run.values, name, run.context, layer.fields, kind, crs
    )
    if sink is None:
        return None
    if not sink.addFeatures(layer.features):
        raise OSError(sink.lastError())
    run.style_on_loading(target, role)
    return str(target)

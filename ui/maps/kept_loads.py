"""The layer of the new loads that a planner has kept in the study."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsReferencedPointXY,
    QgsVectorLayer,
)

from ...core.common.errors import InputError
from ...i18n import tr
from ..sources.layer_files import LOADS_PROPERTY
from .own_layers import add_to_map, edit, new_point_layer

_FIELDS = {"name": "string", "mva": "double", "from_year": "integer"}
# How a study reads the layer. The settings that are not named have no growth and no scale.
CUSTOMER_SETTINGS = {
    "id_field": "name",
    "demand_field": "mva",
    "demand_unit": "MVA",
    "year_field": "from_year",
}


def loads_layer(
    customers: Sequence[QgsVectorLayer], home: Path, crs: QgsCoordinateReferenceSystem
) -> QgsVectorLayer:
    """Return the layer of kept loads among a study's `customers`, or else make one in `home`.

    A layer that is no longer in the study is left alone, or its loads would come back with it.
    """
    for layer in customers:
        if layer.customProperty(LOADS_PROPERTY) and layer.isValid():
            return layer
    layer = new_point_layer(home, tr("My loads"), "loads.gpkg", _FIELDS, crs)
    layer.setCustomProperty(LOADS_PROPERTY, True)
    add_to_map(layer, "diamond", "#AA3377")
    return layer


def add_load(
    layer: QgsVectorLayer,
    customers: Sequence[QgsVectorLayer],
    place: QgsReferencedPointXY,
    mva: float,
    year: int,
) -> str:
    """Add a load to the layer, and return its name, which no other kept load in `customers` has."""
    kept = (x for x in (layer, *customers) if _FIELDS.keys() <= set(x.fields().names()))
    taken = {str(row["name"]) for other in kept for row in other.getFeatures()}
    names = (tr("My load {number}").format(number=number) for number in itertools.count(1))
    name = next(name for name in names if name not in taken)
    feature = QgsFeature(layer.fields())
    feature["name"], feature["mva"], feature["from_year"] = name, mva, year
    feature.setGeometry(QgsGeometry.fromPointXY(place_in(place, layer.crs())))
    edit(layer, lambda: layer.addFeature(feature))
    return name


def place_in(place: QgsReferencedPointXY, crs: QgsCoordinateReferenceSystem) -> QgsPointXY:
    """Return a place of the map in another CRS. Raise InputError if it has no position there."""
    if not place.crs().isValid():
        raise InputError(tr("The map has no CRS. Give the project one, and click again."))
    try:
        transform = QgsCoordinateTransform(place.crs(), crs, QgsProject.instance())
        return transform.transform(place.x(), place.y())
    except QgsCsException:
        raise InputError(tr("That place is far outside the study. Click nearer to it.")) from None

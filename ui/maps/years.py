"""Play a staged plan, whose transformers each have a build year, in QGIS's temporal controller."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    QgsDateTimeRange,
    QgsInterval,
    QgsProject,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QDate, QDateTime, QTime
from qgis.PyQt.QtWidgets import QDockWidget

from .result_layers import HIDDEN_AT_FIRST, YEARLY


def show_years(
    iface: QgisInterface,
    layers: Mapping[str, QgsVectorLayer],
    first_year: int,
    year_count: int,
    is_on: bool,
) -> None:
    """Swap the final year's layers for the yearly ones and set up the animation, or swap back.

    `layers` are the result's layers by their names in its GeoPackage. `first_year` is the calendar
    year in which the animation starts.
    """
    for role, layer in layers.items():
        if node := QgsProject.instance().layerTreeRoot().findLayer(layer):
            node.setItemVisibilityChecked(
                role in (*YEARLY, "domains") if is_on else role not in HIDDEN_AT_FIRST
            )
    controller = iface.mapCanvas().temporalController()
    modes = QgsTemporalNavigationObject.NavigationMode
    if not isinstance(controller, QgsTemporalNavigationObject):
        return
    controller.setNavigationMode(modes.Animated if is_on else modes.NavigationOff)
    if is_on:
        start = QDateTime(QDate(first_year, 1, 1), QTime(0, 0))
        controller.setTemporalExtents(
            QgsDateTimeRange(start, start.addYears(year_count).addDays(-1))
        )
        controller.setFrameDuration(QgsInterval(1, QgsUnitTypes.TemporalUnit.TemporalYears))
        controller.rewindToStart()
    for dock in iface.mainWindow().findChildren(QDockWidget, "Temporal Controller"):
        dock.setVisible(is_on)

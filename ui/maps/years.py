"""Playing a staged plan with QGIS's temporal controller."""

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
    iface: QgisInterface, layers: Mapping[str, QgsVectorLayer], first: int, count: int, is_on: bool
) -> None:
    """Swap the horizon's layers for the yearly ones, or back."""
    for role, layer in layers.items():
        if node := QgsProject.instance().layerTreeRoot().findLayer(layer):
            node.setItemVisibilityChecked(
                role in (*YEARLY, "domains") if is_on else role not in HIDDEN_AT_FIRST
            )
    controller, modes = (
        iface.mapCanvas().temporalController(),
        QgsTemporalNavigationObject.NavigationMode,
    )
    if not isinstance(controller, QgsTemporalNavigationObject):
        return
    controller.setNavigationMode(modes.Animated if is_on else modes.NavigationOff)
    if is_on:
        start = QDateTime(QDate(first, 1, 1), QTime(0, 0))
        controller.setTemporalExtents(QgsDateTimeRange(start, start.addYears(count).addDays(-1)))
        controller.setFrameDuration(QgsInterval(1, QgsUnitTypes.TemporalUnit.TemporalYears))
        controller.rewindToStart()
    for dock in iface.mainWindow().findChildren(QDockWidget, "Temporal Controller"):
        dock.setVisible(is_on)

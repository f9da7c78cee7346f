"""Play a staged plan, whose transformers each have a build year, in QGIS's temporal controller."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    Qgis,
    QgsDateTimeRange,
    QgsInterval,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.gui import QgisInterface, QgsMapCanvas
from qgis.PyQt.QtCore import QDate, QDateTime, QTime
from qgis.PyQt.QtWidgets import QDockWidget

from .result_layers import (
    NETWORK_ROLES,
    WORK_ROLES,
    YEARLY,
    last_year_roles,
    shown_at_first,
    tick_only,
)
from .styles import make_temporal


def show_years(
    iface: QgisInterface,
    layers: Mapping[str, QgsVectorLayer],
    first_year: int,
    year_count: int,
    is_on: bool,
) -> None:
    """Swap the final year's layers for the yearly ones and set up the animation, or swap back.

    `layers` are the result's layers by their names in its GeoPackage. `first_year` is the calendar
    year in which the animation starts. Designed feeders show only in the last year, which is the
    one that they are designed for.
    """
    usual = shown_at_first(layers)
    kept = usual & {"domains", "open_points", *NETWORK_ROLES, *WORK_ROLES}
    tick_only(layers, {*YEARLY, *kept} if is_on else usual)
    for role in layers.keys() & WORK_ROLES:
        make_temporal(layers[role], lasts=True)
        layers[role].temporalProperties().setIsActive(is_on)
    for role in last_year_roles(layers):
        time = layers[role].temporalProperties()
        time.setMode(Qgis.VectorTemporalMode.FixedTemporalRange)
        begin = whole_year(first_year + year_count - 1).begin().addMonths(6)
        time.setFixedTemporalRange(QgsDateTimeRange(begin, begin.addSecs(1)))
        time.setIsActive(is_on)
    controller = iface.mapCanvas().temporalController()
    modes = QgsTemporalNavigationObject.NavigationMode
    if not isinstance(controller, QgsTemporalNavigationObject):
        return
    controller.setNavigationMode(modes.Animated if is_on else modes.NavigationOff)
    if is_on:
        first, last = whole_year(first_year), whole_year(first_year + year_count - 1)
        controller.setTemporalExtents(QgsDateTimeRange(first.begin(), last.end()))
        controller.setFrameDuration(QgsInterval(1, QgsUnitTypes.TemporalUnit.TemporalYears))
        controller.rewindToStart()
    for dock in iface.mainWindow().findChildren(QDockWidget, "Temporal Controller"):
        dock.setVisible(is_on)


def pause_years(canvas: QgsMapCanvas) -> int | None:
    """Pause the animation, and return the calendar year that it shows, or None if it is off."""
    controller = canvas.temporalController()
    if isinstance(controller, QgsTemporalNavigationObject):
        controller.pause()
    start = canvas.temporalRange().begin()
    if not (canvas.mapSettings().isTemporal() and start.isValid()):
        return None
    return int(start.addMonths(6).addSecs(-1).date().year())  # A year's features stand on 1 July.


def whole_year(year: int) -> QgsDateTimeRange:
    """Return the span of time in which the yearly layers show one calendar year."""
    start = QDateTime(QDate(year, 1, 1), QTime(0, 0))
    return QgsDateTimeRange(start, start.addYears(1).addDays(-1))

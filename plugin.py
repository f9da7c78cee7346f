"""The toolbar button and the menu entry. The panel and its libraries load on the first click."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from . import resources
from .i18n import tr, use_language
from .ui.libraries import missing_libraries
from .ui.messages import Messages

if TYPE_CHECKING:
    from .ui.panel import Panel

MENU = "&Substation Planner"


class Plugin:
    def __init__(self, iface: QgisInterface) -> None:
        use_language(QgsApplication.locale())
        self.iface = iface
        self.action: QAction | None = None
        self.panel: Panel | None = None

    def initGui(self) -> None:
        icon = QIcon(str(resources.FOLDER / "icon.svg"))
        self.action = QAction(icon, tr("Substation Planner"), self.iface.mainWindow())
        self.action.setObjectName("SubstationPlannerAction")
        self.action.triggered.connect(self._toggle_panel)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToMenu(MENU, self.action)

    def unload(self) -> None:
        if self.panel:
            self.panel.shut_down()
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        if self.action:
            self.iface.removePluginMenu(MENU, self.action)
            self.iface.removeToolBarIcon(self.action)
            self.action.deleteLater()
        self.action = self.panel = None

    def _toggle_panel(self) -> None:
        if self.panel:
            self.panel.toggleUserVisible()
        elif advice := missing_libraries():
            Messages(self.iface.messageBar()).error(advice)
        else:
            from .ui.panel import Panel

            self.panel = Panel(self.iface)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
            self.panel.setUserVisible(True)

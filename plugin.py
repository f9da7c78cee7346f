"""The plugin object that QGIS loads.

It adds a toolbar button and a menu entry, which open the panel (the plugin's dock window), and it
registers the algorithms of the Processing toolbox. The scientific libraries are imported only on
first use, so the plugin can load without them and say what is missing.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from . import resources
from .i18n import tr, use_language
from .ui.common.dependencies import missing_libraries
from .ui.common.messages import Messages

if TYPE_CHECKING:
    from .ui.panel.dock import Panel

MENU = "&Substation Planner"


class Plugin:
    """Adds the plugin to QGIS and removes it again. QGIS calls the public methods by name."""

    def __init__(self, iface: QgisInterface) -> None:
        use_language(QgsApplication.locale())
        self.iface = iface
        self.action: QAction | None = None
        self.panel: Panel | None = None
        self.provider: QgsProcessingProvider | None = None

    def initProcessing(self) -> None:
        """Register the Processing algorithms. `qgis_process` calls this, and never `initGui`."""
        # Its labels are translated on import, so the language must have been set first.
        from .ui.processing.provider import Provider

        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        """Register the Processing algorithms, and add the toolbar button and the menu entry."""
        self.initProcessing()
        icon = QIcon(str(resources.FOLDER / "icon.svg"))
        self.action = QAction(icon, tr("Substation Planner"), self.iface.mainWindow())
        self.action.setObjectName("SubstationPlannerAction")
        self.action.triggered.connect(self._toggle_panel)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToMenu(MENU, self.action)

    def unload(self) -> None:
        """Remove all that the plugin has added to QGIS."""
        if self.panel:
            self.panel.shut_down()
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        if self.action:
            self.iface.removePluginMenu(MENU, self.action)
            self.iface.removeToolBarIcon(self.action)
            self.action.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.action = self.panel = self.provider = None

    def _toggle_panel(self) -> None:
        """Show or hide the panel. The first use creates it, unless a library is missing."""
        if self.panel:
            self.panel.toggleUserVisible()
        elif advice := missing_libraries():
            Messages(self.iface.messageBar()).error(advice)
        else:
            from .ui.panel.dock import Panel

            self.panel = Panel(self.iface)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
            self.panel.setUserVisible(True)

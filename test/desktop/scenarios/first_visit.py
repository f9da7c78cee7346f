"""From the ZIP to an exported map, and then unloading the plugin in the middle of a run."""

from datetime import date

import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtWidgets import QAction
from robot import (
    FOLDER,
    click,
    iface,
    message,
    open_panel,
    pause,
    perform,
    press,
    screenshot,
    wait_until,
)

PLAN_LAYERS = [
    "Substations",
    "Load points",
    "Feeders",
    "Customers",
    "Domains",
    "Service areas",
]


def first_visit():
    panel = open_panel()
    panel.study_bar.siting_sample_action.trigger()
    wait_until(lambda: not panel.run_bar.busy)
    assert "generated" in message()
    counted = f"20,000 customers, 135.0 MVA in {date.today().year + 6}"
    wait_until(lambda: panel.form.demand_label.text() == counted)
    screenshot("study.png")
    window, page = iface.mainWindow(), panel.tabs.currentWidget()
    assert (window.width(), window.height()) == (1366, 768)
    assert not page.horizontalScrollBar().isVisible()
    assert window.rect().contains(panel.geometry())

    press(panel, panel.run_bar.plan_button)
    screenshot("result.png")
    group = QgsProject.instance().layerTreeRoot().findGroups()[0]
    layers = {node.name(): node.layer() for node in group.findLayers()}
    assert [name for name in layers if name in PLAN_LAYERS] == PLAN_LAYERS
    assert layers["Customers"].featureCount() == 20_000
    assert {row["status"] for row in layers["Substations"].getFeatures()} == {
        "existing",
        "expanded",
        "new",
    }
    press(panel, panel.result_tab.export_button, FOLDER / "map")
    assert "The map is saved" in message()

    panel.form.parts["solver"].editors["generations"].set(10**8)
    click(panel.run_bar.plan_button)
    wait_until(panel.run_bar.stop_button.isEnabled)
    layer_count = len(QgsProject.instance().mapLayers())
    assert qgis.utils.unloadPlugin("substation_planner")
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    pause(0.3)
    assert len(QgsProject.instance().mapLayers()) == layer_count
    assert len(list((FOLDER / "results").iterdir())) == 2  # the town and the first plan
    assert window.findChild(QAction, "SubstationPlannerAction") is None


perform(first_visit)

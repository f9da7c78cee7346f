"""A script that runs inside QGIS: it works through the sample town, and takes the pictures."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QAction, QDockWidget
from robot import (
    FOLDER,
    choose,
    click,
    click_map,
    iface,
    open_panel,
    open_tab,
    pause,
    perform,
    press,
    screenshot,
    wait_until,
)


def take(name: str) -> None:
    """Save a picture of the window, with no passing message over the map."""
    iface.messageBar().clearWidgets()
    screenshot(name)


def move_a_domain(panel: Any) -> None:
    """Give the new substation's nearest neighbour among the others' domains to it, by hand."""
    result = panel.session.result
    plan = result.plan
    site = min(plan.substations, key=lambda row: (row.status != "new", row.loading))
    others = [point for point in plan.load_points if plan.assignment[point.id] != site.id]
    point = min(others, key=lambda point: math.dist((point.x, point.y), (site.x, site.y)))
    open_tab(panel, "What if")
    choose(panel, panel.what_if.sites, site.name)
    domains = result.layers()["domains"]
    domains.selectByIds([row.id() for row in domains.getFeatures() if row["id"] == point.id])
    click(panel.what_if.move_button)


def click_the_longest_feeder(panel: Any) -> None:
    """Click the supply point that is furthest from its substation."""
    points = panel.session.result.layers()["supply_points"]
    click_map(*max(points.getFeatures(), key=lambda row: row["distance_km"]).geometry().asPoint())


def take_page(panel: Any, page_format: str, name: str) -> None:
    """Export the map, and save its first page as wide as the window."""
    choose(panel, panel.result_tab.pages, page_format)
    # Each export has a name of its own, because the panel asks before it replaces further pages.
    exported = FOLDER / f"page-of-{name}"
    press(panel, panel.result_tab.export_button, exported)
    page = QImage(str(exported)).convertToFormat(QImage.Format.Format_RGB32)
    smooth = Qt.TransformationMode.SmoothTransformation
    page.scaledToWidth(iface.mainWindow().width(), smooth).save(str(FOLDER / name))


def start_over(panel: Any, sample: QAction) -> None:
    """Open one of the sample town's other studies in a new project."""
    home = panel.form.results_folder.filePath()
    QgsProject.instance().clear()
    pause(0.3)
    panel.form.results_folder.setFilePath(home)
    sample.trigger()
    wait_until(lambda: not panel.run_bar.busy)


def reinforce_the_lines(panel: Any) -> None:
    """Show the sample's existing lines in the last year, and plan their works."""
    lines = panel.form.lines
    panel.tabs.currentWidget().ensureWidgetVisible(lines.flow_button)
    choose(panel, lines.years, lines.years.itemText(lines.years.count() - 1))
    take("lines.png")
    press(panel, lines.flow_button)
    choose(panel, panel.result_tab.themes, "Feeder loading")
    take("today.png")
    press(panel, panel.run_bar.plan_button)
    take("result.png")
    take_page(panel, "One page, A4", "works.png")


def take_pictures() -> None:
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    panel = open_panel()
    press(panel, panel.study_bar.sample_button)
    take("study.png")
    reinforce_the_lines(panel)

    start_over(panel, panel.study_bar.design_sample_action)
    press(panel, panel.run_bar.plan_button)
    click_the_longest_feeder(panel)
    take("feeders.png")

    panel.study_bar.siting_sample_action.trigger()
    wait_until(lambda: not panel.run_bar.busy)
    press(panel, panel.run_bar.plan_button)
    move_a_domain(panel)
    take("what-if.png")

    start_over(panel, panel.study_bar.map_sample_action)
    panel.form.resilience.is_firm.setChecked(True)
    press(panel, panel.run_bar.plan_button)
    if panel.session.result is None:
        raise RuntimeError("the sample with streets has no plan")
    take("real-map.png")

    panel.form.resilience.is_firm.setChecked(False)
    press(panel, panel.run_bar.plan_button)
    take_page(panel, "Atlas, A4", "atlas.png")


perform(take_pictures)

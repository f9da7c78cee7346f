"""A script that runs inside QGIS: it works through the sample town, and takes the pictures."""

from __future__ import annotations

import math
import os
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QDockWidget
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


def start_over(panel: Any, open_sample: Callable[[], None]) -> None:
    """Open one of the sample town's studies in a new project."""
    home = panel.form.results_folder.filePath()
    QgsProject.instance().clear()
    pause(0.3)
    panel.form.results_folder.setFilePath(home)
    open_sample()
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


def try_an_outage(panel: Any) -> None:
    """Fail one of today's lines, after which some load is backfed and some stays dark."""
    press(panel, panel.form.lines.flow_button)
    click(panel.result_tab.outage_button)
    wait_until(panel.what_if_pages.lines.outage_button.isChecked)
    editor = panel.edit_network.editor
    checked = editor.now.checked
    faults, flows = checked.faults, checked.sections.mva

    def least_part_mva(index: int) -> float:
        dark_mva = faults.dark_mva[index]
        parts = dark_mva, flows[index] - dark_mva, faults.interrupted_mva[index] - flows[index]
        return float(min(parts))

    sections = enumerate(checked.network.sections)
    lines = [n for n, x in sections if x.id in faults.switching and x.length_km > 0.2]
    middle = editor.lines[max(lines, key=least_part_mva)].interpolate(0.5, normalized=True)
    click_map(middle.x, middle.y)
    wait_until(lambda: panel.edit_network.outages.shown)
    click(panel.what_if_pages.lines.outage.zoom_button)
    take("outage.png")


def take_pictures() -> None:
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    panel = open_panel()
    press(panel, panel.study_bar.sample_button)
    take("study.png")
    try_an_outage(panel)
    if os.environ.get("ONLY") == "outage.png":  # The others need several searches.
        return

    start_over(panel, panel.study_bar.sample_button.click)
    reinforce_the_lines(panel)

    start_over(panel, panel.study_bar.design_sample_action.trigger)
    press(panel, panel.run_bar.plan_button)
    click_the_longest_feeder(panel)
    take("feeders.png")

    panel.study_bar.siting_sample_action.trigger()
    wait_until(lambda: not panel.run_bar.busy)
    press(panel, panel.run_bar.plan_button)
    move_a_domain(panel)
    take("what-if.png")

    start_over(panel, panel.study_bar.map_sample_action.trigger)
    panel.form.resilience.is_firm.setChecked(True)
    press(panel, panel.run_bar.plan_button)
    if panel.session.result is None:
        raise RuntimeError("the sample with streets has no plan")
    take("real-map.png")

    panel.form.resilience.is_firm.setChecked(False)
    press(panel, panel.run_bar.plan_button)
    take_page(panel, "Atlas, A4", "atlas.png")


perform(take_pictures)

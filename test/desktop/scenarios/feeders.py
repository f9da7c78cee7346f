"""Stop a design of the sample's feeders, click one, pin a supply point, and hand over."""

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from robot import (
    FOLDER,
    choose,
    click,
    click_map,
    iface,
    message,
    open_panel,
    open_tab,
    perform,
    pick_from_menu,
    press,
    screenshot,
    wait_until,
)


def stop_once_there_is_a_network(panel, button):
    click(button)
    wait_until(lambda: panel.run_bar.stop_button.isEnabled() or not panel.run_bar.busy)
    assert "Designing the feeders, best so far" in panel.run_bar.status.text(), message()
    click(panel.run_bar.stop_button)
    wait_until(lambda: not panel.run_bar.busy)
    assert panel.session.result.plan.solver.stopped == "stopped", message()
    return panel.session.result


def feeders():
    panel = open_panel()
    view, form, page = panel.result_tab, panel.form.feeders, panel.result_tab.feeders
    assert form.is_on.isVisible() and not form.is_on.isChecked() and not form.more.isVisible()
    panel.study_bar.design_sample_action.trigger()
    wait_until(lambda: not panel.run_bar.busy)
    assert form.is_on.isChecked() and form.more.isVisible() and not form.box.isVisible()
    screenshot("study.png")
    assert not form.is_on.visibleRegion().isEmpty()
    click(panel.run_bar.plan_button)
    wait_until(lambda: "Designing" in panel.run_bar.status.text())
    press(panel, panel.run_bar.cancel_button)
    assert "Cancelled" in message() and panel.session.result is None
    first = stop_once_there_is_a_network(panel, panel.run_bar.plan_button)
    screenshot("result.png")

    points = first.layers()["supply_points"]
    end = max(points.getFeatures(), key=lambda row: row["distance_km"])
    centre = iface.mapCanvas().center()
    click_map(*end.geometry().asPoint())
    assert page.profile.isVisible() and f"Feeder {end['feeder']} of" in page.headline.text()
    assert max(span.to_km for span in page.profile.spans) == end["distance_km"]
    screenshot("clicked.png")
    assert iface.mapCanvas().center().distance(centre) < 1
    assert not panel.tabs.currentWidget().horizontalScrollBar().isVisible()
    row = page.table.item(1 if page.table.currentRow() == 0 else 0, 0)
    page.table.scrollToItem(row)
    place = page.table.visualItemRect(row).center()
    QTest.mouseClick(page.table.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert f"Feeder {row.text()} of" in page.headline.text()
    choose(panel, view.themes, "Voltage")
    screenshot("voltage.png")
    choose(panel, view.themes, "Feeder")
    pick_from_menu(panel, view.files_button, "Export to OpenDSS…", FOLDER / "town")
    assert (FOLDER / "town.dss").exists(), message()
    press(panel, view.export_button, FOLDER / "map.pdf")

    open_tab(panel, "What if")
    others = (site for site in first.plan.substations if site.id != end["substation"])
    site = min(others, key=lambda site: end.geometry().asPoint().distance(site.x, site.y))
    choose(panel, panel.what_if.sites, site.name)
    click(panel.what_if.select_button)
    click_map(*end.geometry().asPoint())
    click(panel.what_if.pin_button)
    screenshot("pinned.png")
    second = stop_once_there_is_a_network(panel, panel.what_if.again_button)
    assert second.plan.assignment[end["id"]] == site.id
    assert "Supply points that changed supplier" in view.remarks.text()
    screenshot("compared.png")
    click_map(*end.geometry().asPoint())  # with the tool that selects
    assert page.profile.isVisible() and page.headline.text().endswith(f"of {site.name}")


perform(feeders)

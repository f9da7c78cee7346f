"""On the sample's lines: see the need and the room, place a load, switch, and try outages."""

import numpy as np
from qgis.core import QgsProject, QgsRectangle
from robot import (
    FOLDER,
    choose,
    click,
    click_map,
    click_row,
    iface,
    message,
    open_panel,
    open_tab,
    perform,
    press,
    screenshot,
    wait_until,
)


def settle(panel):
    wait_until(lambda: not panel.edit_network.queue.busy)


def click_section(panel, index):
    """Zoom in on a section, click its middle, and zoom out again."""
    editor = panel.edit_network.editor
    canvas, middle = iface.mapCanvas(), editor.lines[index].interpolate(0.5, normalized=True)
    whole = canvas.extent()
    canvas.setExtent(QgsRectangle(middle.x - 50, middle.y - 50, middle.x + 50, middle.y + 50))
    click_map(middle.x, middle.y)
    canvas.setExtent(whole)
    canvas.refresh()
    settle(panel)


def fail_a_line_and_a_substation(panel):
    view, editor = panel.what_if_pages.lines, panel.edit_network.editor
    canvas, layers, outage = iface.mapCanvas(), QgsProject.instance().count(), view.outage
    click(view.outage_button)
    restored = editor.now.checked.faults.switching
    lines = [n for n, x in enumerate(editor.now.sections) if x.id in restored]
    click_section(panel, max(lines, key=lambda index: editor.now.sections[index].length_km))
    assert "Back over a tie" in [row[0] for row in outage.loads.rows], view.hint.text()
    assert outage.steps.item(0, 0).text().endswith(" trips")
    screenshot("outage.png")
    whole = canvas.extent()
    click_row(outage.steps, 1)
    assert canvas.extent().width() < whole.width() / 5
    canvas.setExtent(whole)
    substation = next(node for node in editor.network.nodes if node.kind == "substation")
    click_map(substation.x, substation.y)
    settle(panel)
    click(outage.whole_choice)
    settle(panel)
    press(panel, outage.export_button, FOLDER / "outage.pdf")
    open_tab(panel, "Result")
    assert (
        QgsProject.instance().count() == layers and not panel.edit_network.outages.overlay.picture
    )
    assert canvas.mapTool() is not panel.edit_network.tool


def existing_lines():
    panel = open_panel()
    tab, canvas = panel.result_tab, iface.mapCanvas()
    press(panel, panel.study_bar.sample_button)
    press(panel, panel.run_bar.needs_button)
    assert tab.answers.need.feeders.rowCount() > 1, message()
    screenshot("need.png")
    choose(panel, tab.themes, "Room in the lines alone today")
    screenshot("room.png")

    view = tab.connect_today
    tab.today_box.setCollapsed(False)
    wait_until(view.year.isEnabled)
    view.mva.setValue(0.5)
    click_map(canvas.center().x(), canvas.center().y())
    assert "0.5 MVA from" in view.verdict.text(), view.details.text()
    screenshot("connect.png")

    open_tab(panel, "What if")
    view = panel.what_if_pages.lines
    wait_until(view.switch_button.isChecked)
    editor = panel.edit_network.editor
    click_section(panel, np.flatnonzero(editor.now.is_open)[0])
    assert "yellow path" in view.verdict.text(), view.hint.text()
    screenshot("loop.png")
    on_loop = np.flatnonzero(editor.now.is_on_loop)
    click_section(panel, max(on_loop, key=lambda index: editor.now.sections[index].length_km))
    assert editor.now.loop_count == 0 and view.feeders.rows, view.verdict.text()
    screenshot("moved.png")

    click(view.draw_button)
    substation = next(node for node in editor.network.nodes if node.kind == "substation")
    weakest = editor.network.nodes[editor.now.checked.nodes.distance_km.argmax()]
    for node in (substation, weakest):
        click_map(node.x, node.y)
    settle(panel)
    assert "3. Drew drawn-1" in view.edits.text(), view.hint.text()
    screenshot("drawn.png")
    click(view.undo_button)
    settle(panel)
    press(panel, view.save_button)
    assert len(list(FOLDER.glob("results/*edited*/network.json"))) == 1, message()
    fail_a_line_and_a_substation(panel)


perform(existing_lines)

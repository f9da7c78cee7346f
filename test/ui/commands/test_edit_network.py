from pytest import approx
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsReferencedPointXY,
)

from substation_planner.ui.commands.session import RESULT_TAB, WHAT_IF_TAB
from support.driving import (
    cells,
    choose,
    message,
    open_study,
    plan,
    press,
    ticked_roles,
    wait_until,
)
from support.lines import edit_study, study_with_lines
from support.studies import CRS, ORIGIN, write_study


def place(east, north):
    return QgsReferencedPointXY(
        QgsPointXY(*ORIGIN + (east, north)), QgsCoordinateReferenceSystem(CRS)
    )


def show(panel):
    panel.setFloating(True)
    panel.show()


def settle(panel):
    wait_until(lambda: not panel.edit_network.queue.busy)


def open_lines(panel):
    show(panel)
    panel.tabs.setCurrentIndex(WHAT_IF_TAB)
    choose(panel, panel.what_if_pages.box, "Switches and lines")
    wait_until(panel.what_if_pages.lines.switch_button.isChecked)
    settle(panel)
    panel.iface.mapCanvas().setExtent(QgsRectangle(*ORIGIN, *ORIGIN + 1000))
    return panel.what_if_pages.lines


def click(panel, *places):
    for east, north in places:
        panel.edit_network.tool.hovered.emit(place(east, north))
        panel.edit_network.tool.picked.emit(place(east, north))
    settle(panel)


def test_the_need_the_room_a_load_and_the_edits_of_today_s_network(panel, tmp_path):
    open_study(panel, study_with_lines(tmp_path / "in", switches=True))
    press(panel, panel.run_bar.needs_button)
    tab = panel.result_tab
    assert [row[:4] for row in cells(tab.answers.need.feeders)] == [
        ["A", "–", "–", "44%"],
        ["B", "–", "–", "29%"],
    ]
    assert "today_feeders" in ticked_roles(panel)
    choose(panel, tab.themes, "Room for new load today")
    assert ticked_roles(panel) & {"today_hosting", "today_feeders"} == {"today_hosting"}

    show(panel)
    tab.today_box.setCollapsed(False)
    wait_until(tab.connect_today.year.isEnabled)
    tab.connect_today.mva.setValue(4.5)
    panel.connect_today.tool.picked.emit(place(2000, 1500))
    assert tab.connect_today.verdict.text().startswith("Feeder B at L4 can take 4.5 MVA")
    tab.connect_today.table.setCurrentItem(tab.connect_today.table.topLevelItem(2).child(0))
    assert "A at L3 is stopped by the rating of line A1" in tab.connect_today.details.text()

    files = {x: x.read_bytes() for x in tmp_path.rglob("*.json")}
    layers, view = set(QgsProject.instance().mapLayers()), open_lines(panel)
    click(panel, (1500, 1000))
    assert "without supply: 1, with 1.00 MVA" in view.verdict.text()
    assert view.figures.rows[0][1] == "–"
    click(panel, (2000, 0))
    assert view.verdict.text().startswith("Every limit is met")
    assert view.edits.text() == "1. Opened line A3, which has no switch\n2. Closed switch SW1"
    assert [row[:2] for row in view.feeders.rows] == [["A", "3.02 → 2.01"], ["B", "2.01 → 3.02"]]
    assert "is saved as" in press(panel, view.save_button)
    panel.tabs.setCurrentIndex(RESULT_TAB)
    assert not panel.edit_network.marks.bands
    open_lines(panel).undo_button.click()
    settle(panel)
    assert view.edits.text().count("\n") == 0 and "without supply" in view.verdict.text()
    view.reset_button.click()
    settle(panel)
    assert not view.edits.text() and not view.save_button.isEnabled()
    assert set(QgsProject.instance().mapLayers()) == layers
    assert all(x.read_bytes() == before for x, before in files.items())


def test_a_power_flow_has_its_room_and_is_edited_in_its_own_year(panel, tmp_path):
    open_study(panel, edit_study(study_with_lines(tmp_path / "in"), "customers", growth_rate=0.1))
    panel.form.lines.years.setCurrentIndex(0)
    press(panel, panel.form.lines.flow_button)
    choose(panel, panel.result_tab.themes, "Room for new load")
    assert ticked_roles(panel) & {"hosting", "sections"} == {"hosting"}
    flow = panel.session.flow.flow
    assert open_lines(panel).figures.rows[2][1] == f"{flow.loss_kw:.1f}"
    assert panel.edit_network.editor.year == flow.year == 0


def test_a_line_is_drawn_into_a_network_designed_from_nothing(panel, tmp_path):
    points = [(1, 0, 1), (2, 0, 1), (3, 0, 1)]
    plan(panel, write_study(tmp_path / "in", points, [(0, 0, "15", "")], feeder_design={}))
    assert panel.what_if_pages.shows_sites
    view = open_lines(panel)
    view.draw_button.click()
    click(panel, (0, 0), (3000, 0))
    assert "yellow path" in view.verdict.text()
    for colouring in ("Voltage", "Loading"):
        choose(panel, view.colourings, colouring)
    assert "No&nbsp;power&nbsp;flow" in view.legend.text()
    view.switch_button.click()
    click(panel, (2500, 0))
    assert view.verdict.text().startswith("Every limit is met")
    assert "2. Left out the new line" in view.edits.text()
    assert view.figures.rows[0][2].startswith("+")


def test_the_need_leaves_the_findings_in_the_lines_to_its_report(panel, tmp_path):
    open_study(panel, study_with_lines(tmp_path / "in", new_load=True))
    press(panel, panel.run_bar.needs_button)
    assert "places to check" in message(panel) and "L6" not in message(panel)
    (report,) = panel.session.home.glob("*doing nothing*/report.html")
    assert "supply point L6, so it is not yet connected" in report.read_text(encoding="utf-8")


def steps(view):
    return [text for (text,) in cells(view.outage.steps)]


def test_outages_are_tried_on_a_reopened_plan_and_leave_nothing_behind(panel, tmp_path):
    file = study_with_lines(tmp_path / "in", feeder_design={"works": "switching"})
    folder, project, tab = plan(panel, file).folder, QgsProject.instance(), panel.result_tab
    project.clear()
    press(panel, tab.open_button, folder / "plan.json")
    show(panel)
    canvas, layers, view = panel.iface.mapCanvas(), project.count(), panel.what_if_pages.lines
    items = len(canvas.scene().items())
    tab.outage_button.click()
    wait_until(view.outage_button.isChecked)
    choose(panel, view.networks, "Today's")
    canvas.setExtent(QgsRectangle(*ORIGIN, *ORIGIN + 1000))
    click(panel, (1500, 1000), (500, 1000))
    assert view.outage.headline.text() == (
        "Line A2 of feeder A fails. Supply is lost to 3 customers (3.00 MVA). "
        "All is back after 1 h."
    )
    assert view.outage.loads.rows == [
        ["Back on its own feeder", "1", "1.00", "1 h"],
        ["Back over a tie", "2", "2.00", "1 h"],
    ]
    assert steps(view) == [
        "1. The breaker of feeder A at S1 trips",
        "2. Open line A2 at L1, to isolate the fault",
        "3. Open line A2 at L2, to isolate the fault",
        "4. Close the breaker of feeder A at S1 again",
        "5. Close line T1: feeder B takes 2 customers (2.00 MVA)",
    ]
    # B1 then carries 4 MVA at 20 kV, which are 115 A of its 200 A before any loss.
    assert "highest loading 58%" in view.outage.conditions.text()
    view.outage.steps.setCurrentCell(4, 0)
    assert tuple(canvas.center()) == approx(tuple(ORIGIN + (2000, 500)))
    assert "is saved as" in press(panel, view.outage.export_button, tmp_path / "outage.svg")

    click(panel, (1000, -500))
    assert view.outage.headline.text().endswith("3 h, until the repair: 1 customer (1.00 MVA).")
    assert view.outage.conditions.text().startswith("Supply points that stay dark: L5. ")
    click(panel, (0, 0))
    assert view.outage.headline.text() == (
        "The largest transformer of S1 fails. Dark until the repair: 5 customers (5.00 MVA)."
    )
    panel.tabs.setCurrentIndex(RESULT_TAB)
    assert (project.count(), len(canvas.scene().items())) == (layers, items)
    assert not project.layoutManager().layouts()
    assert canvas.mapTool() is not panel.edit_network.tool


def test_a_drawn_line_is_kept_as_a_tie_and_saves_minutes(panel, tmp_path):
    open_study(panel, study_with_lines(tmp_path / "in", feeder_design={"backfeed": "economic"}))
    press(panel, panel.form.lines.flow_button)
    view = open_lines(panel)
    view.draw_button.click()
    click(panel, (1000, -1000), (0, 1000))
    assert view.tie_button.text() == "Keep drawn-1 as a tie" and view.figures.rows[5][1] == "–"
    view.tie_button.click()
    settle(panel)
    # L5, one of five customers, no longer waits 2 more hours for 0.1 faults a year of B3.
    assert view.figures.rows[5][1:] == ["18.0", "-2.4"]
    assert view.verdict.text().startswith("Every limit is met") and view.tie_button.isHidden()
    view.outage_button.click()
    click(panel, (1000, -500))
    assert steps(view)[-1].endswith("Close line drawn-1: feeder A takes 1 customer (1.00 MVA)")


def test_a_fault_in_a_closed_loop_says_why_it_has_no_steps(panel, tmp_path):
    open_study(panel, study_with_lines(tmp_path / "in"))
    press(panel, panel.form.lines.flow_button)
    view = open_lines(panel)
    click(panel, (2000, 500))
    view.outage_button.click()
    click(panel, (500, 1000))
    assert "No steps are given, as a closed loop" in view.outage.conditions.text()


def test_a_step_says_why_a_sound_line_is_opened(panel, tmp_path):
    # Feeder B's 200 A carry 6.9 MVA: its own 4 MVA and L3, but not L2 as well.
    open_study(
        panel, study_with_lines(tmp_path / "in", mva=2, feeder_design={"backfeed": "economic"})
    )
    press(panel, panel.form.lines.flow_button)
    view = open_lines(panel)
    view.outage_button.click()
    click(panel, (500, 1000))
    assert steps(view)[-2].endswith("Open line A3, to shed load")
    assert "stay dark: L2. " in view.outage.conditions.text()

    view.draw_button.click()  # Feeder A can then take L5, which makes room for L2.
    click(panel, (1000, -1000), (0, 1000))
    view.tie_button.click()
    settle(panel)
    view.outage_button.click()
    click(panel, (500, 1000))
    assert any(x.endswith("Open line B3, to pass load to another feeder") for x in steps(view))

"""The existing lines as they stand, and the map of works, in the panel and in print."""

import subprocess

import pytest
from qgis.core import QgsProject, QgsVectorLayerTemporalContext

from substation_planner.ui.maps.years import whole_year
from support.driving import cells, choose, open_study, plan, press, ticked_roles
from support.lines import study_with_lines
from support.studies import ORIGIN


def printed(panel, file, pages="One page"):
    choose(panel, panel.result_tab.pages, pages)
    said = press(panel, panel.result_tab.export_button, file)
    assert file.exists(), said
    return " ".join(subprocess.check_output(["pdftotext", "-raw", file, "-"], text=True).split())


def legend(layer):
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def centre_km(panel):
    return (list(panel.iface.mapCanvas().center()) - ORIGIN) / 1000


def show_flow(panel, file):
    open_study(panel, file)
    said = press(panel, panel.form.lines.flow_button)
    assert panel.session.flow, said
    return said


def test_the_network_is_shown_with_its_findings_and_is_reopened_and_printed(panel, tmp_path):
    # Three loads of 2.5 MVA draw 217 A at 20 kV through A1, which is rated 200 A.
    file = study_with_lines(tmp_path / "study", mva=2.5, new_load=True, switches=True)
    before = {x: x.read_bytes() for x in file.parent.iterdir()}
    assert "Places to check in the data: 1." in show_flow(panel, file)
    tab, run = panel.result_tab, panel.session.flow
    assert run.flow.year == 0 and "break" in tab.flow.headline.text()
    assert "regulators" in tab.flow.left_out.text()
    assert {"findings", "open_points", "sections", "substations"} <= ticked_roles(panel)
    assert tab.flow.findings.kinds.currentText() == "Customers not yet connected: 1"
    tab.flow.findings.places.setCurrentRow(0)
    assert centre_km(panel) == pytest.approx((2.5, -1))

    tab.flow.feeders.table.setCurrentCell(0, 0)
    assert tab.flow.feeders.headline.text().startswith("Feeder A of")
    assert max(span.to_km for span in tab.flow.feeders.profile.spans) == pytest.approx(4)
    choose(panel, tab.themes, "Feeder loading")
    text = printed(panel, tmp_path / "today.pdf", "Atlas, A4")
    for words in ("Over the limit of 100%", "Open points", "Customers not yet", "Page 2 of 2"):
        assert words in text

    project = QgsProject.instance()
    assert project.write(str(tmp_path / "project.qgs")) and project.read(project.fileName())
    assert panel.session.flow == run and tab.themes.currentText() == "Feeder loading"
    assert {x: x.read_bytes() for x in file.parent.iterdir()} == before


def test_a_feeder_without_a_solution_is_drawn_and_said_to_have_none(panel, tmp_path):
    assert "incomplete" in show_flow(panel, study_with_lines(tmp_path / "study", conductor="old"))
    tab = panel.result_tab
    assert tab.flow.findings.kinds.currentText() == "Unknown conductors: 1"
    tab.flow.feeders.table.setCurrentCell(0, 0)
    assert "no solution" in tab.flow.feeders.caption.text()
    choose(panel, tab.themes, "Voltage")
    text = printed(panel, tmp_path / "today.pdf")
    assert "has no solution" in text and "nan" not in text.split()


def test_the_map_of_works_shows_only_the_changes_and_a_click_zooms(panel, tmp_path):
    result = plan(panel, study_with_lines(tmp_path / "study", mva=2.5, new_load=True))
    tab, works = panel.result_tab, result.plan.works
    assert tab.themes.currentText() == "Works"
    assert {"works", "work_lines", "sections"} <= ticked_roles(panel)
    assert not ticked_roles(panel) & {"supply_points", "service_areas", "open_points"}
    assert legend(result.layers()["sections"]) == ["Tie, normally open", "Existing line"]
    rows = cells(tab.works.table)
    assert len(rows) == len(works) + 1 and rows[-1][1] == f"{sum(x.cost for x in works):,.0f}"
    row = next(n for n, work in enumerate(works) if work.sections)
    tab.works.table.setCurrentCell(row, 0)
    (lines,) = result.rows("work_lines", number=works[row].number)
    assert panel.iface.mapCanvas().center() == lines.geometry().boundingBox().center()

    text = printed(panel, tmp_path / "works.pdf", "Atlas, A4")
    assert text.count("Works, at today") >= 2 and "Existing line" in text
    assert "Supply points without supply 1 0" in text
    choose(panel, tab.themes, "Feeder")
    assert "work_lines" not in ticked_roles(panel) and "supply_points" in ticked_roles(panel)
    choose(panel, tab.themes, "Substation loading")
    assert "service_areas" in ticked_roles(panel)
    choose(panel, tab.themes, "Works")
    assert "work_lines" in ticked_roles(panel) and "service_areas" not in ticked_roles(panel)


def test_the_playing_years_keep_the_lines_and_show_each_work_from_its_year(panel, tmp_path):
    result = plan(panel, study_with_lines(tmp_path / "study", new_load=True, staging=True))
    assert "from its year on" in press(panel, panel.result_tab.play_button)
    layers = result.layers()
    assert {"sections", "work_lines"} <= ticked_roles(panel)
    assert not layers["sections"].temporalProperties().isActive()
    built = min(row["calendar"] for row in result.rows("work_lines"))

    def lines_in(year):
        context = QgsVectorLayerTemporalContext()
        context.setLayer(lines := layers["work_lines"])
        rule = lines.temporalProperties().createFilterString(context, whole_year(year))
        return len(list(lines.getFeatures(rule)))

    assert lines_in(built - 1) == 0 < lines_in(built) <= lines_in(built + 3)

"""The questions of a budget meeting, asked in the panel about a town that is planned by hand."""

from dataclasses import replace

import pytest
from qgis.core import QgsProject

from support.driving import (
    ask,
    cells,
    choose,
    message,
    open_study,
    plan,
    press,
    ticked_roles,
)
from support.two_substations import two_substations


@pytest.fixture
def study_file(tmp_path):
    two_substations(tmp_path)
    return tmp_path / "study.json"


def test_the_need_takes_one_click_and_no_candidates(panel, study_file, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("\n".join(sites.read_text().splitlines()[:3]))
    button, view = panel.run_bar.needs_button, panel.result_tab
    assert button.isHidden()
    open_study(panel, study_file)
    assert not button.isHidden()
    # S1 may carry 16 MVA, and has 14 × 1.1² = 16.9 in 2031. Its firm capacity is 10 MVA.
    press(panel, button)
    need = view.answers.need
    assert "exceeded at S1 from 2031" in need.headline.text()
    assert panel.session.result is None and need.isVisibleTo(view)
    assert cells(need.table)[0][:5] == ["S1", "2031", "2029", "2033", "inferred"]
    assert ">S1<" in need.chart.svg
    need.table.setCurrentCell(1, 0)
    assert ">S2<" in need.chart.svg
    assert ticked_roles(panel) == {"today_substations", "today_areas", "customers"}
    assert (panel.session.needs.folder / "report.html").exists()
    assert view.export_button.isVisibleTo(view) and not view.shapefiles_action.isVisible()


def test_the_need_stays_among_the_runs_of_a_saved_project(panel, study_file, tmp_path):
    open_study(panel, study_file)
    view, project = panel.result_tab, QgsProject.instance()
    press(panel, panel.run_bar.needs_button)
    choose(panel, view.themes, "Firm headroom without the plan")
    choose(panel, view.colours.years, "2031")
    project.write(str(tmp_path / "p.qgz"))
    project.read(str(tmp_path / "p.qgz"))
    assert view.colours.colouring.label == "Firm headroom without the plan, 2031"
    press(panel, panel.run_bar.plan_button)
    assert view.baseline_runs.count() == 1
    choose(panel, view.runs, view.runs.itemText(0))
    assert (panel.session.result, view.questions.current) == (None, "need")


def test_a_plan_answers_at_once_what_needs_no_search(panel, tmp_path):
    # S1 may not grow, and 7 × 1.1⁴ = 10.2 MVA must leave it. S2 is the cheaper home for L1.
    two_substations(tmp_path, site_rules={"S1": {"rule": "excluded"}})
    plan(panel, tmp_path / "study.json")
    assert "Load with the plan" in ask(panel, "What if we do nothing?").chart.svg
    assert ticked_roles(panel) == {"today_substations", "today_areas", "customers"}
    page = ask(panel, "What changes for whom?")
    assert cells(page.table)[0] == ["1", "10.2", "S1", "S2", "inferred"]
    assert ticked_roles(panel) == {"substations", "moved_load", "service_areas", "customers"}
    page.table.setCurrentCell(0, 0)
    (rings,) = panel.session.highlight.bands
    assert rings.numberOfVertices() == 1
    page = ask(panel, "How much room is left?")
    choose(panel, panel.result_tab.colours.years, "2033")
    assert cells(page.table)[0][:5] == ["S1", "5.8", "-0.2", "-4.5", "-10.5"]
    ask(panel, "What do we build?")
    assert {"feeders", "service_areas"} <= ticked_roles(panel)
    assert panel.result_tab.runs.count() == 1


def test_one_click_finds_the_options_and_each_opens_as_a_run(panel, study_file):
    first = plan(panel, study_file)
    panel.form.parts["economics"].editors["years"].set(9)  # The run's own study counts.
    page = ask(panel, "Why not the other plot?")
    press(panel, page.again_button)
    assert panel.result_tab.questions.current == "options" and page.again_button.isHidden()
    again = panel.session.result.plan
    assert again.costs == first.plan.costs
    row = [option.site for option in again.alternatives].index("S1")
    # S2 gets 20 MVA and a feeder of 9 km to L1, in place of 10 MVA at S1.
    extra = 150_000 + 90_000 - 100_000
    assert cells(page.table)[row][1] == f"{extra:,}"
    page.table.setCurrentCell(row, 0)
    press(panel, panel.result_tab.answers.open_option_button)
    option = panel.session.result
    assert option.plan.costs.total == pytest.approx(first.plan.costs.total + extra)
    assert option.study.title.endswith("without works at S1")
    assert panel.result_tab.baseline_runs.currentText().startswith("2. ")


def test_one_click_dates_the_budget(panel, study_file):
    plan(panel, study_file)
    page = ask(panel, "What do we spend each year?")
    assert cells(page.table)[0][:2] == ["2030", "100,000"]
    assert "no build years" in page.note.text()
    press(panel, page.again_button)
    assert [row[:2] for row in cells(page.table)] == [["2031", "100,000"], ["All years", "100,000"]]
    assert page.again_button.isHidden() and panel.result_tab.questions.current == "budget"
    table = panel.result_tab.table
    assert table.topLevelItem(0).text(4) == "2031"


def test_undated_works_offer_their_years_beside_the_plan(panel, study_file):
    plan(panel, study_file)
    button = panel.result_tab.years_button
    assert button.isVisibleTo(panel.result_tab)
    press(panel, button)
    works = {row["works"] for row in panel.session.result.layers()["substations"].getFeatures()}
    assert any(str(text).endswith("MVA, 2031") for text in works) and button.isHidden()


def test_an_option_that_ran_out_of_time_offers_another_search(panel, study_file):
    plan(panel, study_file)
    page, answers = ask(panel, "Why not the other plot?"), panel.result_tab.answers
    press(panel, page.again_button)
    found = panel.session.result.plan
    failed = replace(found.alternatives[0], total=None, cut_short=True)
    answers._show_options(replace(found, alternatives=(failed,)), "USD")
    assert not answers.open_option_button.isEnabled()
    assert "time limit" in page.note.text() and not page.again_button.isHidden()


def test_unscaled_demand_says_so_where_peaks_are_measured(panel, study_file, tmp_path):
    sites = tmp_path / "sites.csv"
    head, *rows = sites.read_text().splitlines()
    sites.write_text("\n".join([f"{head},q", f"{rows[0]},12", *(f"{x}," for x in rows[1:])]))
    open_study(panel, study_file)
    assert panel.form.unscaled_note.isHidden()
    state = panel.form.state()
    state["sites"][0]["peak_field"] = "q"
    panel.form.restore(state)
    assert not panel.form.unscaled_note.isHidden()
    assert "before scaling" in press(panel, panel.form.preview_button)


def test_a_run_of_the_first_release_says_what_it_lacks(panel, released):
    QgsProject.instance().read(str(released / "project.qgs"))
    view = panel.result_tab
    assert view.themes.findText("Headroom") < 0
    assert view.questions.box.findData("reliability") < 0 and view.outage_button.isHidden()
    for index in range(view.questions.box.count()):
        choose(panel, view.questions.box, view.questions.box.itemText(index))
        assert message(panel) == ""
    page = ask(panel, "What if we do nothing?")
    assert "earlier version" in page.headline.text()
    press(panel, page.again_button)
    assert page.headline.text().startswith("If nothing is done")

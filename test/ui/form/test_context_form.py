from substation_planner.core import load_study
from substation_planner.core.sample.files import MAP_STUDY_FILE
from support.driving import choose, layer_named, open_study, plan, press, wait_until


def test_opening_and_saving_keeps_streets_barriers_and_proposals(panel, town, tmp_path):
    open_study(panel, town.with_name(MAP_STUDY_FILE))
    press(panel, panel.study_bar.save_button, tmp_path / "again.json")
    saved, original = (
        load_study(tmp_path / "again.json"),
        load_study(town.with_name(MAP_STUDY_FILE)),
    )
    assert saved.network == original.network
    assert saved.streets.path == original.streets.path
    assert (saved.barriers.crossing_cost, saved.candidates.count) == (30_000, 6)
    assert saved.candidates.excluded.path == saved.barriers.path == town.with_name("river.shp")
    choose(panel, panel.form.context.pickers["streets"].layers, "Choose a layer…")
    assert panel.form.state()["network"]["distance"] == "manhattan"


def test_a_greenfield_with_proposals_that_the_planner_can_edit(panel, town):
    open_study(panel, town)
    panel.form.sites.pickers[0].layers.setLayer(None)
    assert "give a layer of sites, or have candidates proposed" in press(
        panel, panel.run_bar.plan_button
    )
    panel.form.context.candidates.restore({"count": 5, "site_cost": 2e5})
    press(panel, panel.form.context.propose_button)
    assert [row["site_cost"] for row in layer_named("My candidates").getFeatures()] == [2e5] * 5
    press(panel, panel.run_bar.plan_button)
    assert {site.id[0] for site in panel.session.result.plan.substations} == {"M"}


def test_what_if_knows_where_the_proposed_sites_have_moved(panel, town):
    result = plan(panel, town.with_name(MAP_STUDY_FILE))
    assert result.layers()["proposed_sites"].featureCount() == 6
    panel.tabs.setCurrentIndex(2)
    wait_until(lambda: panel.what_if.is_loaded)
    assert panel.what_if.costs.changes["total"].text() == "+0"

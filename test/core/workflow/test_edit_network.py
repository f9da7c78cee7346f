from dataclasses import replace

import pytest
import shapely
from pytest import approx

from substation_planner.core import InputError, load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.connect_load import LoadConnector
from substation_planner.core.workflow.edit_network import NetworkEditor, editors_of
from substation_planner.core.workflow.given_network import evaluate_network_file
from substation_planner.core.workflow.prepare import prepare
from support.lines import course, edit_study, study_with_lines
from support.studies import ORIGIN, quick, write_layer, write_study


def editor_of(file):
    return editors_of(load_study(file), None, NO_MONITOR)[True]


def switch(editor, *ids):
    for name in ids:
        editor.switch([x.id for x in editor.now.sections].index(name))


def draw(editor, one, other, conductor=""):
    ids = [node.id for node in editor.network.nodes]
    editor.draw(ids.index(one), ids.index(other), conductor)


def where(editor, mask):
    return {x.id for x, is_so in zip(editor.now.sections, mask) if is_so}


def loads(trial):
    return {x.id: round(x.load_mva) for x in trial.checked.feeders}


def evaluated(editor, folder):
    folder.mkdir()
    editor.save(editor.now.edited.network, folder)
    return evaluate_network_file(load_study(folder / "study.json"), folder, NO_MONITOR)


def test_an_open_point_moves_by_way_of_a_loop_or_of_darkness(tmp_path):
    editor = editor_of(study_with_lines(tmp_path / "in", switches=True))
    switch(editor, "SW1")
    assert where(editor, editor.now.is_on_loop) == {
        "CB1",
        "A1",
        "A2",
        "A3",
        "T1",
        "SW1",
        "B2",
        "B1",
    }
    assert not editor.now.can_be_compared_with(editor.before)
    editor.undo()
    switch(editor, "A3")
    assert list(editor.now.dark) == ["L3"]
    assert where(editor, editor.now.feeder < 0) == {"A3", "T1", "SW1"}
    assert not editor.now.can_be_compared_with(editor.before)
    switch(editor, "SW1")
    assert (loads(editor.before), loads(editor.now)) == ({"A": 3, "B": 2}, {"A": 2, "B": 3})
    assert editor.now.can_be_compared_with(editor.before)
    # The squared flows were 9 + 4 + 1 and 4 + 1 + 1, and are 4 + 1 and 9 + 4 + 1 + 1.
    assert sum(x.loss_kw for x in editor.now.checked.feeders) == approx(20 * 0.6 / 0.4, rel=0.02)
    checked, *_ = evaluated(editor, tmp_path / "out")
    assert (checked.violations, checked.costs.total) == ((), approx(editor.now.priced.costs.total))
    editor.reset()
    assert (editor.edits, loads(editor.now)) == ([], {"A": 3, "B": 2})


def test_a_drawn_line_gets_the_cheapest_conductor_for_what_it_comes_to_carry(tmp_path):
    editor = editor_of(study_with_lines(tmp_path / "in", 2.4, network={"max_loading": 1}))
    assert "above the limit" in editor.before.checked.violations[0].text
    draw(editor, "S1", "L2")
    switch(editor, "A2")
    assert editor.now.sections[-1].conductor == "thin"  # 4.8 of 6.93 MVA
    costs = editor.now.priced.costs
    assert (costs.lines, costs.bays) == approx((2.2 * 20_000, 70_000))
    assert evaluated(editor, tmp_path / "out")[0].violations == ()
    switch(editor, "A1", "A2")
    assert editor.now.sections[-1].conductor == "thick"  # 7.2 MVA
    switch(editor, "drawn-1")
    assert (editor.now.priced.costs.lines, len(editor.now.dark)) == (0, 3)


def test_a_chosen_conductor_stays_and_a_broken_rule_is_listed(tmp_path):
    editor = editor_of(study_with_lines(tmp_path, new_load=True, feeder_design={"max_bays": 2}))
    draw(editor, "L5", "L6", "thick")
    assert (editor.now.sections[-1].conductor, editor.now.checked.violations) == ("thick", ())
    editor.undo()
    draw(editor, "S1", "L6")
    assert "needs 3 bays" in editor.now.checked.violations[0].text


def test_another_year_has_other_flows_and_the_same_cost(tmp_path):
    editor = editor_of(edit_study(study_with_lines(tmp_path), "customers", growth_rate=0.1))
    switch(editor, "T1", "A3")
    total = editor.now.priced.costs.total
    assert loads(editor.now) == {"A": 4, "B": 5}
    editor.show_year(0)
    assert (loads(editor.now), editor.now.priced.costs.total) == ({"A": 2, "B": 3}, total)


def test_clicks_snap_to_switches_and_to_the_side_that_is_meant(tmp_path):
    editor = editor_of(study_with_lines(tmp_path, switches=True))

    def at(east, north):
        section, node = (
            x(*ORIGIN + (east, north), 100) for x in (editor.section_at, editor.node_at)
        )
        return (
            None if section is None else editor.now.sections[section].id,
            None if node is None else editor.network.nodes[node].id,
        )

    assert [at(1980, 0), at(2000, 20), at(500, 50), at(0, 20), at(500, 500)] == [
        ("SW1", "L4"),
        ("SW1", "tie"),
        ("B1", None),
        ("CB1", "S1"),
        (None, None),
    ]


def test_no_line_is_drawn_across_a_barrier(tmp_path):
    river = write_layer(tmp_path / "river.gpkg", [course((0.5, 0.5), (1.5, 0.5))])
    editor = editor_of(study_with_lines(tmp_path, barriers={"source": river}))
    with pytest.raises(InputError, match="No route"):
        draw(editor, "J", "L2")
    assert editor.edits == []


def test_along_streets_a_drawn_line_and_a_new_load_follow_them(tmp_path):
    grid = [course((x, -1), (x, 0), (x, 1), (x, 2)) for x in range(3)]
    grid += [course((0, y), (1, y), (2, y)) for y in range(-1, 3)]
    streets = {"source": write_layer(tmp_path / "streets.gpkg", grid)}
    limits = {"voltage_kv": 20, "distance": "streets", "distance_factor": 1}
    file = study_with_lines(tmp_path / "in", streets=streets, network=limits)
    editor = editor_of(file)
    draw(editor, "J", "L3")
    switch(editor, "A3")
    assert (editor.now.sections[-1].length_km, editor.lines[-1].length) == approx((2, 2000))
    assert evaluated(editor, tmp_path / "out")[0].violations == ()
    connector, place = (
        LoadConnector(prepare(load_study(file), NO_MONITOR), None),
        ORIGIN + (1800, 2100),
    )
    best = connector.joinings(*place, 1, connector.years[0])[0]
    assert (best.node.id, best.km) == ("L3", approx(0.1 + 0.2 + 1))
    assert shapely.LineString(connector.route_to(*place, best)).length == approx(1300)


def test_an_opened_replacement_leaves_the_old_line(tmp_path):
    file = study_with_lines(tmp_path / "in")
    prepared = prepare(load_study(file), NO_MONITOR)
    today = prepared.today_network.network
    new = {
        "id": "R1",
        "conductor": "thick",
        "length_km": 1.1,
        "is_existing": False,
        "replaces": "A3",
    }
    sections = tuple(replace(x, **new) if x.id == "A3" else x for x in today.sections)
    editor = NetworkEditor(prepared, replace(today, sections=sections), is_today=False)
    switch(editor, "R1", "T1")
    assert (editor.before.priced.costs.lines, editor.now.priced.costs.lines) == approx((33_000, 0))
    assert evaluated(editor, tmp_path / "out")[0].violations == ()


def test_in_a_network_from_nothing_an_opened_section_is_not_built(tmp_path):
    points = [(1, 0, 1), (2, 0, 1), (3, 0, 1)]
    study = quick(write_study(tmp_path / "in", points, [(0, 0, "15", "")], feeder_design={}))
    (editor,) = editors_of(study, run_study(study), NO_MONITOR).values()
    draw(editor, "L1", "L3")
    assert editor.now.loop_count == 1
    editor.switch(editor.section_at(*ORIGIN + (2500, 0), 10))
    checked, *_ = evaluated(editor, tmp_path / "out")
    assert checked.violations == ()
    assert sorted(x.length_km for x in checked.network.sections) == approx([1.1, 1.1, 2.2])

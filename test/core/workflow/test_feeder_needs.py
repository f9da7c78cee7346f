import json

import geopandas as gpd
import pytest
from pytest import approx

from substation_planner.core import find_needs, load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.standing_network import evaluate_as_it_stands
from substation_planner.core.outputs.formats.needs_json import read_needs
from substation_planner.core.outputs.report.needs_summary import needs_headline
from substation_planner.core.workflow.flow import network_in_year
from substation_planner.core.workflow.prepare import prepare
from support.hosting import grid_of
from support.lines import edit_study, study_with_lines


def growing(folder, mva=1.5, rate=0.1, **changes):
    file = study_with_lines(folder, mva, economics={"first_year": 2031}, **changes)
    return load_study(edit_study(file, "customers", growth_rate=rate))


def test_a_feeder_passes_its_rating_in_the_year_that_its_growth_gives(tmp_path):
    # 200 A are 6.93 MVA. Feeder A has 4.5 MVA and 1% of losses, so 1.1⁴ fits and 1.1⁵ does not.
    needs = find_needs(growing(tmp_path / "in"), tmp_path / "out")
    a, b = needs.feeders
    assert (a.id, a.first_overload_year, a.limits) == ("A", 5, ("rating",))
    assert (b.first_overload_year, b.limits) == (None, ())
    assert a.loading[0] == approx(4.547 / 6.928, abs=1e-3)
    assert a.lowest_voltage_pu[0] == approx(1 - 0.6 * (4.5 + 3 + 1.5) / 400, abs=5e-4)
    assert needs.substations[0].first_feeder_overload_year == 5
    assert "1 of 2. It begins in 2035 at A, with a line's rating." in needs_headline(needs)
    assert read_needs(tmp_path / "out") == needs
    saved = json.loads((tmp_path / "out/needs.json").read_text())
    assert saved["feeders"][0]["first_overload_year"] == 5
    assert "Room for new load today (2030)" in (tmp_path / "out/report.html").read_text()


def test_the_voltage_and_a_flow_without_a_solution_are_named(tmp_path):
    tight = growing(tmp_path / "a", network={"voltage_kv": 20, "max_voltage_drop": 0.016})
    assert [(x.first_overload_year, x.limits) for x in find_needs(tight).feeders] == [
        (2, ("voltage",)),
        (None, ()),
    ]
    needs = find_needs(growing(tmp_path / "b", network={"voltage_kv": 3}), tmp_path / "out")
    assert (needs.feeders[0].limits, needs.feeders[0].loading[0]) == (("no flow",), None)
    assert "NaN" not in (tmp_path / "out/needs.json").read_text()


def test_a_substation_s_load_is_the_power_flow_s_without_what_is_not_connected(tmp_path):
    prepared = prepare(growing(tmp_path, new_load=True), NO_MONITOR)
    for year in (0, 3, 6):
        network = network_in_year(prepared, prepared.today_network.network, year)
        flow = evaluate_as_it_stands(prepared.designed_for, network)
        assert prepared.needs.substations[0].load_mva[year] == approx(
            flow.substations["S1"].load_mva
        )
    assert prepared.needs.unsupplied_mva[0] == approx(1.5)
    assert "No closed line reaches 2.66 MVA" in needs_headline(prepared.needs)


@pytest.mark.parametrize(
    ("network", "room", "limit", "at"),
    [
        ({}, 6.928 - 3 - 0.13, "a line's rating", "A1"),
        ({"max_voltage_drop": 0.02}, (0.02 * 0.98 * 400 - 0.6 * 6) / 1.8, "the voltage", "L3"),
        ({"max_loading": 0.4}, 6 - 5.06, "the substation's loading limit", "S1"),
        ({"firm": {}}, 0, "the substation's firm capacity", "S1"),
    ],
)
def test_the_layer_says_what_a_node_can_take_and_why(tmp_path, network, room, limit, at):
    study = growing(tmp_path / "in", 1, network={"voltage_kv": 20, **network})
    find_needs(study, tmp_path / "out")
    row = (
        gpd.read_file(tmp_path / "out/needs.gpkg", layer="today_hosting")
        .set_index("node")
        .loc["L3"]
    )
    assert (row.hosting_mva, row.limited_by, row.limited_at) == (approx(room, rel=0.04), limit, at)
    assert row.lines_hosting_mva == approx(room if at != "S1" else 6.928 - 3 - 0.13, rel=0.04)
    assert row.last_hosting_mva < room or not room


def test_a_loop_has_its_flows_and_no_room_and_lines_that_are_all_open_have_neither(tmp_path):
    file = edit_study(study_with_lines(tmp_path / "in"), "lines", open_field=None)
    needs = find_needs(load_study(file), tmp_path / "loop")
    assert needs.substations[0].load_mva[0] == approx(5.03, abs=0.01)
    rows = gpd.read_file(tmp_path / "loop/needs.gpkg", layer="today_hosting")
    assert not rows.hosting_mva.any() and rows.limited_by.str.startswith("a loop").all()
    gpd.read_file(lines := tmp_path / "in/lines.gpkg").assign(open=1).to_file(lines)
    needs = find_needs(load_study(edit_study(file, "lines", open_field="open")), tmp_path / "open")
    assert "No closed line reaches 5.00 MVA" in needs_headline(needs)


def test_ipatinga_s_room_is_a_little_under_that_of_bisection(data):
    today = prepare(load_study(data / "ipatinga/study.json"), NO_MONITOR).today_network
    grid = grid_of(today)
    nodes = grid.topology.order[::900]
    shares = today.hosting(0).mva[nodes] / [grid.bisected(node, 13) for node in nodes]
    assert shares.min() > 0.85 and shares.max() <= 1
    # No node at the busbar is mapped, since no line limits its room.
    assert today.hosting_of_lines(0).mva[today.check(0).is_beyond_busbar].max() < 20
    assert today.hosting(0).mva.max() == approx(0.75 * 50 - 27.6, abs=0.05)

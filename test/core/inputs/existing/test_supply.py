"""How the customers are attached to the existing lines."""

import json
from datetime import date

import pytest

from substation_planner.core.common import limits
from substation_planner.core.common.errors import InputError
from support.drawn_lines import drawn_study, finding_of, kinds_of, path_to, read_drawn, row
from support.lines import edit_study, existing_of, study_with_lines

MAIN = row("a", "0 0, 1000 0")


def with_column(file, name, values):
    header, *rows = (file.parent / "loads.csv").read_text().splitlines()
    rows = [f"{header},{name}", *(f"{text},{value}" for text, value in zip(rows, values))]
    (file.parent / "loads.csv").write_text("\n".join(rows))
    return edit_study(file, "customers", **{f"{name}_field": name})


def merged(file, mva):
    document = {**json.loads(file.read_text()), "feeder_design": {"supply_point_mva": mva}}
    file.write_text(json.dumps(document))
    return file


def test_customers_are_at_an_end_on_the_line_beside_it_or_out_of_reach(tmp_path):
    loads = [(1000, 0.5), (200, 0), (600, 299), (600, -20), (800, 301), (-30, 0)]
    file = drawn_study(tmp_path, [MAIN], loads=loads)
    existing = existing_of(file)
    assert [path_to(existing, f"L{number}") for number in range(1, 7)] == [
        "a#1 a#2 a#3 a#4",
        "a#1 a#2",
        "a#1 a#2 a#3 link L3",
        "a#1 a#2 a#3 link L4",
        None,
        "a#1 link L6",
    ]
    assert "within 300 m of supply point L5" in finding_of(existing, "out_of_reach").text
    assert kinds_of(existing_of(edit_study(file, "lines", reach_m=25))) == {"out_of_reach": 3}


def test_where_ids_name_most_customers_the_others_wait_for_a_stated_reach(tmp_path):
    file = study_with_lines(tmp_path, new_load=True)
    assert path_to(existing_of(file), "L6") is None
    assert path_to(existing_of(edit_study(file, "lines", reach_m=1200)), "L6") == "B1 B2 link L6"


def test_a_later_customer_is_connected_only_by_its_node_id(tmp_path):
    lines = [row("a", "0 0, 1000 0", nodes=("S1", "L1"))]
    file = drawn_study(tmp_path, lines, loads=[(1000, 0), (500, 10), (700, 10)])
    later = date.today().year + 3
    existing = existing_of(with_column(file, "year", [later, later, ""]))
    assert [path_to(existing, x) for x in ("L1", "L2", "L3")] == ["a#1 a#2", None, "a#1 link L3"]
    assert not existing.findings


def test_a_node_field_comes_before_the_place_and_the_id(tmp_path):
    lines = [row("a", "0 0, 1000 0", nodes=("S1", "7")), row("b", "0 0, 0 900", nodes=("S1", "L1"))]
    file = drawn_study(tmp_path, lines, loads=[(0, 900), (1000, 0)])
    existing = existing_of(with_column(file, "node", ["7.0", "7"]))
    assert (path_to(existing, "L1"), path_to(existing, "L2")) == ("a link L1", "a")
    assert path_to(existing, "L1 (2)") == "b"


def test_merged_meters_are_linked_and_named_customers_cannot_be_merged(tmp_path):
    meters = [(x, y, 0.01) for x in (300, 900) for y in (40, 60)]
    existing = existing_of(merged(drawn_study(tmp_path / "1", [MAIN], loads=meters), 0.025))
    assert path_to(existing, "SP1") == "a#1 link SP1"
    assert path_to(existing, "SP2") == "a#1 a#2 link SP2"
    with pytest.raises(InputError, match="name their nodes.*supply_point_mva"):
        existing_of(merged(study_with_lines(tmp_path / "2"), 2))


@pytest.mark.parametrize(("off_m", "is_warned"), [(20, False), (900, True)])
def test_only_meters_that_need_new_lines_are_warned_of(tmp_path, off_m, is_warned):
    existing = read_drawn(tmp_path, [MAIN], loads=[(5 * x, off_m, 0.005) for x in range(120)])
    assert ("look like meters" in " ".join(existing.warnings)) == is_warned


def test_rows_without_demand_are_junctions_and_do_not_count_as_supply_points(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SUPPLY_POINTS", 1)
    lines = [row("a", None, nodes=("S1", "L1")), row("b", None, nodes=("L1", "L2"))]
    existing = read_drawn(tmp_path, lines, loads=[(300, 400, 0), (300, 0)])
    kinds = {node.id: node.kind for node in existing.network.nodes}
    assert kinds == {"S1": "substation", "L1": "junction", "L2": "supply_point"}
    assert [x.length_km for x in existing.network.sections] == pytest.approx([0.5, 0.4])


def test_a_customer_at_an_open_switch_is_a_named_guess(tmp_path):
    existing = read_drawn(tmp_path, [MAIN], [row("s", "500 0", open=1)], loads=[(500, 0)])
    assert path_to(existing, "L1") == "a#1"
    assert finding_of(existing, "doubtful_open_point").ids == ("L1", "s")

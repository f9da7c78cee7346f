"""Lines and switches that are joined by the ids of their nodes, and the values in their rows."""

import pytest

from substation_planner.core.common.errors import InputError
from support.drawn_lines import (
    drawn_study,
    finding_of,
    kinds_of,
    metres,
    path_to,
    read_drawn,
    row,
    sections_of,
)
from support.lines import edit_study, existing_of, study_with_lines

TO_LOAD = row("a", "0 0, 1000 0", nodes=("S1", "L1"))


def test_the_small_study(tmp_path):
    existing = existing_of(study_with_lines(tmp_path, new_load=True, switches=True))
    assert path_to(existing, "L3") == "CB1 A1 A2 A3"
    assert path_to(existing, "L4") == "B1 B2"
    assert finding_of(existing, "out_of_reach").ids == ("L6",) and len(existing.findings) == 1
    devices = {x.id: (x.device, x.is_open) for x in existing.network.sections if x.device}
    assert devices == {"CB1": ("breaker", False), "SW1": ("switch", True)}
    assert "S2" not in {node.id for node in existing.network.nodes}


def test_lines_that_are_drawn_backwards_or_in_parts_keep_their_course(tmp_path):
    lines = [
        row("a", "400 300, 400 0, 0 0", nodes=("S1", "n")),
        row("b", "MULTILINESTRING((1000 0, 1000 300), (400 300, 999 300))", nodes=("L1", "n")),
    ]
    existing = read_drawn(tmp_path, lines)
    a, b = existing.network.sections
    assert (a.from_node, metres(a.route)) == ("n", [[400, 300], [400, 0], [0, 0]])
    ends = {b.from_node: metres(b.route)[0], b.to_node: metres(b.route)[-1]}
    assert ends == {"L1": [1000, 0], "n": [400, 300]}
    assert (a.length_km, b.length_km) == pytest.approx((0.7, 0.9))
    assert metres([(x.x, x.y) for x in existing.network.nodes if x.id == "n"]) == [[400, 300]]
    assert not existing.findings


def test_whole_numbers_are_one_id_however_they_are_stored(tmp_path):
    lines = [
        row("a", "0 0, 300 0", nodes=("S1", 12.0)),
        row("b", "300 0, 600 0", nodes=("12", 13.0)),
        row("c", "600 0, 900 0", nodes=(" 13.0", 14.0)),
    ]
    switches = [row("s", "900 0", nodes=(14, "L1"), open="closed")]
    assert path_to(read_drawn(tmp_path, lines, switches), "L1") == "a b c s"


def test_a_table_without_shapes_takes_its_places_from_the_customers_and_sites(tmp_path):
    file = drawn_study(tmp_path, [TO_LOAD], loads=[(1000, 0), (1000, 500)])
    table = "id;from;to;conductor;km\na;S1;n;thin;0,6\nb;n;L1;Thin ;700 m\nc;L2;L1;ｔｈｉｎ;\n"
    (tmp_path / "lines.csv").write_text(table, encoding="utf-8")
    existing = existing_of(edit_study(file, "lines", source="lines.csv", length_field="km"))
    assert path_to(existing, "L2") == "a b c"
    assert [x.length_km for x in existing.network.sections] == pytest.approx([0.6, 0.7, 0.5])
    assert kinds_of(existing) == {"misplaced_node": 1, "no_length": 1}
    assert metres(finding_of(existing, "misplaced_node").shape[0]) == [[500, 0]]
    with pytest.raises(InputError, match="row 2: the line a has no shape and no length"):
        existing_of(edit_study(file, "lines", length_field=None))
    (tmp_path / "lines.csv").write_text(table + "d;x;y;thin;1\n", encoding="utf-8")
    with pytest.raises(InputError, match="row 5: d has no shape, and leads to no customer"):
        existing_of(edit_study(file, "lines", length_field="km"))


def test_repeats_are_told_apart_and_duplicates_are_left_out(tmp_path):
    lines = [
        TO_LOAD,
        row("copy", "1000 0, 0 0", nodes=("L1", "S1")),
        row("a", "1000 0, 1000 500", nodes=("L1", "L2")),
        row("ring", "1000 0, 1100 0, 1100 50, 1000 0", nodes=("L1", "L1")),
        row("lost", None),
    ]
    existing = read_drawn(tmp_path, lines, loads=[(1000, 0), (1000, 500)])
    assert list(sections_of(existing)) == ["a", "a (2)", "ring"]
    assert kinds_of(existing) == {"duplicate": 1, "same_ends": 1}
    warnings = " ".join(existing.warnings)
    assert "share an id (a)" in warnings and "left out (rows 5)" in warnings


def test_a_loop_a_dead_part_and_a_lone_substation_are_found_with_their_places(tmp_path):
    lines = [
        TO_LOAD,
        row("b", "1000 0, 1000 500", nodes=("L1", "n")),
        row("c", "1000 500, 1500 0, 1000 0", nodes=("n", "L1")),
        row("d", "1004 500, 2000 500", nodes=("m", "L2")),
    ]
    existing = read_drawn(tmp_path, lines, loads=[(1000, 0), (2000, 500)], sites=[(0, 0), (0, 900)])
    assert kinds_of(existing) == {"loop": 1, "dead_part": 1, "unused_substation": 1, "near_miss": 1}
    assert sorted(finding_of(existing, "loop").ids) == ["b", "c"]
    dead = finding_of(existing, "dead_part")
    assert metres(dead.shape[0]) == [[1004, 500], [2000, 500]] and "1.000 MVA" in dead.text
    assert finding_of(existing, "unused_substation").ids == ("S2",)
    assert existing.warnings[0].startswith("Loops: 1. ")


def test_unknown_conductors_are_found_until_they_are_mapped(tmp_path):
    lines = [
        {**TO_LOAD, "conductor": "Al 50"},
        row("b", "1000 0, 1000 500", nodes=("L1", "n"), conductor=None),
    ]
    file = drawn_study(tmp_path, lines)
    assert [x.ids for x in existing_of(file).findings] == [("a",), ("b",)]
    mapped = existing_of(edit_study(file, "lines", conductor_names={"Al 50": "thin", "": "thick"}))
    assert [x.conductor for x in mapped.network.sections] == ["thin", "thick"]
    assert not mapped.findings


def test_lengths_in_the_wrong_unit_are_doubted(tmp_path):
    file = drawn_study(tmp_path, [{**TO_LOAD, "length": 1020}])
    existing = existing_of(file)
    assert kinds_of(existing) == {"odd_length": 1} and "length_unit" in existing.warnings[0]
    existing = existing_of(edit_study(file, "lines", length_unit="m"))
    assert not existing.warnings and existing.network.sections[0].length_km == pytest.approx(1.02)


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("length", -1, "cannot be -1 km"),
        ("circuits", 1.5, "1.5 circuits"),
        ("open", "NO", "states"),
    ],
)
def test_a_bad_value_is_refused_with_its_row(tmp_path, field, value, words):
    with pytest.raises(InputError, match=f"“lines.gpkg”, row 1: .*{words}"):
        read_drawn(tmp_path, [{**TO_LOAD, field: value}])


def test_a_line_on_another_feeder_than_it_says_and_a_far_node(tmp_path):
    lines = [
        {**TO_LOAD, "feeder": "F"},
        row("b", "1000 0, 1000 500", nodes=("L1", "n"), feeder="F"),
        row("c", "1300 500, 2000 500", nodes=("n", "m"), feeder="G"),
    ]
    existing = read_drawn(tmp_path, lines)
    assert kinds_of(existing) == {"other_feeder": 1, "misplaced_node": 1}
    assert finding_of(existing, "other_feeder").ids == ("c",)
    assert "300 m from its node n" in finding_of(existing, "misplaced_node").text


def test_feeders_start_at_a_substation_within_100_m(tmp_path):
    lines = [
        row("a", "1000 0, 99 0", nodes=("L1", "head")),
        row("b", "0 101, 0 1000", nodes=("far", "L2")),
        row("c", "-10 0, -1000 0", nodes=("bus", "L3")),
        row("d", "-10 0, -10 -1000", nodes=("bus", "L4")),
    ]
    existing = read_drawn(tmp_path, lines, loads=[(1000, 0), (0, 1000), (-1000, 0), (-10, -1000)])
    paths = [path_to(existing, f"L{number}") for number in (1, 2, 3, 4)]
    assert paths == ["link head a", None, "c", "d"]
    assert kinds_of(existing) == {"dead_part": 1, "feeder_start": 2}


def test_an_open_breaker_at_a_feeders_start_is_not_bypassed(tmp_path):
    lines = [row("a", "20 0, 1000 0", nodes=("out", "L1"))]
    existing = read_drawn(tmp_path, lines, [row("cb", "20 0", nodes=("bus", "out"), open=1)])
    assert path_to(existing, "L1") is None and path_to(existing, "bus") == "link bus"


def test_kinds_and_rows_with_no_state(tmp_path):
    lines = [row("a", "0 0, 1000 0", nodes=("S1", "1"))]
    switches = [
        row("r", "1000 0", nodes=("1", "2")),
        row("f", "1000 0", nodes=("2", "L1"), open="closed", kind="22"),
        row("x", "5000 0", nodes=("8", "9"), open="open"),
    ]
    file = drawn_study(tmp_path, lines, switches)
    assert "the kinds 22 are not known" in " ".join(existing_of(file).warnings)
    existing = existing_of(edit_study(file, "switches", kinds={"22": "fuse"}))
    assert [x.device for x in existing.network.sections] == ["", "link", "fuse", "switch"]
    assert finding_of(existing, "unplaced_switch").ids == ("x",)

"""Lines and switches that are joined only by where they are drawn."""

import gc

import pytest

from substation_planner.core.common.errors import InputError
from substation_planner.core.inputs.existing import checks, snapping
from support.drawn_lines import finding_of, kinds_of, metres, path_to, read_drawn, row, sections_of

MAIN = row("a", "0 0, 1000 0")
# A ring from the substation, through L1 at its far corner and back.
RING = [MAIN, row("b", "1000 0, 1000 500"), row("c", "1000 500, 0 500, 0 0")]
LOADS = [(1000, 0), (1000, 500)]


def test_a_small_gap_is_closed_and_a_larger_one_is_named(tmp_path):
    lines = [MAIN, row("b", "1000 500, 1000 0.6"), row("c", "1003 500, 2000 500")]
    existing = read_drawn(tmp_path, lines, loads=[(1000, 500), (2000, 500)])
    assert (path_to(existing, "L1"), path_to(existing, "L2")) == ("a b", None)
    assert kinds_of(existing) == {"dead_part": 1, "near_miss": 1, "closed_gap": 1}
    assert "0.60 m" in finding_of(existing, "closed_gap").text
    assert sorted(metres(finding_of(existing, "near_miss").shape[0])) == [[1000, 500], [1003, 500]]


def test_t_joints_split_a_line_and_share_its_length_but_a_crossing_does_not(tmp_path):
    lines = [
        row("a", "0 0, 500 0, 1000 0", length=1.2),
        row("b", "250 0.5, 250 400", length=0.4),
        row("c", "750 -400, 750 0", length=0.4),
        row("x", "600 -300, 600 0, 600 300", length=0.6),
    ]
    existing = read_drawn(tmp_path, lines, loads=[(250, 400), (750, -400), (600, 300)])
    assert [path_to(existing, x) for x in ("L1", "L2", "L3")] == ["a#1 b", "a#1 a#2 c", None]
    pieces = [sections_of(existing)[f"a#{number}"] for number in (1, 2, 3)]
    assert [piece.length_km for piece in pieces] == pytest.approx([0.3, 0.6, 0.3])
    assert metres(pieces[1].route) == [[250, 0], [500, 0], [750, 0]]


def test_two_taps_at_one_point_join_the_line_unless_they_have_a_supply(tmp_path):
    taps = [row("b", "500 0, 500 400"), row("c", "500 0, 500 -400")]
    assert path_to(read_drawn(tmp_path / "1", [MAIN, *taps], loads=[(500, 400)]), "L1") == "a#1 b"
    lines = [MAIN, *taps, row("d", "0 0, 500 -400")]
    crossing = read_drawn(tmp_path / "2", lines, loads=[(500, 400)])
    assert path_to(crossing, "L1") == "d c b" and not crossing.findings


def test_the_parts_of_a_line_are_pieces_unless_they_follow_each_other(tmp_path):
    lines = [
        row("a", "MULTILINESTRING((500 0, 1000 0), (500 0, 0 0))"),
        row("b", "MULTILINESTRING((1000 0, 1000 100), (1000 0, 1300 0), (1000 0, 1000 -100))"),
    ]
    existing = read_drawn(tmp_path, lines)
    assert sorted(sections_of(existing)) == ["a", "b#1", "b#2", "b#3"] and not existing.findings


def test_lines_shorter_than_the_snapping_stay_and_close_no_loop(tmp_path):
    lines = [
        row("a", "0 0, 500 0"),
        row("b", "500 0, 500.4 0"),
        row("c", "500.4 0, 500.8 0"),
        row("d", "500.8 0, 1000 0"),
        row("e", "500 0, 500 0"),
    ]
    existing = read_drawn(tmp_path, lines)
    assert path_to(existing, "L1").replace(" e", "") == "a b c d"
    assert kinds_of(existing) == {"no_length": 1} and "e" in sections_of(existing)


def test_a_ring_is_a_loop_until_a_line_is_open(tmp_path):
    assert kinds_of(read_drawn(tmp_path / "1", RING, loads=LOADS)) == {"loop": 1}
    lines = [{**line, "open": int(line["id"] == "b")} for line in RING]
    existing = read_drawn(tmp_path / "2", lines, loads=LOADS)
    assert path_to(existing, "L2") == "c" and not existing.findings


@pytest.mark.parametrize(
    ("lines", "shape"),
    [
        (["1000 0, 1000 200", "1000 200, 1000 500"], "1000 200"),
        (["1000 0, 1000 199.2", "1000 200.8, 1000 500"], "1000 200"),
        (["1000 0, 1000 500"], "1000 200"),
        (["1000 0, 1000 500"], "1000.7 200"),
        (["1000 0, 1000 500"], "1000 0.3"),
        (["1000 0, 1000 500"], "1000 199, 1000 202"),
        (["1000 0, 1000 200", "1000 200.5, 1000 500"], "1000 200, 1000 200.5"),
        (["1000 0, 1000 200", "1000 205, 1000 500"], "1000 205, 1000 200"),
    ],
    ids=["end", "gap", "middle", "beside", "near the end", "over", "short", "between"],
)
@pytest.mark.parametrize("state", ["open", "closed"])
def test_a_switch_parts_its_line_however_it_is_drawn(tmp_path, lines, shape, state):
    lines = [MAIN, *(row(f"b{n}", x) for n, x in enumerate(lines)), row("c", "1000 500, 2000 500")]
    switches = [row("s", shape, open=state)]
    existing = read_drawn(tmp_path, lines, switches, loads=[(2000, 500)])
    path = path_to(existing, "L1")
    assert (path is None) if state == "open" else ("s" in path.split())
    assert set(kinds_of(existing)) - {"closed_gap"} == ({"dead_part"} if state == "open" else set())


def test_a_switch_on_a_t_joint_parts_the_tap(tmp_path):
    lines, switches = [MAIN, row("b", "500 0, 500 400")], [row("s", "500 0", open=1)]
    existing = read_drawn(tmp_path, lines, switches, loads=[(1000, 0), (500, 400)])
    assert (path_to(existing, "L1"), path_to(existing, "L2")) == ("a#1 a#2", None)
    assert kinds_of(existing) == {"dead_part": 1}


@pytest.mark.parametrize("names", ["", "FFG", "FGG"])
def test_an_open_switch_among_three_lines_goes_by_the_feeders_or_is_a_named_guess(tmp_path, names):
    lines = [row("a", "0 0, 1000 0"), row("b", "1000 0, 2000 0"), row("c", "0 0, 900 500, 1000 0")]
    lines = [{**line, "feeder": name} for line, name in zip(lines, names)] or lines
    existing = read_drawn(tmp_path, lines, [row("s", "1000 0", open=1)], loads=[(2000, 0)])
    assert path_to(existing, "L1") == ("c b" if names == "FGG" else "a b")
    assert kinds_of(existing) == ({} if names else {"doubtful_open_point": 1})


def test_a_switch_that_is_moved_along_its_line_is_no_guess(tmp_path):
    lines = [MAIN, row("b", "1000 0, 2000 0"), row("c", "0 0, 900 500, 1000 0")]
    existing = read_drawn(tmp_path, lines, [row("s", "999.9 0", open=1)], loads=[(2000, 0)])
    assert path_to(existing, "L1") == "c b" and not existing.findings


def test_a_guess_at_an_open_switch_leaves_no_spur_dead(tmp_path):
    lines = [MAIN, row("b", "1000 0, 1500 0, 0 900, 0 0"), row("spur", "1000 0, 1000 -500")]
    existing = read_drawn(tmp_path, lines, [row("s", "1000 0", open=1)], loads=[(1000, -500)])
    assert path_to(existing, "L1") and kinds_of(existing) == {"doubtful_open_point": 1}


def test_a_regulator_bridges_its_open_bypass(tmp_path):
    switches = [row("bypass", "500 0", open="open"), row("regulator", "500 0")]
    assert path_to(read_drawn(tmp_path, [MAIN], switches), "L1") == "a#1 regulator a#2"


def test_each_breaker_on_a_substation_gets_a_feeder_and_a_stray_switch_is_named(tmp_path):
    switches = [row(name, "0 0", open=0) for name in "pq"] + [row("x", "500 9", open=1)]
    existing = read_drawn(tmp_path, [MAIN, row("b", "0 0, 0 900")], switches, [(1000, 0), (0, 900)])
    assert {path_to(existing, "L1"), path_to(existing, "L2")} in ({"p a", "q b"}, {"q a", "p b"})
    assert kinds_of(existing) == {"unplaced_switch": 1}


def test_two_feeders_on_one_pole_stay_apart_but_a_wrong_name_cuts_nothing_off(tmp_path):
    lines = [
        row("a", "0 0, 500 0", feeder="F"),
        row("b", "500 0, 500 -500", feeder="F"),
        row("c", "0 0, 400 400, 500 0", feeder="G"),
        row("d", "500 0, 1000 0", feeder="G"),
        row("e", "1000 0, 1500 0", feeder="H"),
    ]
    existing = read_drawn(tmp_path, lines, loads=[(500, -500), (1500, 0)])
    assert (path_to(existing, "L1"), path_to(existing, "L2")) == ("a b", "c d e")
    assert kinds_of(existing) == {"other_feeder": 1, "not_joined": 1}


def test_two_feeders_that_meet_end_to_end_have_an_open_point_that_is_a_guess(tmp_path):
    lines = [row("a", "0 0, 1000 0", feeder="F"), row("b", "0 0, 500 400, 1000 0", feeder="G")]
    existing = read_drawn(tmp_path, lines, [row("tie", "900 0", open=0)], [(500, 0), (500, 400)])
    assert kinds_of(existing) == {"doubtful_open_point": 1}
    assert "If a tie is closed" in existing.findings[0].text


def test_a_line_through_a_substation_is_two_feeders(tmp_path):
    existing = read_drawn(tmp_path, [row("a", "-500 0, 1000 0")], loads=[(-500, 0), (1000, 0)])
    assert (path_to(existing, "L1"), path_to(existing, "L2")) == ("a#1", "a#2")


@pytest.mark.parametrize(
    ("lines", "switches", "words"),
    [
        ([row("a", "5 5")], (), "holds no lines"),
        ([row("a", "5 5, 5 5")], (), "drawn with no length"),
        ([MAIN], [row("s", None, nodes=("m", "n"))], "only node ids, and the lines have none"),
    ],
)
def test_layers_that_cannot_be_joined_are_refused(tmp_path, lines, switches, words):
    with pytest.raises(InputError, match=words):
        read_drawn(tmp_path, lines, switches)


def test_a_line_that_is_drawn_twice_is_no_loop(tmp_path):
    existing = read_drawn(tmp_path, [MAIN, row("again", "1000 0, 0 0")])
    assert path_to(existing, "L1") == "a" and kinds_of(existing) == {"duplicate": 1}


def test_what_has_no_node_ids_joins_lines_that_have_them(tmp_path):
    lines = [
        row("a", "0 0, 500 0", nodes=("S1", "m")),
        row("b", "500 0, 1000 0", nodes=("n", "L1")),
        row("c", "800 0, 800 400"),
    ]
    switches = [row("s", "500 0", open=0), row("t", "200 0", open=0)]
    existing = read_drawn(tmp_path, lines, switches, [(1000, 0), (800, 400)])
    assert path_to(existing, "L2") == "a#1 t a#2 s b#1 c" and not existing.findings


def test_circuits_side_by_side_that_are_all_joined_are_named(tmp_path):
    # The second circuit has no source of its own, so it is joined to the first at the pole.
    lines = [row("a", "0 0, 500 0"), row("b", "500 0, 1000 0"), row("c", "500 0, 900 0, 900 300")]
    lines += [row("d", "500 0, 500 400"), row("ring", "0 0, -400 0, -400 -400, 0 -400")]
    existing = read_drawn(tmp_path, [*lines, row("back", "0 -400, 0 0")])
    finding = finding_of(existing, "shared_pole")
    assert (sorted(finding.ids), metres(finding.shape[0])) == (list("abcd"), [[500, 0]])


def test_a_closed_tie_between_two_named_feeders_is_not_opened_in_silence(tmp_path):
    lines = [row("a", "0 0, 1000 0", feeder="F"), row("b", "0 0, 0 500, 1000 0", feeder="G")]
    existing = read_drawn(tmp_path, lines, [row("tie", "1000 0", open=0)], loads=[(500, 0)])
    assert finding_of(existing, "doubtful_open_point").text.startswith("tie is closed")


def test_the_lesser_gaps_and_dead_parts_share_one_finding(tmp_path, monkeypatch):
    for module in (checks, snapping):
        monkeypatch.setattr(module, "MOST_SINGLE", 1)
    lines = [MAIN, row("b", "1000.2 0, 2000 0"), row("c", "2000.6 0, 3000 0")]
    lines += [
        row("d", "3000.4 0, 4000 0"),
        *(row(f"x{y}", f"0 {y}, 500 {y}") for y in (7e2, 8e2, 9e2)),
    ]
    existing = read_drawn(tmp_path, lines, loads=[(500, 800, 2), (500, 900)])
    dead, more_dead, gap, more_gaps = existing.findings
    assert (
        dead.ids == ("x800.0",) and "2 smaller parts: 1.00 km of line, with 1.000" in more_dead.text
    )
    assert "0.60 m" in gap.text and more_gaps.text == "2 more gaps of up to 0.40 m were closed."
    assert len(more_dead.shape) == len(more_gaps.shape) == 2
    assert {"Dead parts: 3", "Gaps that were closed: 3"} <= {
        x.split(".")[0] for x in existing.warnings
    }
    assert gc.isenabled()

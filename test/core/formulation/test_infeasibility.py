"""Each diagnosis on both sides of its limit. The limits are worked out by hand in the comments."""

import pytest

from substation_planner.core import NoFeasiblePlan, load_study, run_study
from substation_planner.core.cli.commands import main
from substation_planner.core.inputs.customers import unit_warnings
from support.problems import problem_of
from support.studies import ORIGIN, write_study

UNIT = {"mva": 20, "cost": 1e5, "outage_hours": 1, "iron_loss_kw": 1, "copper_loss_kw": 1}
WIRE = {
    "name": "w",
    "r_ohm_per_km": 0.3,
    "x_ohm_per_km": 0.4,
    "max_current_a": 300,
    "cost_per_km": 1,
}
HERE, CANDIDATE = (0, 0, "20", ""), (0, 0, "", 0)


def study(loads, sites, **network):
    limits = {"max_transformers": 1, "max_circuits": 1, "distance_factor": 1, **network}
    return {
        "loads": loads,
        "sites": sites,
        "transformers": [UNIT],
        "conductors": [WIRE],
        "network": limits,
    }


CASES = {
    # 75% of 20 MVA is 15 MVA.
    "total": (
        lambda x: study([(0, 0, x / 3)] * 3, [HERE]),
        15,
        "all sites fully built carry 15.0 MVA",
    ),
    # √3 × 20 kV × 300 A is 10.392 MVA.
    "conductor": (lambda x: study([(0, 0, x)], [HERE]), 10.392, r"more than 10\.4 MVA.* L1"),
    "substation": (
        lambda x: study([(0, 0, x)], [HERE] * 2, max_circuits=2),
        15,
        "No substation can carry more than 15.0 MVA",
    ),
    # 5% × (20 kV)² / (4 MVA × 0.5 Ω/km) is 10 km.
    "voltage": (
        lambda x: study([(x, 0, 4)], [HERE]),
        10,
        r"drop of 5\.0%: L1 \(4\.0 MVA, 10\.0 km",
    ),
    "least loading in all": (
        lambda x: study([(0, 0, 4)] * 2, [HERE] * 2, min_loading=x),
        0.2,
        r"need 8\.0 MVA between them",
    ),
    "least loading within reach": (
        lambda x: study([(0, 0, 2), (50, 0, 9)], [HERE, (50, 0, "20", "")], min_loading=x),
        0.1,
        r"S1 needs 2\.0 MVA, and can reach only 2\.0",
    ),
    "least loading of a candidate": (
        lambda x: study([(0, 0, 2)], [CANDIDATE], min_loading=x),
        0.1,
        "No site that reaches L1 has enough",
    ),
    "one part of town": (
        lambda x: study([(0, 0, x / 2)] * 2 + [(50, 0, 1)], [HERE, (50, 0, "20", "")]),
        15,
        r"L1, L2 need 15\.0 MVA\. Only S1 can supply them",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_both_sides(tmp_path, name):
    arguments, limit, words = CASES[name]
    assert run_study(load_study(write_study(tmp_path, **arguments(0.999 * limit)))).substations
    with pytest.raises(NoFeasiblePlan, match=words):
        problem_of(write_study(tmp_path, **arguments(1.001 * limit)))


def test_the_culprits_come_with_their_places(tmp_path):
    with pytest.raises(NoFeasiblePlan) as refusal:
        problem_of(write_study(tmp_path, **study([(1, 0, 4), (30, 0, 4)], [HERE])))
    assert refusal.value.places == (pytest.approx((ORIGIN[0] + 30_000, ORIGIN[1])),)


def test_a_failed_search_says_what_its_best_attempt_broke(tmp_path):
    # 27 MVA fits into 2 × 15 in total, but not as three loads of 9.
    with pytest.raises(
        NoFeasiblePlan, match=r"S\d is loaded to 90\.0%, above the limit"
    ) as refusal:
        run_study(load_study(write_study(tmp_path, **study([(0, 0, 9)] * 3, [HERE] * 2))))
    assert len(refusal.value.places) == 1


@pytest.mark.parametrize(
    ("count", "mva", "warned"),
    [
        (9, 0.49, True),
        (9, 0.51, False),
        (200, 1199, False),
        (200, 1201, True),
        (10**6, 30_001, True),
    ],
)
def test_a_total_that_suggests_a_wrong_unit(count, mva, warned):
    assert bool(unit_warnings(count, mva)) == warned


def test_check_on_the_command_line(tmp_path, capsys):
    assert main(["check", str(write_study(tmp_path, **study([(1, 0, 4)], [HERE])))]) == 0
    assert "1 customers in 1 load points, 4.000 MVA" in capsys.readouterr().out
    assert main(["check", str(write_study(tmp_path, **study([(11, 0, 4)], [HERE])))]) == 3
    assert "Add a candidate site nearer" in capsys.readouterr().err


def test_a_customer_that_is_too_large_alone_is_named_and_no_split_is_advised(tmp_path):
    loads = [(0, 0, 1), (1, 0, 60), (2, 0, 1)]
    file = write_study(tmp_path, loads, [(0, 0, "", 0)], domains={"max_mva": 3})
    with pytest.raises(
        NoFeasiblePlan, match=r"alone draw more: L2 in “loads.csv” \(60.0 MVA\)"
    ) as error:
        run_study(load_study(file))
    assert "Split" not in str(error.value)

from dataclasses import asdict

import pytest

from substation_planner.core import load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.evaluate import evaluate
from substation_planner.core.model.instance import Decisions
from substation_planner.core.model.transformers import transformer_of
from substation_planner.core.study.schema import DEFAULT_TRANSFORMERS
from substation_planner.core.workflow.prepare import prepare
from support.problems import problem_of
from support.studies import quick, write_study

WIRE = {
    "name": "w",
    "r_ohm_per_km": 0.3,
    "x_ohm_per_km": 0.4,
    "max_current_a": 200,
    "cost_per_km": 10_000,
}
UNIT = {"mva": 10, "cost": 100_000, "outage_hours": 2, "iron_loss_kw": 10, "copper_loss_kw": 100}
ROUND_FIGURES = {
    "conductors": [WIRE],
    "transformers": [UNIT],
    "network": {"distance_factor": 1, "power_factor": 0.9, "max_transformers": 2},
    "economics": {
        "years": 2,
        "interest_rate": 0.25,
        "inflation_rate": 0,
        "loss_factor": 0.5,
        "load_factor": 0.5,
        "loss_cost_per_kwh": 0.1,
        "interruption_cost_per_kwh": 1,
        "maintenance_rate": 0.1,
    },
}


def instance_of(tmp_path, loads, sites, **network):
    settings = {**ROUND_FIGURES, "network": {**ROUND_FIGURES["network"], **network}}
    return prepare(load_study(write_study(tmp_path, loads, sites, **settings)), NO_MONITOR).instance


def test_the_five_costs_match_a_sum_done_on_paper(tmp_path):
    # A = 0.8 + 0.64 = 1.44. The feeder is 4 km, and loses 1000 × 4² × 4 × 0.3 / 20² = 48 kW.
    # Loading is 0.4048. The feeder is down 1.2 h a year, and the substation 2 h.
    plan = run_study(
        quick(write_study(tmp_path, [(1, 3, 4)], [(0, 0, "", 50_000)], **ROUND_FIGURES))
    )
    assert asdict(plan.costs) == pytest.approx(
        {
            "substations": 171_600,  # 150,000 × (1 + 1.44 × 0.1)
            "feeders": 40_000,
            "feeder_losses": 30_274.56,  # 1.44 × 8760 × 0.5 × 0.1 × 48
            "transformer_losses": 22_949.5697,  # 1261.44 × (10 + 0.5 × 100 × 0.4048²)
            "interruptions": 8_293.6899,  # 1.44 × 0.5 × 900 × 4 × (3.2 − 2.4 / 8760)
            "total": 273_117.8195,
        },
        abs=1e-3,
    )


@pytest.mark.parametrize(
    ("load", "circuits"),
    [((0, 1, 6.92), 1), ((0, 1, 6.94), 2), ((0, 9.99, 4), 1), ((0, 10.01, 4), 2)],
    ids=["199.8 A", "200.3 A", "4.995% drop", "5.005% drop"],
)
def test_a_second_circuit_is_added_just_past_a_limit(tmp_path, load, circuits):
    settings = {**ROUND_FIGURES, "conductors": [{**WIRE, "cost_per_km": 1e6}]}
    prepared = prepare(
        load_study(write_study(tmp_path, [load], [(0, 0, "10", "")], **settings)), NO_MONITOR
    )
    evaluation = evaluate(prepared.instance, Decisions({0: ()}, (0,)))
    assert (evaluation.connections[0].circuits, evaluation.violations) == (circuits, ())
    assert problem_of(tmp_path / "study.json").cost[0, 0] == pytest.approx(
        circuits * 1e6 * load[1], rel=0.03
    )


def test_a_straight_line_is_shorter_than_a_grid(tmp_path):
    instance = instance_of(
        tmp_path, [(3, 4, 1)], [(0, 0, "10", "")], distance="euclidean", distance_factor=1.2
    )
    assert instance.length_km.tolist() == [[pytest.approx(6)]]


@pytest.mark.parametrize(
    ("added", "supplier", "words"),
    [
        ({0: ()}, (0, 0), "S1 is loaded to 80.2%, above the limit of 75%"),
        ({0: (10,), 1: (10,)}, (0, 0), "S2 is loaded to 0.0%, below the least loading of 10%"),
        ({0: (10, 10)}, (0, 0), "S1 has more than 2 transformers"),
        ({0: (12,)}, (0, 0), "S1 adds a transformer that is not in the catalogue"),
        ({1: (10, 10)}, (1, 1), "S1 exists, and must stay in service"),
        ({0: ()}, (0, 1), "L2 is given to S2, which is not in service"),
        ({0: (), 2: (10,)}, (0, 2), "No conductor carries load point L2 from S3"),
    ],
)
def test_each_broken_constraint_is_found(tmp_path, added, supplier, words):
    sites = [(0, 0, "10", ""), (2, 0, "", 0), (40, 0, "", 0)]
    instance = instance_of(tmp_path, [(1, 0, 4), (0, 1, 4)], sites, min_loading=0.1)
    (violation,) = evaluate(instance, Decisions(added, supplier)).violations
    assert words in violation.text


@pytest.mark.parametrize(("mva", "figures"), [(37.5, (1.1, 17, 133)), (7.5, (1.3, 5, 36))])
def test_an_unlisted_size_takes_its_figures_from_the_catalogue(mva, figures):
    unit = transformer_of(mva, DEFAULT_TRANSFORMERS)
    assert (unit.outage_hours, unit.iron_loss_kw, unit.copper_loss_kw) == pytest.approx(figures)

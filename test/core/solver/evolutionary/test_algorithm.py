import math

import pytest

from substation_planner.core import NoFeasiblePlan, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import prepare
from support.exhaustive import optimum, random_study
from support.studies import CASES, quick, write_study


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6])
def test_it_finds_the_optimum_that_exhaustive_search_finds(tmp_path, seed):
    study = quick(
        write_study(tmp_path, **random_study(seed, loads=6)), generations=60, method="paper"
    )
    best = optimum(prepare(study, NO_MONITOR).instance)
    assert best < math.inf
    assert run_study(study).costs.total == pytest.approx(best, rel=1e-9)


def test_the_seed_and_the_generations_decide_the_plan():
    one, same, other = (
        run_study(quick(CASES / "town-60/study.json", method="paper", seed=s)) for s in (7, 7, 8)
    )
    assert (one.assignment, one.substations) == (same.assignment, same.substations)
    assert one.assignment != other.assignment
    assert (one.solver.generations, one.solver.stopped) == (3, "generations")


def test_the_expert_makes_early_plans_far_cheaper():
    study = CASES / "town-60/study.json"
    blind = run_study(quick(study, method="paper", expert_rate=0, selection_rate=0)).costs.total
    for rates in ({"expert_rate": 0}, {"selection_rate": 0}):
        assert run_study(quick(study, method="paper", **rates)).costs.total < 0.9 * blind


def test_a_plan_that_breaks_a_limit_is_never_a_result(tmp_path):
    # 21 MVA fits into 2 × 11.25 in total, but not as three loads of 7.
    sites = [(0, 0, "15", ""), (1, 0, "15", "")]
    file = write_study(
        tmp_path, [(0, 1, 7), (1, 1, 7), (2, 1, 7)], sites, network={"max_transformers": 1}
    )
    with pytest.raises(NoFeasiblePlan, match=r"S\d is loaded to 9\d.\d%, above the limit of 75%"):
        run_study(quick(file, method="paper"), tmp_path / "out")
    assert not (tmp_path / "out").exists()

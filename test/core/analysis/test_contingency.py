"""Firm capacity, and the outage check."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import LinearConstraint, milp

from substation_planner.core import NoFeasiblePlan, load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.evaluate import evaluate
from substation_planner.core.model.given_plan import GivenPlan
from substation_planner.core.model.instance import Decisions
from substation_planner.core.solver.assignment.load_transfer import UNSERVED, restore
from substation_planner.core.workflow.prepare import prepare
from support.exhaustive import optimum, random_study
from support.problems import every_assignment
from support.studies import quick, write_study


@pytest.mark.parametrize(("mva", "is_broken"), [(22.4, False), (22.6, True)])
def test_the_check_covers_firm_capacity(tmp_path, mva, is_broken):
    # Without the 30, 1.2 × 15 MVA must carry 80% of the load, so the load is at most 22.5 MVA.
    network = {"firm": {"emergency_loading": 1.2, "transfer_share": 0.2}}
    file = write_study(tmp_path, [(0, 0, mva)], [(0, 0, "15+30", "")], network=network)
    violations = evaluate(
        prepare(load_study(file), NO_MONITOR).instance, Decisions({0: ()}, (0,))
    ).violations
    assert ["Without its largest unit S1 carries 18.0 MVA" in x.text for x in violations] == [
        True
    ] * is_broken


@pytest.mark.parametrize("seed", range(400, 406))
def test_firm_capacity_against_exhaustive_search(tmp_path, seed):
    arguments = random_study(seed, loads=4)
    firm = {"emergency_loading": 1.1, "transfer_share": 0.3 * (seed % 2)}
    arguments["network"].update(max_transformers=3, firm=firm)
    study = quick(write_study(tmp_path, **arguments), generations=25)
    best = optimum(prepare(study, NO_MONITOR).instance)
    if best == math.inf:
        with pytest.raises(NoFeasiblePlan):
            run_study(study)
        return
    plan, without = run_study(study), replace(study, network=replace(study.network, firm=None))
    assert plan.lower_bound <= best == pytest.approx(plan.costs.total)
    assert plan.cost_without_firm == pytest.approx(optimum(prepare(without, NO_MONITOR).instance))


@pytest.mark.parametrize("seed", range(30))
def test_restoration_equals_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    demand, room = rng.uniform(1, 6, 7), rng.uniform(0, 9, 3)
    weight = np.where(rng.random((3, 7)) < 0.25, np.inf, demand * rng.uniform(1, 1.05, (3, 7)))
    every = every_assignment(4, 7)
    fits = np.all([np.where(every == i, weight[i], 0).sum(axis=1) <= room[i] for i in range(3)], 0)
    supplier, cut_short = restore(demand, weight, room, np.indices((3, 7))[0])
    assert not cut_short
    assert all(weight[site, supplier == site].sum() <= room[site] for site in range(3))
    assert demand[supplier != UNSERVED].sum() == pytest.approx(((every < 3) @ demand)[fits].max())


def most_served(demand, capacity_use, room):
    """The optimum of the same multiple knapsack problem, by scipy's integer programming."""
    sites, loads = capacity_use.shape
    once = LinearConstraint(np.tile(np.eye(loads), sites), 0, 1)
    fits = LinearConstraint(block_diag(*capacity_use), 0, room)
    best = milp(-np.tile(demand, sites), integrality=1, bounds=(0, 1), constraints=[once, fits])
    return -best.fun


def test_a_restoration_search_that_is_cut_short_comes_close_to_the_optimum():
    # Twenty loads are too many to try every way. Each site has room for about 4.5 of them.
    shares = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        demand, room = rng.integers(10, 60, 20) / 10, rng.integers(140, 180, 3) / 10 + 0.05
        capacity_use = np.tile(demand, (3, 1))
        taker, _ = restore(demand, capacity_use, room, np.indices((3, 20))[0])
        assert all(demand[taker == site].sum() <= room[site] for site in range(3))
        shares.append(demand[taker != UNSERVED].sum() / most_served(demand, capacity_use, room))
    assert 0.97 < min(shares) <= max(shares) < 1 + 1e-9
    assert np.mean(shares) > 0.985


def test_an_outage_worked_out_by_hand(tmp_path):
    # S1 carries 9 + 8 + 4 MVA on 2 × 15. S2 has 15 − 10 MVA to spare, and S3 is out of reach.
    loads = [(0, 0, 9), (0, 0, 8), (0, 0, 4), (0.1, 0, 10), (90, 0, 1)]
    sites = [(0, 0, "15+15", ""), (0.1, 0, "15", ""), (90, 0, "30", "")]
    pins = {"L1": "S1", "L2": "S1", "L3": "S1", "L4": "S2"}
    file = write_study(tmp_path, loads, sites, pins=pins, network={"max_transformers": 1})
    unit, whole = run_study(quick(file)).outages[:2]
    assert (unit.lost, unit.kept_mva + sum(unit.picked_up_mva.values()), unit.dark_mva) == (
        "unit",
        13,
        8,
    )
    assert (whole.kept_mva, whole.picked_up_mva, whole.dark_mva) == (0, {"S2": 4}, 17)


@pytest.mark.parametrize("seed", [1, 2, 3, 5])
def test_a_plans_outages_equal_exhaustive_search_by_the_check(tmp_path, seed):
    study = quick(write_study(tmp_path, **random_study(seed, loads=6)), generations=10)
    plan, instance = run_study(study), prepare(study, NO_MONITOR).instance
    decisions = GivenPlan.of(plan).decisions(instance)
    capacity = dict(zip(decisions.added_mva, (row.capacity_mva for row in plan.substations)))
    for site, outage in zip(capacity, plan.outages[1::2]):
        mine, least = [j for j, i in enumerate(decisions.assignment) if i == site], math.inf
        for takers in itertools.product([-1, *(capacity.keys() - {site})], repeat=len(mine)):
            supplier = np.array(decisions.assignment)
            supplier[mine] = takers
            moved = evaluate(instance, replace(decisions, assignment=tuple(supplier.tolist())))
            fits = all(moved.substations[i].load_mva <= mva for i, mva in capacity.items())
            if fits and all(feeder.within_limits for feeder in moved.connections):
                least = min(least, instance.demand_mva[supplier == -1].sum())
        assert outage.dark_mva == pytest.approx(least)

import pytest

from substation_planner.core.analysis.switching_plans import SwitchingPlans
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.restoration import CLOSE, LINE_FAULT, OPEN, SwitchingPlan
from substation_planner.core.outputs.tables.switching_tables import switching_tables
from support.drawn_lines import traced
from support.drawn_networks import changed
from support.rings import existing, ring, with_devices
from support.switch_states import tied_network


def plan_of(case, section):
    return SwitchingPlans(case[0], evaluate_network(*case)).of_line(section)


def texts(plan):
    return [step.text for step in plan.steps]


def test_a_fault_is_cleared_isolated_and_backfed():
    plan = plan_of(ring(), "p-q")
    assert texts(plan) == [
        "A-p at A trips",
        "Open p-q at p, to isolate the fault",
        "Open p-q at q, to isolate the fault",
        "Close A-p at A again",
        "Close q~s",
    ]
    assert (plan.interrupted, plan.interrupted_mva, plan.dark) == (("p", "q"), 2, ())
    assert plan.loading == pytest.approx(3.035 / 3.464, rel=1e-3)
    assert plan.lowest_voltage_pu == pytest.approx(1 - 0.0025 * 6.08, abs=1e-4)


def test_the_bay_stays_open_after_a_fault_of_the_first_section():
    plan = plan_of(ring(), "A-p")
    assert texts(plan)[1:] == ["Open A-p at p, to isolate the fault", "Open p-q", "Close q~s"]
    assert (plan.dark, plan.dark_mva, plan.dark_customers, plan.is_least) == (("p",), 1, 10, True)


def test_healthy_load_is_moved_before_its_feeder_takes_more():
    case = existing("A-p B-q q-r p~q C-s r~s", {"p": 2, "q": 1, "r": 2})
    assert texts(plan_of(case, "A-p"))[2:] == ["Open q-r", "Close r~s", "Close p~q"]


def test_devices_clear_and_isolate_a_fault():
    assert texts(plan_of(with_devices(), "b-r")) == [
        "p-a trips",
        "Open q-b, to isolate the fault",
        "Open r-c, to isolate the fault",
        "Close p-a again",
        "Close t~u",
    ]
    fused = plan_of(with_devices(), "f-s")
    assert (texts(fused), fused.interrupted, fused.loading) == (["q-f trips"], ("f", "s"), None)
    for name in ("q-b", "t~u"):
        assert plan_of(with_devices(), name) == SwitchingPlan(LINE_FAULT, name)


@pytest.mark.parametrize("seed", range(8))
def test_no_step_closes_a_loop_and_the_last_leaves_dark_what_the_plan_says(seed):
    instance, network = tied_network(seed, points=10, ties=5)
    plans = SwitchingPlans(instance, checked := evaluate_network(instance, network))
    for line, section in enumerate(network.sections[:10]):
        plan, state = plans.of_line(section.id), changed(network, section.id, is_open=True)
        for step in (x for x in plan.steps if x.action in (OPEN, CLOSE)):
            state = changed(state, step.section, is_open=step.action == OPEN)
            assert not len(traced(state).loops)
        assert {network.nodes[x].id for x in traced(state).dead} - {"D"} == set(plan.dark)
        assert plan.dark_mva == pytest.approx(checked.faults.dark_mva[line])


def test_no_breaker_is_closed_again_where_a_loop_may_still_feed_the_fault():
    loop = "A-p p-a:switch a-q q-b:switch b-r r-p"
    instance, network = existing(f"{loop} B-s", dict.fromkeys("pqrs", 0.5), True)
    checked = evaluate_network(instance, network)
    plans = list(SwitchingPlans(instance, checked).of_every_line(int))
    assert [x.failed for x in plans if x.steps] == ["B-s"]
    assert [x.failed for x in plans if x.is_least] == ["B-s"]
    # A switch or a line may be the one at which the tracing finds the loop closed.
    *on_loop, last = (row[3] for row in switching_tables(plans, checked, {}).steps.rows)
    assert len(on_loop) == len(plans) - 1 >= 3
    assert set(on_loop) == {"no steps, as the feeder holds a loop"} and last == "trips"

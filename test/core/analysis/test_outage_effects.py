"""What a switching plan does to each load, against a walk through the network after its steps."""

import pytest
from pytest import approx

from substation_planner.core.analysis.outage_effects import (
    BACKFED,
    DARK,
    MOVED,
    RECLOSED,
    effects_of,
)
from substation_planner.core.analysis.substation_outages import SubstationOutages
from substation_planner.core.analysis.switching_plans import SwitchingPlans
from substation_planner.core.evaluation.standing_network import evaluate_as_it_stands
from support.outages_by_hand import random_case
from support.rings import with_devices


def last_tie_of_each_lit_node(network, plan):
    closed = {x.id for x in network.sections if not x.is_open}
    for step in plan.steps:
        (closed.add if step.action in ("close", "reclose") else closed.discard)(step.section)
    ties = {step.section for step in plan.steps if step.action == "close"}
    tie_of = {x.id: None for x in network.nodes if x.kind == "substation"}
    for node in (queue := list(tie_of)):
        for line in (x for x in network.sections if x.id in closed):
            for near, far in ((line.from_node, line.to_node), (line.to_node, line.from_node)):
                if near == node and far not in tie_of:
                    tie_of[far] = line.id if line.id in ties else tie_of[near]
                    queue.append(far)
    return tie_of


@pytest.mark.parametrize("seed", range(4))
def test_the_steps_alone_light_what_the_plan_says_over_the_ties_that_are_named(seed):
    instance = random_case(seed, has_switches=seed % 2)
    network = instance.existing.network
    checked = evaluate_as_it_stands(instance, network)
    outages = SubstationOutages(instance, checked)
    plans = [*SwitchingPlans(instance, checked).of_every_line(lambda: None)]
    plans += [of(name) for name in "ABC" for of in (outages.of_unit, outages.of_substation)]
    mva = {x.id: abs(x.power) for x in network.nodes}
    assert any(step.action == "close" for plan in plans for step in plan.steps)
    for plan in plans:
        effects, tie_of = effects_of(checked, plan), last_tie_of_each_lit_node(network, plan)
        assert effects.loads[DARK].mva == approx(sum(mva[x] for x in mva if x not in tie_of))
        out = sum(effects.loads[fate].mva for fate in (RECLOSED, BACKFED, DARK))
        assert out == approx(plan.interrupted_mva)
        for tie, pickup in effects.pickups.items():
            assert pickup.load.mva == approx(sum(mva[x] for x in tie_of if tie_of[x] == tie))
        over_ties = sum(mva[x] for x in tie_of if tie_of[x])
        assert effects.loads[BACKFED].mva + effects.loads[MOVED].mva == approx(over_ties)


def test_a_fault_between_switches_keeps_their_zone_dark_with_its_fused_spur():
    instance, network = with_devices()
    checked = evaluate_as_it_stands(instance, network)
    (line,) = (x.id for x in checked.network.sections if (x.from_node, x.to_node) == ("a", "q"))
    effects = effects_of(checked, SwitchingPlans(instance, checked).of_line(line))
    fates = {
        x.id: fate for x, fate in zip(checked.network.nodes, effects.nodes) if x.power and fate
    }
    assert fates == {"q": DARK, "s": DARK, "r": BACKFED, "t": BACKFED}
    assert [x.load.customers for x in effects.pickups.values()] == [20]

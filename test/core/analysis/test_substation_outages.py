from dataclasses import replace

import pytest
from pytest import approx

from substation_planner.core import Cancelled
from substation_planner.core.analysis.substation_outages import SubstationOutages
from substation_planner.core.common.progress import NO_MONITOR, Monitor
from substation_planner.core.evaluation.standing_network import evaluate_as_it_stands
from substation_planner.core.model.network import (
    JUNCTION,
    SUBSTATION,
    SUPPLY_POINT,
    Network,
    Node,
    Section,
)
from substation_planner.core.model.restoration import CLOSE
from substation_planner.core.model.site import Site
from substation_planner.core.study.assumptions import FirmCapacity
from support.drawn_networks import changed, instance_with_lines
from support.outages_by_hand import LOADING, Switchings, random_case


def street(*more_sections, more_nodes=()):
    """A supplies 3, 2 and 1 MVA in a row, and B 1 MVA. The tie leads from the last to B's."""
    loads = {"P1": 3, "P2": 2, "P3": 1, "Q": 1}
    nodes = [Node(x, SUBSTATION, 0, 0) for x in "AB"]
    nodes += [Node(x, SUPPLY_POINT, 0, 0, mva, 10 * mva) for x, mva in loads.items()]
    ends = {"a1": ("A", "P1"), "a2": ("P1", "P2"), "a3": ("P2", "P3"), "b1": ("B", "Q")}
    sections = [Section(x, *pair, "thick", 0.01, circuits=2) for x, pair in ends.items()]
    return Network({}, (*nodes, *more_nodes), (*sections, *more_sections))


TIE = Section("tie", "P3", "Q", "thick", 0.01, is_open=True)


def outages_of(network, a=(10, 3.5), b=(10,), firm=None, monitor=NO_MONITOR, **design):
    instance = instance_with_lines(
        network, sites=(Site("A", "A", 0, 0, a), Site("B", "B", 0, 0, b))
    )
    instance = replace(
        instance,
        network=replace(instance.network, firm=firm),
        design=replace(instance.design, **design),
    )
    return SubstationOutages(instance, evaluate_as_it_stands(instance, network), monitor)


def figures(outage):
    return outage.kept_mva, outage.picked_up_mva, outage.dark_mva, outage.ties, outage.cut_short


def test_a_lost_substation_is_isolated_before_a_tie_is_closed():
    outages = outages_of(street(TIE))
    plan = outages.of_substation("A")
    assert [x.text for x in plan.steps] == ["Open a1 at A, to isolate the fault", "Close tie"]
    assert (plan.interrupted, plan.interrupted_customers, plan.dark) == (("P1", "P2", "P3"), 60, ())
    assert plan.loading == approx(6 / (3**0.5 * 10 * 0.4), rel=1e-3)
    assert figures(outages.summaries()[1]) == (0, {"B": 6}, 0, 1, False)


def test_without_a_tie_all_of_a_lost_substation_stays_dark():
    whole = outages_of(street()).summaries()[1]
    assert (*figures(whole), whole.dark_customers) == (0, {}, 6, 0, False, 60)


def test_a_substation_with_one_unit_is_lost_with_it():
    unit, whole = outages_of(street(TIE)).summaries()[2:]
    assert figures(unit) == figures(whole) == (0, {"A": 1}, 0, 1, False)


def test_a_unit_that_is_not_missed_needs_no_switching():
    outages = outages_of(street(TIE), a=(10, 10))
    assert (outages.of_unit("A").steps, outages.of_unit("A").interrupted) == ((), ())
    assert figures(outages.summaries()[0]) == (6, {}, 0, 1, False)


def test_the_emergency_loading_of_firm_capacity_comes_first():
    def is_carried(**settings):
        return not outages_of(street(), **settings).summaries()[0].dark_mva

    assert is_carried(emergency_loading=1.8) and not is_carried(emergency_loading=1.7)
    assert is_carried(firm=FirmCapacity(1.8))
    assert not is_carried(firm=FirmCapacity(1.7), emergency_loading=1.8)


def test_a_dead_line_is_a_tie_only_if_it_leads_to_another_substation():
    first, second = replace(TIE, to_node="J"), replace(TIE, id="on", from_node="J")
    junction = [Node("J", JUNCTION, 0, 0, is_existing=True)]
    assert outages_of(street(first, more_nodes=junction)).summaries()[1].ties == 0
    assert outages_of(street(first, second, more_nodes=junction)).summaries()[1].ties == 1


def test_what_a_closed_loop_leaves_dark_is_only_an_upper_limit():
    whole = outages_of(changed(street(TIE), "tie", is_open=False)).summaries()[1]
    assert whole.ties == 1 and whole.dark_mva > 0 and whole.cut_short


def test_a_weakened_substation_moves_what_it_can_and_sheds_the_least():
    # B has room for 1.5 MVA more, so it takes P3. A can carry P1, and not P2 as well.
    outages = outages_of(street(TIE), b=(2.5,))
    assert figures(outages.summaries()[0]) == (3, {"B": 1}, 2, 1, False)
    assert outages.of_unit("A").dark == ("P2",)


@pytest.mark.parametrize(
    "network",
    [
        street(Section("loop", "A", "P3", "thick", 0.01)),
        changed(street(), "a2", conductor="unknown"),
    ],
)
def test_feeders_that_cannot_be_shed_in_part_never_overload_the_units_that_are_left(network):
    unit = outages_of(network).summaries()[0]
    assert unit.kept_mva <= 3.5 and unit.kept_mva + unit.dark_mva == approx(6) and unit.cut_short


def test_joined_feeders_are_not_shed_by_opening_one_of_their_bays():
    plan = outages_of(street(Section("loop", "A", "P3", "thick", 0.01))).of_unit("A")
    assert ({x.section for x in plan.steps}, plan.dark_mva) == ({"a1", "loop"}, 6)


def test_it_can_be_cancelled():
    with pytest.raises(Cancelled):
        outages_of(street(TIE), monitor=Monitor(should_cancel=lambda: True)).summaries()


@pytest.mark.parametrize("has_switches", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_small_networks_equal_an_exhaustive_search(seed, has_switches):
    instance = random_case(seed, has_switches)
    network = instance.existing.network
    outages = SubstationOutages(instance, evaluate_as_it_stands(instance, network))
    by_hand, sections = Switchings(network, has_switches), {x.id: x for x in network.sections}
    for site in instance.sites:
        others = {x.id: LOADING * sum(x.installed_mva) for x in instance.sites if x != site}
        weakened = {**others, site.id: LOADING * min(site.installed_mva)}
        plans = outages.of_unit(site.id), outages.of_substation(site.id)
        for plan, most_mva in zip(plans, (weakened, others)):
            assert plan.is_least
            assert plan.dark_mva == approx(by_hand.least_dark(site.id, most_mva), abs=1e-9)
            closed = {x for x in network.sections if not x.is_open}
            for step in plan.steps:
                (closed.add if step.action == CLOSE else closed.remove)(sections[step.section])
                assert by_hand.feeders(closed, "ABC") is not None, "The step closes a loop."
            assert by_hand.dark_mva(closed, site.id, most_mva) == approx(plan.dark_mva, abs=1e-9)

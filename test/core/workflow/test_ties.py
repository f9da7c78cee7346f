"""The search for ties, against networks whose best ties are worked out by hand.

A km of line fails 0.1 times a year, and what stays dark waits 10 hours more. So a MW below a km of
line costs 1,000 in the study's one year. At 10 kV, thin carries 3.46 MVA and thick 6.93 MVA.
"""

from dataclasses import replace

import pytest
import shapely

from substation_planner.core.common.deadline import now
from substation_planner.core.common.errors import Cancelled, NoFeasiblePlan
from substation_planner.core.common.progress import NO_MONITOR, Monitor
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.geography.section_routes import SectionRoutes
from substation_planner.core.inputs.context_layers import ContextLayers
from substation_planner.core.model.network import Section, is_new_tie
from substation_planner.core.solver.feeders.effort import Effort
from substation_planner.core.workflow.given_network import with_study_routes
from substation_planner.core.workflow.ties import with_ties
from support.designs import designed, random_town
from support.grown_networks import outgrown_town
from support.tied_networks import drawn, tie_instance, two_spurs
from support.works import switched, with_sections


def tied(instance, network, monitor=NO_MONITOR, layers=None):
    routes = SectionRoutes(instance, layers or ContextLayers())
    effort = Effort(None, None, now, monitor.stop_requested)
    return with_ties(instance, routes, [evaluate_network(instance, network)], effort, monitor)[0]


def ties(checked):
    return {
        "".join(sorted(x.from_node + x.to_node)) for x in checked.network.sections if is_new_tie(x)
    }


def conductors(checked):
    return sorted(x.conductor for x in checked.network.sections)


@pytest.mark.parametrize(("tie_cost", "saved"), [(7900, 100), (8100, 0)])
def test_a_tie_is_built_if_it_costs_less_than_the_interruptions_that_it_saves(tie_cost, saved):
    # 3 MW lie below 3 km, which makes 9,000. The tie's km costs 1,000.
    network = two_spurs(1.5)
    instance = tie_instance(network, "economic", 10_000, tie_cost=tie_cost)
    found = tied(instance, network)
    assert ties(found) == ({"PQ"} if saved else set())
    assert evaluate_network(instance, network).costs.total - found.costs.total == pytest.approx(
        saved
    )


@pytest.mark.parametrize(
    ("thick_per_km", "kinds"), [(2000, ["thick", "thick", "thin"]), (4000, ["thin"] * 2)]
)
def test_a_tie_comes_with_the_thicker_lines_that_it_needs_if_both_pay(thick_per_km, kinds):
    # It saves 12,000, and costs 2,000. Both lines must then carry 4 MW, for 6,000 or 18,000 more.
    network = two_spurs(2)
    instance = tie_instance(network, "economic", thick_per_km=thick_per_km)
    assert conductors(tied(instance, network)) == kinds


def test_a_tie_that_does_not_pay_is_dropped_with_the_thickness_that_it_needed():
    ring = two_spurs(2, "thick", ("P", "Q", "thin", 1, "open"))
    found = tied(tie_instance(ring, "economic", thick_per_km=4000), ring)
    assert conductors(found) == ["thin", "thin"]


def test_a_dark_part_is_split_between_two_neighbours_if_neither_can_take_it_all():
    network = drawn(
        [("P", 0, 3, 1.5), ("Q", 0, 3.1, 1.5), ("U", -0.2, 3, 1.2), ("V", 0.2, 3.1, 1.2)],
        [
            ("A", "P", "thin", 3),
            ("P", "Q", "thin", 0.1),
            ("A", "U", "thin", 3.1),
            ("A", "V", "thin", 3.2),
        ],
    )
    instance = tie_instance(network, "all", 1e6, emergency_loading=1.25, max_bays=3)
    found = tied(instance, network)
    assert not found.violations and len(found.feeders) == 3 and len(ties(found)) == 2
    assert found.costs.lines < 10_000


def test_a_lone_feeder_gets_a_standby_line_unless_its_load_may_stay_dark():
    network = drawn([("P", 3, 0, 1)], [("A", "P", "thin", 3)])
    found = tied(tie_instance(network, "all"), network)
    assert not found.violations and ties(found) == {"AP"} and found.costs.bays == 2 * 7000
    assert not ties(tied(tie_instance(network, "all", max_spur_mva=1), network))
    assert tied(tie_instance(network, "all", max_bays=1), network).violations


def test_a_substation_gets_a_transformer_if_it_could_not_take_the_backfeed():
    network = drawn(
        [("P", 10, 0, 3), ("Q", 10.1, 0, 2), ("R", 20, 1, 5.4)],
        [("A", "P", "thick", 10), ("B", "Q", "thick", 9.9), ("B", "R", "thick", 1)],
        [("A", 0, 0), ("B", 20, 0)],
    )
    instance = tie_instance(network, "all", emergency_voltage_drop=0.2, bay_cost=1e6, max_bays=3)
    found = tied(instance, network)
    assert not found.violations and found.network.changes["B"].added == (10,)


def test_no_tie_crosses_a_barrier():
    network = two_spurs(1)
    wall = ContextLayers(barriers=shapely.linestrings([[(0, 1000), (0, 4000)]]))
    assert ties(tied(tie_instance(network, "all"), network, layers=wall)) == {"AP", "AQ"}


def test_switching_alone_builds_no_tie():
    today = two_spurs(1, existing=True)
    assert not ties(designed(tie_instance(today, "economic", works="switching"), 1).best)
    with pytest.raises(NoFeasiblePlan, match=r"(?s)leaves as much as 1\.000 MVA.*only moves open"):
        designed(tie_instance(today, "all", works="switching"), 1)


def test_load_that_no_switch_parts_from_a_fault_is_refused_with_the_spur_that_would_do():
    today = drawn(
        [("P", 1, 0, 0.4), ("J", 1, 0, 0), ("Q", 2, 0, 0.123)],
        [("A", "P", "thin", 1), ("P", "J", "", 0), ("J", "Q", "thin", 1)],
        existing=True,
    )
    with pytest.raises(
        NoFeasiblePlan, match=r"(?s)No switch.*repair: P\. .*to 0\.4 MVA"
    ) as refusal:
        designed(tie_instance(today, "all", max_spur_mva=0.2, bay_cost=1e6), 1)
    assert (1000, 0) in refusal.value.places
    best = designed(tie_instance(today, "all", max_spur_mva=0.4, bay_cost=1e6), 1).best
    assert best.faults.dark_mva.max() <= 0.4


def test_the_spur_that_is_advised_also_holds_if_the_plan_opens_no_line():
    today = drawn(
        [("P", 1, 0, 0.4), ("Q", 2, 0, 0.3), ("J", 2, 0, 0)],
        [("A", "P", "thin", 1), ("P", "Q", "thin", 1), ("Q", "J", "", 0)],
        existing=True,
    )
    planned = with_sections(switched(today, "PQ"), Section("N1", "A", "Q", "thin", 2))
    (violation,) = tied(tie_instance(today, "all"), planned).violations
    assert "Up to 0.400 MVA" in violation.text and "to 0.7 MVA" in violation.remedy


def test_a_stop_keeps_the_given_network_unless_that_fails_and_a_cancel_raises():
    network, stop = two_spurs(1), Monitor(should_stop=lambda: True)
    assert tied(tie_instance(network, "economic"), network, stop).network == network
    assert ties(tied(tie_instance(network, "all"), network, stop)) == {"PQ"}
    with pytest.raises(Cancelled):
        tied(tie_instance(network, "all"), network, Monitor(should_cancel=lambda: True))


@pytest.mark.parametrize(("town", "seed", "spur"), [(random_town, 3, 0), (outgrown_town, 2, 1.6)])
def test_any_town_gets_ties_that_pass_the_check_on_the_study_s_routes(town, seed, spur):
    instance, layers = town(seed)
    radial = designed(instance, generations=1, layers=layers).best
    for backfeed in ("economic", "all"):
        design = replace(instance.design, backfeed=backfeed, tie_cost=100, max_spur_mva=spur)
        own = replace(instance, design=design)
        routes, effort = SectionRoutes(own, layers), Effort(None, 1, now)
        (found,) = with_ties(own, routes, [radial], effort, NO_MONITOR)
        assert not evaluate_network(own, found.network).violations
        assert with_study_routes(own, routes, found.network, NO_MONITOR) == (found.network, [])
        assert backfeed == "all" or found.costs.total < radial.costs.total


def test_a_second_way_among_existing_lines_goes_on_from_the_earlier_plan():
    instance = tie_instance(two_spurs(1, existing=True), "all")
    first = designed(instance, 1).best
    # One km joins P and Q. It is closed and an existing line opened, which needs no new switch.
    assert first.costs.lines + first.costs.switches + first.costs.bays == pytest.approx(1000)
    stop = Monitor(should_stop=lambda: True)
    assert designed(instance, 1, monitor=stop, start=first.network).best.network == first.network

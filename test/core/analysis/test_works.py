"""The list of works. At 10 kV a thin line of 200 A carries 3.46 MVA, and costs 1,000 for a km."""

from dataclasses import replace

import numpy as np
import pytest

from substation_planner.core.analysis.needless_works import without_needless_works
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import (
    JUNCTION,
    SUBSTATION,
    SUPPLY_POINT,
    ExistingNetwork,
    Node,
    Section,
)
from substation_planner.core.model.site import RETIRED, Site
from substation_planner.core.study.assumptions import LeadYears
from support.drawn_networks import (
    changed,
    instance_with_lines,
    random_network,
    two_existing_feeders,
)
from support.works import plan_of, replaced, switched, with_sections

C = Node("C", SUBSTATION, 3000, 1000)
PLOT = Site("C", "Plot", C.x, C.y, site_cost=9000)


def town(**mva):
    """The two feeders with other demands. A–P1–P2 is North, and B–P3–J is South."""
    today = two_existing_feeders()
    nodes = (replace(x, power=mva.get(x.id, x.power)) for x in today.nodes)
    return replace(today, nodes=tuple(nodes))


def with_plot(today):
    instance = instance_with_lines(today)
    return replace(instance, sites=(*instance.sites, PLOT))


def from_the_plot(today, added=(10,)):
    feeder = Section("n", "C", "P2", "thick", 1)
    return with_sections(switched(today, "s2"), feeder, nodes=[C], C=Change(added))


def test_a_network_that_is_kept_has_no_works():
    plan = plan_of(instance_with_lines(town()), town())
    assert (plan.works, plan.budget, plan.investment) == ((), (), 0)
    assert plan.without_works == plan.with_works
    assert plan.with_works.is_within_limits


def test_a_moved_open_point_is_one_work_that_names_the_overload_it_cures():
    today = town(P1=2.5, P2=1.5, P3=0.1)
    plan = plan_of(instance_with_lines(today), switched(today, "tie", "s2"), (0.5, 0.8, 0.9, 1))
    (work,) = plan.works
    assert (work.kind, work.close, work.open, work.cost) == ("switching", ("tie",), ("s2",), 0)
    assert (work.substation, work.feeder, work.x, work.y) == ("B", "South", 3000, 0)
    assert work.description == "Close switch tie, and open line s2."
    # 4 MVA and 2.6% of loss are 119% of 3.46 MVA, and 0.9 of that is the first over 100%.
    assert work.reason == (
        "It takes 1.50 MVA from feeder North (without works 119% loaded in 2032, and over a limit "
        "from 2031). Without it, feeder North would be 118.6% loaded."
    )
    assert (plan.without_works.overloaded_km, plan.with_works.overloaded_km) == (1, 0)


def test_an_opened_line_is_said_to_have_no_switch_only_if_the_study_has_switches():
    today = town()
    instance = replace(instance_with_lines(today), existing=ExistingNetwork(today, True))
    (work,) = plan_of(instance, switched(today, "tie", "s2")).works
    assert work.description == "Close switch tie, and open line s2 (no switch on record)."


def test_replaced_spans_in_a_row_are_one_work_and_take_no_bay():
    today = town(P2=4)
    network = replaced(today, "thick", "s1", "s2", "s3")
    north, south = plan_of(instance_with_lines(today), network).works
    assert (north.sections, north.length_km, north.cost) == (("new s1", "new s2"), 3, 9000)
    assert north.description == "Replace 3.0 km of thin with thick, from H to P2 (s1 and s2)."
    assert north.reason.startswith(
        "Without works it is 123% loaded in 2030, and over its limit alr"
    )
    # 1 MVA is 57.7 A and the resistance falls by 0.38 Ω, which saves 3.85 kW at 219 USD for each.
    assert south.cost == 3000
    assert south.reason == (
        "The plan would keep its limits of loading and voltage without it. It saves 843 USD of "
        "line losses and interruptions, at present value."
    )


def test_a_replacement_for_load_that_the_plan_brings_says_so():
    today = town(P2=2, P3=2)
    network = replaced(switched(today, "tie", "s2"), "thick", "s3")
    replacement, _ = plan_of(instance_with_lines(today), network).works
    assert replacement.reason == "Without it, feeder South would be 119.9% loaded."


def test_a_new_feeder_has_its_bay_and_its_opening_and_a_connection_stands_apart():
    late = Node("P4", SUPPLY_POINT, 3500, 0, 0.5, 1)
    today = with_sections(town(), nodes=[late])
    network = with_sections(from_the_plot(today), Section("c", "P4", "P2", "thin", 0.5))
    plan = plan_of(with_plot(today), network)
    assert [(x.number, x.description, x.cost) for x in plan.works] == [
        (1, "Build Plot with 10 MVA.", 59_000),
        (2, "Add a bay at Plot, and lay 1.0 km of thick to P2. Open line s2.", 3700),
        (3, "Connect P4 with 500 m of thin from P2.", 500),
    ]
    assert (
        plan.works[0].reason == "It takes 2.0 MVA from Site A and 0.5 MVA that has no supply today."
    )
    assert plan.investment == 63_200 == plan.costs.substations + plan.costs.feeders
    assert (plan.without_works.unsupplied_points, plan.without_works.running_cost) == (1, None)


def test_a_move_within_one_substation_is_not_said_to_relieve_it():
    today = changed(town(P1=0.1), "s3", from_node="A")
    instance = instance_with_lines(today)
    instance = replace(instance, network=replace(instance.network, max_loading=0.2))
    (work,) = plan_of(instance, switched(today, "tie", "s2")).works
    assert work.reason.startswith("It takes 2.00 MVA from feeder North. ")


def test_a_feeder_without_a_name_keeps_its_number_when_another_bay_is_opened():
    lines = (replace(x, feeder_name="") for x in changed(town(), "s3", from_node="A").sections[1:])
    today = changed(replace(town(), sections=tuple(lines)), "s1", from_node="A")
    (work,) = plan_of(instance_with_lines(today), switched(today, "tie", "s1")).works
    assert work.feeder == "A-2"
    assert work.reason.startswith("It takes 2.00 MVA from feeder A-1.")


def test_works_that_no_limit_needs_and_that_do_not_pay_are_taken_out():
    today = town(P1=2.5, P2=1.5, P3=0.1)
    instance, needed = instance_with_lines(today), switched(today, "tie", "s2")
    checked = evaluate_network(instance, replaced(needed, "thick", "s3"))
    assert without_needless_works(instance, checked, lambda: None).network == needed


def test_an_open_point_that_is_moved_for_no_gain_goes_back():
    instance = instance_with_lines(town())
    instance = replace(instance, network=replace(instance.network, failures_per_km_year=0))
    checked = evaluate_network(instance, switched(town(), "tie", "s4"))
    assert without_needless_works(instance, checked, lambda: None).network == town()


def test_a_loop_in_the_data_is_opened_first():
    today = switched(town(), "tie")
    first, _ = plan_of(instance_with_lines(today), replaced(town(), "thick", "s3")).works
    assert (first.description, first.close) == ("Open switch tie.", ())
    assert "loop in today's data" in first.reason


def test_a_retired_substation_hands_its_load_over_before_it_goes():
    today = town()
    instance = instance_with_lines(today)
    instance = replace(
        instance, sites=(instance.sites[0], replace(instance.sites[1], rule=RETIRED))
    )
    nodes = (replace(x, kind=JUNCTION, is_existing=True) if x.id == "B" else x for x in today.nodes)
    network = replace(switched(today, "tie", "s3"), nodes=tuple(nodes), changes={"A": Change()})
    switching, retirement = plan_of(instance, network).works
    assert switching.reason == "It takes 1.00 MVA from feeder South, as Site B is retired."
    assert (retirement.kind, retirement.description) == ("retirement", "Retire Site B.")


def test_a_new_substation_and_its_feeder_wait_until_todays_line_is_full():
    today = town(P1=2.5, P2=1.5)
    plan = plan_of(with_plot(today), from_the_plot(today), (0.5, 0.6, 0.8, 0.9, 1), is_staged=True)
    assert [work.year for work in plan.works] == [3, 3]
    assert [stage.assignment["P2"] for stage in plan.stages] == ["A", "A", "C", "C"]
    assert [(x.spending, x.at_risk_mva) for x in plan.stages] == [
        (0, 0),
        (0, 0),
        (59_000, 0),
        (0, 0),
    ]
    at_a = [row.load_mva for row in plan.headroom if row.substation == "A"]
    assert at_a == pytest.approx([2.4, 3.2, 2.25, 2.5], rel=0.03)


def test_load_is_not_moved_early_to_where_it_would_call_for_a_new_substation():
    today = town(P1=1.5, P2=1.5, P3=1.5)
    # North can take P3 only once it has given P2 to the plot, and nothing is overloaded before.
    network = with_sections(from_the_plot(today), Section("more", "P1", "P3", "thin", 1))
    plan = plan_of(with_plot(today), switched(network, "s3"), (0.9, 0.9, 0.9, 1), is_staged=True)
    assert {work.year for work in plan.works} == {3}
    assert [x.at_risk_mva for x in plan.stages] == [0, 0, 0]


def test_a_lead_time_leaves_the_load_above_the_lines_rating_at_risk():
    today, lead = town(P1=2.5, P2=1.5), LeadYears(new_site=3)
    plan = plan_of(with_plot(today), from_the_plot(today), (1, 1, 1, 1, 1), True, lead)
    assert [work.year for work in plan.works] == [3, 3]
    # The head of North carries 4.107 MVA.
    assert [x.at_risk_mva for x in plan.stages] == pytest.approx([0.643, 0.643, 0, 0], abs=0.005)


def test_a_transformer_waits_for_its_own_limit_although_its_lines_are_needed_sooner():
    today = town(P3=9)
    network = with_sections(replaced(today, "thick", "s3"), B=Change((10,)))
    network = replace(
        network, sections=tuple(replace(x, circuits=1 + bool(x.replaces)) for x in network.sections)
    )
    instance = instance_with_lines(today)
    instance = replace(instance, network=replace(instance.network, max_loading=0.75))
    plan = plan_of(instance, network, (0.2, 0.3, 0.5, 0.9, 1), is_staged=True)
    assert [(x.kind, x.year) for x in plan.works] == [("replacement", 2), ("transformer", 3)]
    assert plan.works[1].reason.endswith(
        "may carry 7.5 MVA. Without works it is over that from 2032."
    )


def rearranged(seed):
    """Random feeders with ties, and a random radial network of those lines and of new ones."""
    random, today = np.random.default_rng(seed), random_network(seed, 40)
    ids = [node.id for node in today.nodes]
    pairs = [random.choice(ids, 2, replace=False).tolist() for _ in range(16)]
    more = [Section(f"T{n}", *ends, "thick", 1.5, is_open=True) for n, ends in enumerate(pairs)]
    lines = tuple(replace(x, is_existing=True) for x in (*today.sections, *more[:8]))
    closed = forest(sorted((*lines, *more[8:]), key=lambda x: random.random() + 0.3 * x.is_open))
    sections = (
        replace(x, is_open=x.id not in closed)
        for x in (*lines, *more[8:])
        if x.is_existing or x.id in closed
    )
    network = replace(today, sections=tuple(sections))
    renewed = [x for x in sorted(closed) if x.startswith("L") and random.random() < 0.2]
    return replace(today, sections=lines), replaced(network, "thick", *renewed)


def forest(sections):
    """The ids of the sections that, taken in turn, close no loop and join no two substations."""
    leader, taken = {"S1": "S0", "S2": "S0"}, set()
    for section in sections:
        ends = [section.from_node, section.to_node]
        while any(end in leader for end in ends):
            ends = [leader.get(end, end) for end in ends]
        if ends[0] != ends[1]:
            leader[ends[0]] = ends[1]
            taken.add(section.id)
    return taken


@pytest.mark.parametrize("seed", range(12))
def test_done_in_their_order_the_works_keep_all_supplied_and_give_the_plan_at_its_cost(seed):
    today, network = rearranged(seed)
    plan = plan_of(instance_with_lines(today), network)
    sections = {x.replaces or x.id: x for x in network.sections}
    old = {x.id: name for name, x in sections.items()}
    closed = {x.id for x in today.sections if not x.is_open}
    for work in plan.works:
        if work.kind != "replacement":
            closed |= {old[x] for x in (*work.sections, *work.close)}
            closed -= {old[x] for x in work.open}
        assert len(forest(sections[name] for name in closed)) == len(closed) == 40
    assert closed == {name for name, x in sections.items() if not x.is_open}
    built = sorted(x.id for x in network.sections if not x.is_existing)
    assert sorted(x for work in plan.works for x in work.sections) == built
    assert sum(work.cost for work in plan.works) == pytest.approx(plan.costs.feeders, rel=1e-12)
    assert plan.investment == pytest.approx(plan.costs.feeders, rel=1e-12)

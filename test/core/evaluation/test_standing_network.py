from dataclasses import replace

import pytest

from substation_planner.core.evaluation.standing_network import evaluate_as_it_stands
from substation_planner.core.model.network import SUPPLY_POINT, Node, Section
from substation_planner.core.model.site import RETIRED
from support.drawn_networks import changed, instance_with_lines, two_existing_feeders

TODAY = two_existing_feeders()


def texts(network):
    return [x.text for x in evaluate_as_it_stands(instance_with_lines(network), network).violations]


def test_the_rules_of_a_plan_do_not_bind_it():
    instance = instance_with_lines(TODAY, pins={0: 1})
    instance = replace(
        instance,
        sites=tuple(replace(site, rule=RETIRED) for site in instance.sites),
        network=replace(instance.network, min_loading=0.5),
    )
    assert evaluate_as_it_stands(instance, TODAY).violations == ()


def test_only_demand_without_supply_is_a_violation():
    new = (Node("N1", SUPPLY_POINT, 9, 9, 0.3 + 0.4j), Node("N2", SUPPLY_POINT, 9, 8))
    assert texts(replace(changed(TODAY, "s1", is_open=True), nodes=TODAY.nodes + new)) == [
        "Supply points with 2.000 MVA lie on lines that no substation supplies: P2.",
        "Supply points with 0.500 MVA are not yet connected to a line: N1.",
    ]


def test_an_unknown_conductor_in_a_loop_is_not_taken_for_too_much_load():
    network = changed(changed(TODAY, "tie", is_open=False), "s1", conductor="zinc")
    assert [text[:25] for text in texts(network)] == ["The network is not radial"]


@pytest.mark.parametrize("ends", [("A", "P1"), ("P1", "A"), ("B", "P1"), ("J", "P2"), ("A", "B")])
def test_a_loop_is_a_violation_and_its_power_still_adds_up(ends):
    extra = Section("extra", *ends, "thin", 9, is_existing=True)
    network = replace(TODAY, sections=(*TODAY.sections, extra))
    result = evaluate_as_it_stands(instance_with_lines(network), network)
    assert [x.text[:25] for x in result.violations] == ["The network is not radial"]
    loss_kw = sum(feeder.loss_kw for feeder in result.feeders)
    assert loss_kw == pytest.approx(result.sections.loss_kw.sum())
    assert sum(x.load_mva for x in result.substations.values()) == pytest.approx(3 + loss_kw / 1000)

import math
from dataclasses import asdict, replace

import pytest

from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import JUNCTION, Network, Node, Section
from substation_planner.core.model.site import EXCLUDED, REQUIRED, RETIRED, Site
from substation_planner.core.study.assumptions import FirmCapacity
from support.drawn_networks import instance_for, two_feeders

NETWORK = two_feeders()
INSTANCE = instance_for(NETWORK)
# At 10 kV, P MW at the end of R ohms has a voltage v with v (1 - v) = P R / 100.
AT_P2, AT_P3 = (0.5 + math.sqrt(0.25 - mw * ohms / 100) for mw, ohms in ((2, 1.5), (1, 0.25)))
LOAD_A, LOAD_B = 2 / AT_P2, 1 / AT_P3


def limits(**changes):
    return replace(INSTANCE, network=replace(INSTANCE.network, **changes))


def design(**changes):
    return replace(INSTANCE, design=replace(INSTANCE.design, **changes))


def site_a(**changes):
    return replace(INSTANCE, sites=(replace(INSTANCE.sites[0], **changes), INSTANCE.sites[1]))


def with_site(site):
    return replace(INSTANCE, sites=(*INSTANCE.sites, site))


def s2(**changes):
    first, second, third = NETWORK.sections
    return replace(NETWORK, sections=(first, replace(second, **changes), third))


def p2(**changes):
    return replace(NETWORK, nodes=(replace(NETWORK.nodes[0], **changes), *NETWORK.nodes[1:]))


def plus(*sections, nodes=()):
    return replace(NETWORK, nodes=NETWORK.nodes + nodes, sections=NETWORK.sections + sections)


def changing(site, added, removed=()):
    return replace(NETWORK, changes={site: Change(added, removed)})


def test_costs_and_reliability_worked_out_by_hand():
    result = evaluate_network(INSTANCE, NETWORK)
    assert result.violations == ()
    unserved_mwh = 0.5 * (2 * 0.9 + 1 * 0.3)
    terms = {
        "substations": 0,
        "bays": 1400,
        "lines": 5000,
        "switches": 0,
        "line_losses": 876 * 0.25 * 1000 * (LOAD_A + LOAD_B - 3),
        "transformer_losses": 876 * (20 + 0.25 * (LOAD_A**2 + LOAD_B**2)),
        "interruptions": 2000 * (unserved_mwh + 0.5 * 3 * 2),
    }
    assert asdict(result.costs) == pytest.approx({**terms, "total": sum(terms.values())})
    assert asdict(result.reliability) == pytest.approx(
        {
            "saifi": (40 * 0.3 + 60 * 0.1) / 100,
            "saidi_hours": (10 * 0.5 + 30 * 0.9 + 60 * 0.3) / 100,
            "unserved_mwh": unserved_mwh,
        }
    )


def test_the_figures_of_nodes_sections_feeders_and_substations():
    result = evaluate_network(INSTANCE, NETWORK)
    assert result.nodes.voltage_pu == pytest.approx([AT_P2, 1, (2 + AT_P2) / 3, 1, AT_P3])
    assert result.nodes.distance_km == pytest.approx([3, 0, 1, 0, 1])
    amps = [100 * mva / math.sqrt(3) for mva in (LOAD_A, LOAD_A, LOAD_B / 2)]
    assert result.sections.current_a == pytest.approx(amps)
    assert 200 * result.sections.loading == pytest.approx(amps)
    first, second = result.feeders
    assert (first.id, first.head, first.supply_points, first.customers) == ("A-1", 0, 2, 40)
    assert (first.load_mva, first.length_km, first.cost) == pytest.approx((LOAD_A, 3, 3700))
    assert (second.id, second.lowest_voltage_pu) == ("B-1", pytest.approx(AT_P3))
    assert result.substations["A"].worst_drop == pytest.approx(1 - AT_P2)


def test_a_substation_sums_the_complex_power_of_its_bays():
    nodes = (replace(NETWORK.nodes[2], power=3), replace(NETWORK.nodes[0], x=1000, power=4j))
    lines = tuple(Section(node.id, "A", node.id, "thin", 0) for node in nodes)
    network = Network({}, (NETWORK.nodes[1], *nodes), lines)
    result = evaluate_network(instance_for(network), network)
    assert result.substations["A"].load_mva == pytest.approx(5)


def test_new_sites_replacement_and_maintenance_are_priced():
    a, b = INSTANCE.sites
    instance = replace(
        limits(replace_units=True),
        economics=replace(INSTANCE.economics, maintenance_rate=0.1, removal_cost=400),
        sites=(a, replace(b, installed_mva=(), site_cost=7000, hv_cost=3000)),
    )
    network = replace(NETWORK, changes={"A": Change((20,), (10,)), "B": Change((10,))})
    result = evaluate_network(instance, network)
    assert result.violations == ()
    assert result.costs.substations == pytest.approx(1.1 * 140_000 + 400)


def test_crossings_junctions_and_ties_are_priced():
    instance = replace(INSTANCE, crossing_cost=11)
    spur = Section("s4", "P3", "J", "thin", 1, circuits=2, crossings=3)
    tie = Section("s5", "J", "A", "thick", 5, is_open=True)
    result = evaluate_network(instance, plus(spur, tie, nodes=(Node("J", JUNCTION, 5000, 0),)))
    assert (result.costs.lines, result.costs.bays) == (5000 + 2033 + 15_000, 2100)
    assert result.costs.switches == 5000 + 8000
    assert result.feeders[1].cost == 700 + 2000 + 2033 + 5000


def test_the_supply_points_own_transformers_count():
    before = evaluate_network(INSTANCE, NETWORK).reliability
    after = evaluate_network(design(transformer_failures_per_year=0.02), NETWORK).reliability
    assert after.saifi - before.saifi == pytest.approx(0.02)
    assert after.saidi_hours - before.saidi_hours == pytest.approx(0.2)
    assert after.unserved_mwh - before.unserved_mwh == pytest.approx(0.2 * 3 * 0.5)


def test_a_higher_busbar_voltage_makes_room_for_a_drop():
    instance = limits(max_voltage_drop=0.02, source_voltage_pu=1.02)
    assert evaluate_network(instance, NETWORK).violations == ()


EXPORTING, HEAVY = p2(power=-2), p2(power=20)
TIGHT = limits(max_voltage_drop=0.02).network
BROKEN = [
    (limits(max_voltage_drop=0.03), NETWORK, "A-1 the voltage falls to 3.10% below", "P2"),
    (instance_for(EXPORTING, network=TIGHT), EXPORTING, "rises", "P2"),
    (limits(source_voltage_pu=1.051), NETWORK, "busbar voltage of 1.051", "A B"),
    (design(max_feeder_loading=0.5), NETWORK, "limit of 50%. The worst is section s", "P1 P2"),
    (instance_for(HEAVY, network=limits(max_loading=2).network), HEAVY, "not converge", "P1 P2"),
    (INSTANCE, plus(Section("x", "P2", "P3", "thin", 3)), "not radial", "A P1 P2 P3 B"),
    (INSTANCE, replace(NETWORK, sections=NETWORK.sections[1:]), "supply points: P2, P1", "P1 P2"),
    (INSTANCE, plus(nodes=(Node("J", JUNCTION, 0, 0),)), "these junctions: J", "J"),
    (INSTANCE, Network({}, NETWORK.nodes[:4], NETWORK.sections[:2]), "leaves out", "P3"),
    (INSTANCE, plus(Section("x", "P2", "P3", "thin", 3, is_open=True)), "new ties", "P2 P3"),
    (INSTANCE, plus(Section("x", "P2", "Q", "thin", 3)), "no route", "P2 Q"),
    (INSTANCE, plus(Section("x", "P2", "P3", "thin", math.inf)), "no route", "P2 P3"),
    (INSTANCE, s2(conductor="gold"), "no conductor named 'gold'", "P1 P2"),
    (INSTANCE, s2(circuits=3), "between 1 and 2 circuits: s2", "P1 P2"),
    (INSTANCE, s2(circuits=0), "between 1 and 2 circuits: s2", "P1 P2"),
    (INSTANCE, s2(crossings=1), "cross a barrier", "P1 P2"),
    (INSTANCE, s2(length_km=1.999), "shorter than the distance", "P1 P2"),
    (INSTANCE, s2(id="s1"), "sections have the same id", "A P1 P2"),
    (INSTANCE, p2(power=1.9), "demand or the customers", "P2"),
    (INSTANCE, p2(customers=1), "demand or the customers", "P2"),
    (INSTANCE, p2(x=2999), "do not stand where", "P2"),
    (INSTANCE, p2(kind=JUNCTION), "not the sites or supply points", "P2"),
    (design(max_bays=1), s2(to_node="A", length_km=3), "Site A needs 2 bays", "A"),
    (limits(max_loading=0.2), NETWORK, "Site A is loaded to 20.6%", "A"),
    (limits(min_loading=0.15), NETWORK, "Site B is loaded to 10.0%", "B"),
    (limits(firm=FirmCapacity()), changing("A", (10,)), "largest unit Site B", "B"),
    (INSTANCE, changing("A", (20,), (10,)), "study does not allow", "A"),
    (INSTANCE, changing("C", (20,)), "not in the network: C", "C"),
    (site_a(rule=RETIRED), NETWORK, "is retired", "A"),
    (site_a(rule=EXCLUDED), changing("A", (10,)), "is excluded", "A"),
    (site_a(installed_mva=()), NETWORK, "with no transformer", "A"),
    (with_site(Site("C", "C", 0, 9, rule=REQUIRED)), NETWORK, "is required", "C"),
    (with_site(Site("C", "C", 0, 9, (10,))), NETWORK, "must stay in service", "C"),
    (replace(INSTANCE, pins={0: 1, 2: 1}), NETWORK, "pinned to Site B", "P2"),
]  # fmt: skip


@pytest.mark.parametrize(
    ("instance", "network", "words", "nodes"), BROKEN, ids=[x[2] for x in BROKEN]
)
def test_each_broken_limit_is_named_once_with_its_nodes(instance, network, words, nodes):
    result = evaluate_network(instance, network)
    (violation,) = result.violations
    assert words in violation.text
    assert sorted(violation.nodes) == sorted(nodes.split())
    assert math.isfinite(result.costs.total)


def test_an_empty_network_is_judged_too():
    result = evaluate_network(INSTANCE, Network({}, (), ()))
    assert [x.nodes for x in result.violations] == [("P2", "P1", "P3"), ("A",), ("B",)]
    assert result.costs.total == 0

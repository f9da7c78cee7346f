import math
from dataclasses import replace

import pytest

from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.instance import Change
from substation_planner.core.model.network import JUNCTION, Node, Section
from substation_planner.core.model.site import RETIRED
from substation_planner.core.outputs.formats.network_json import read_network, write_network
from support.drawn_networks import CONDUCTORS, changed, instance_with_lines, two_existing_feeders

TODAY = two_existing_feeders()
INSTANCE = instance_with_lines(TODAY)
REPLACED = changed(TODAY, "s1", id="r1", is_existing=False, replaces="s1", conductor="thick")


def plus(*sections, nodes=(), network=TODAY):
    return replace(network, nodes=network.nodes + nodes, sections=network.sections + sections)


def design(**changes):
    return replace(INSTANCE, design=replace(INSTANCE.design, **changes))


def test_what_exists_costs_nothing_and_a_device_has_no_impedance():
    result = evaluate_network(INSTANCE, TODAY)
    assert result.violations == ()
    assert (result.costs.bays, result.costs.lines, result.costs.switches) == (0, 0, 0)
    # At 10 kV, P MW at the end of R ohms has a voltage v with v (1 - v) = P R / 100.
    voltages = [0.5 + math.sqrt(0.25 - mw * ohms / 100) for mw, ohms in ((2, 1.5), (1, 0.5))]
    assert [x.lowest_voltage_pu for x in result.feeders] == pytest.approx(voltages)
    assert [(x.id, x.cost) for x in result.feeders] == [("North", 0), ("South", 0)]


def test_a_replacement_pays_its_line_but_no_bay_or_tie():
    network = changed(REPLACED, "s4", id="r4", is_existing=False, replaces="s4", is_open=True)
    network = changed(network, "s3", id="r3", is_existing=False, replaces="s3", crossings=1)
    result = evaluate_network(INSTANCE, network)
    assert result.violations == ()
    assert (result.costs.bays, result.costs.lines, result.costs.switches) == (0, 7000, 0)


def test_a_feeder_keeps_its_name_when_open_points_move_and_a_new_bay_gets_a_number():
    moved = changed(changed(TODAY, "tie", is_open=False), "s2", is_open=True)
    assert [x.id for x in evaluate_network(INSTANCE, moved).feeders] == ["North", "South"]
    network = plus(Section("n", "A", "P2", "thin", 3), network=changed(TODAY, "s2", is_open=True))
    result = evaluate_network(INSTANCE, network)
    assert [(x.id, x.cost) for x in result.feeders] == [("North", 0), ("South", 0), ("A-2", 3700)]
    assert (result.violations, result.costs.bays) == ((), 700)


@pytest.mark.parametrize(("name", "ids"), [("North", ["A-1", "B-1"]), ("", ["North", "B-1"])])
def test_a_name_that_is_not_clear_is_not_used(name, ids):
    today = changed(changed(TODAY, "s3", feeder_name=name), "s4", feeder_name=name)
    assert [x.id for x in evaluate_network(instance_with_lines(today), today).feeders] == ids


def test_a_retired_substation_stays_as_a_dead_junction():
    a, b = INSTANCE.sites
    instance = replace(INSTANCE, sites=(a, replace(b, rule=RETIRED)))
    network = changed(changed(TODAY, "tie", is_open=False), "s3", is_open=True)
    nodes = [replace(x, kind=JUNCTION, is_existing=True) if x.id == "B" else x for x in TODAY.nodes]
    instance = replace(instance, network=replace(instance.network, max_voltage_drop=0.2))
    assert evaluate_network(instance, replace(network, nodes=tuple(nodes))).violations == ()


OBSOLETE = replace(INSTANCE, conductors=tuple(replace(x, obsolete=True) for x in CONDUCTORS))
SWITCHING = design(works="switching")
STRANGER = Node("X", JUNCTION, 0, 9, is_existing=True)


@pytest.mark.parametrize(
    ("instance", "network", "words"),
    [
        (INSTANCE, changed(TODAY, "s1", conductor="thick"), "differ from the study's"),
        (INSTANCE, changed(TODAY, "s1", length_km=0.9), "differ from the study's"),
        (INSTANCE, changed(TODAY, "s4", to_node="P2", is_open=True), "no such line"),
        (INSTANCE, plus(replace(TODAY.sections[1], is_open=True), network=REPLACED), "no such"),
        (INSTANCE, replace(TODAY, sections=TODAY.sections[:-1]), "are left out: tie"),
        (INSTANCE, changed(REPLACED, "r1", length_km=0.9), "than the lines that they replace"),
        (INSTANCE, changed(TODAY, "tie", is_existing=False, replaces="tie"), "only a line can"),
        (INSTANCE, changed(TODAY, "link", is_open=True), "links that have no switch: link"),
        (INSTANCE, changed(TODAY, "s2", is_open=True), "these supply points: P2"),
        (INSTANCE, plus(nodes=(STRANGER,)), "have none there: X"),
        (replace(INSTANCE, existing=None), TODAY, "no such line"),
        (OBSOLETE, REPLACED, "that is obsolete: r1."),
        (SWITCHING, REPLACED, "these sections are built: r1."),
        (SWITCHING, replace(TODAY, changes={"A": Change((10,))}), "are changed at A."),
        (design(max_bays=1), plus(Section("n", "A", "P2", "thin", 3)), "needs 2 bays"),
    ],
)
def test_violations(instance, network, words):
    assert any(words in x.text for x in evaluate_network(instance, network).violations)


def test_network_json_keeps_what_exists(tmp_path):
    write_network(evaluate_network(INSTANCE, REPLACED), "EPSG:32639", tmp_path)
    assert read_network(tmp_path, 1).network == REPLACED
    text = (tmp_path / "network.json").read_text()
    assert '"id": "tie", "from": "P2", "to": "J", "conductor": null, "length_km": 0.0' in text

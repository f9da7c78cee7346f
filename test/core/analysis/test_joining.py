from dataclasses import replace

from pytest import approx

from substation_planner.core import load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.standing_network import evaluate_as_it_stands
from substation_planner.core.model.network import SUPPLY_POINT, Node, Section
from substation_planner.core.workflow.connect_load import LoadConnector
from substation_planner.core.workflow.prepare import prepare
from support.lines import CONDUCTORS, course, edit_study, study_with_lines
from support.studies import ORIGIN, quick, write_layer

PLACE = ORIGIN + (2000, 1500)  # 500 m north of L3


def ask(file, mva, year=0):
    connector = LoadConnector(prepare(load_study(file), NO_MONITOR), None)
    return connector.joinings(*PLACE, mva, connector.years[year])


def test_the_nearest_node_of_each_feeder_is_priced_against_a_new_feeder(tmp_path):
    found = ask(study_with_lines(tmp_path), 2)
    assert [(x.node.id, x.feeder, x.obstacle) for x in found] == [
        ("L3", "A", ""),
        ("L4", "B", ""),
        ("S1", "", ""),
    ]
    assert [x.cost for x in found] == approx([0.55 * 20_000, 1.65 * 20_000, 3.85 * 20_000 + 70_000])


def test_a_full_feeder_is_passed_over_and_says_what_stops_it(tmp_path):
    # A carries 3 MVA of its 6.93, and B carries 2.
    first, _, last = ask(study_with_lines(tmp_path), 4.5)
    assert (first.node.id, last.node.id, last.obstacle, last.at) == ("L4", "L3", "rating", "A1")


def test_the_substation_stops_every_way(tmp_path):
    found = ask(study_with_lines(tmp_path, conductor="thick"), 6.5)
    assert {(x.obstacle, x.at) for x in found} == {("capacity", "S1")}


def test_the_voltage_calls_for_a_thicker_line_or_a_node_further_up(tmp_path):
    # L3 lies 0.9% down. A load of 2 MW adds 0.3% for each km of thin line, and 0.1% of thick.
    def best(drop):
        limits = {"voltage_kv": 20, "max_voltage_drop": drop, "max_circuits": 1}
        found = ask(study_with_lines(tmp_path / str(drop), network=limits), 2)
        return next((x.node.id, x.line.conductor) for x in found if x.feeder == "A")

    assert [best(x) for x in (0.021, 0.0195, 0.018)] == [
        ("L3", "thin"),
        ("L3", "thick"),
        ("L2", "thick"),
    ]


def test_growth_bays_barriers_and_obsolete_conductors_count(tmp_path):
    file = study_with_lines(
        tmp_path,
        feeder_design={"max_bays": 2},
        conductors=[{**CONDUCTORS[0], "obsolete": True}, CONDUCTORS[1]],
        barriers={"source": write_layer(tmp_path / "river.gpkg", [course((1.8, 0.5), (3, 0.5))])},
    )
    found = {x.feeder: x for x in ask(edit_study(file, "customers", growth_rate=0.1), 2)}
    assert (found["A"].obstacle, found["A"].year, found[""].obstacle) == ("rating", 6, "bays")
    assert (found["B"].node.id, found["B"].line.conductor, found["B"].obstacle) == (
        "J",
        "thick",
        "",
    )


def test_on_a_plan_its_lines_and_its_transformers_take_the_load(tmp_path):
    study = quick(study_with_lines(tmp_path, 2, new_load=True))
    prepared = prepare(study, NO_MONITOR)
    today, planned = LoadConnector(prepared, None), LoadConnector(prepared, run_study(study))
    place = ORIGIN + (2500, -1100)  # beside L6, which the plan connects
    assert all(x.obstacle for x in today.joinings(*place, 1.5, today.years[1]))
    best = planned.joinings(*place, 1.5, today.years[1])[0]
    assert (best.node.id, best.obstacle) == ("L6", "")
    too_soon = planned.joinings(*place, 1.5, today.years[0])
    assert all(x.obstacle for x in too_soon) and too_soon[0].year == 0


def test_ipatinga_s_answers_pass_the_check_of_the_whole_network(data):
    prepared = prepare(load_study(data / "ipatinga/study.json"), NO_MONITOR)
    connector, network = LoadConnector(prepared, None), prepared.today_network.network
    x, y, mva = network.nodes[3000].x + 150, network.nodes[3000].y, 4
    fitting = [x for x in connector.joinings(x, y, mva, connector.years[0]) if not x.obstacle]
    assert len(fitting) > 2
    for way in fitting:
        line = Section("new", way.node.id, "load", way.line.conductor, way.km, way.line.circuits)
        nodes = (*network.nodes, Node("load", SUPPLY_POINT, x, y, mva))
        joined = replace(network, nodes=nodes, sections=(*network.sections, line))
        checked = evaluate_as_it_stands(prepared.designed_for, joined)
        feeder = checked.feeders[checked.nodes.feeder[-1]]
        assert not checked.violations
        assert (way.loading, way.lowest_pu) == approx((feeder.loading, feeder.lowest_voltage_pu))
        assert way.cost == approx(checked.costs.lines + checked.costs.bays)

import json
import math
from dataclasses import replace

import pytest

from substation_planner.core import load_study
from substation_planner.core.common.errors import Cancelled
from substation_planner.core.common.progress import NO_MONITOR, Monitor
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.network import Section
from substation_planner.core.model.restoration import Switching
from substation_planner.core.outputs.formats.network_json import read_network, write_network
from substation_planner.core.workflow.prepare import prepare
from support.drawn_networks import changed
from support.rings import LONG_SPUR, existing, ring, with_devices
from support.studies import network_referee


def by_id(records, figures):
    return {x.id: round(figure, 9) for x, figure in zip(records, figures.tolist()) if figure}


def dark(instance, network, restoration=None):
    return by_id(network.sections, evaluate_network(instance, network, restoration).faults.dark_mva)


def hours(instance, network):
    return by_id(network.nodes, evaluate_network(instance, network).nodes.hours_per_year)


def test_a_tie_takes_what_it_can_and_the_rest_waits_for_the_repair():
    instance, network = ring()
    checked = evaluate_network(instance, network)
    assert checked.faults.switching["A-p"] == Switching(("q~s",), ("p-q",))
    assert checked.faults.switching["p-q"] == Switching(("q~s",))
    assert dark(instance, network) == {"A-p": 1, "B-r": 1} and checked.faults.is_least.all()
    assert hours(instance, network) == {"p": 1.1, "q": 0.2, "r": 1.1, "s": 0.2}
    assert vars(checked.reliability) == pytest.approx(
        {"saifi": 0.2, "saidi_hours": 0.65, "unserved_mwh": 1.3}
    )


@pytest.mark.parametrize("excess, is_restored", [(-1e-5, True), (1e-5, False)])
def test_a_close_call_is_decided_by_the_power_flow(excess, is_restored):
    # At the full rating, the two lines' resistance takes its share of the 10 kV.
    mva = math.sqrt(3) * 10 * 0.2
    mw = mva * (1 - 0.5 * mva / 100) * (1 + excess)
    assert ("A-p" not in dark(*existing("A-p B-j j~p", {"p": mw}))) == is_restored


@pytest.mark.parametrize(
    "sections, loads, switching",
    [
        ("A-p p-q p~B q~C", {"p": 2, "q": 2}, (("p~B", "q~C"), ("p-q",))),
        ("A-p B-q p~j j-k k~q", {"p": 1, "q": 1}, (("p~j", "k~q"), ())),
        ("A-p B-q q-r p~q C-s r~s", {"p": 2, "q": 1, "r": 2}, (("p~q", "r~s"), ("q-r",))),
    ],
    ids=["split", "dead run", "healthy load moved"],
)
def test_all_is_restored_by_several_operations(sections, loads, switching):
    instance, network = existing(f"{sections} {LONG_SPUR}", loads)
    assert evaluate_network(instance, network).faults.switching["A-p"] == Switching(*switching)
    assert "A-p" not in dark(instance, network)


def test_a_feeder_that_stays_over_its_limit_restores_nothing():
    assert dark(*existing("A-p p-q B-r q~r", {"p": 3.6, "q": 0.1}))["p-q"] == 0.1


def test_no_tie_at_a_feeder_with_a_loop_is_used():
    instance, network = existing("A-p B-q q-r r-B p~q", dict.fromkeys("pqr", 0.1))
    assert dark(instance, network)["A-p"] == 0.1
    assert not evaluate_network(instance, network).faults.is_least[:2].any()


def test_a_second_way_for_all_is_a_limit():
    (violation,) = evaluate_network(*ring(backfeed="all", max_spur_mva=0.9)).violations
    assert "1.000 MVA dark" in violation.text and "A-p, B-r" in violation.text
    assert not evaluate_network(*ring(backfeed="all", max_spur_mva=1)).violations
    assert not evaluate_network(*ring(0.5, backfeed="all")).violations


def test_only_devices_switch_where_the_study_has_them():
    instance, network = with_devices()
    faults = evaluate_network(instance, network).faults
    interrupted = {"h-p": 2.5, "a-q": 2, "b-r": 2, "c-t": 2, "f-s": 0.5, "B-u": 0.5}
    assert by_id(network.sections, faults.interrupted_mva) == interrupted
    assert dark(instance, network) == dict.fromkeys(interrupted, 0.5) | {"a-q": 1}
    expected = {"p": 1, "q": 1.3, "r": 1.3, "s": 2.3, "t": 1.3, "u": 1}
    assert expected.items() <= hours(instance, network).items()


def test_new_and_opened_lines_switch_beside_the_devices():
    instance, today = existing("A-h:breaker h-p p-q q-r B-s", dict.fromkeys("pqrs", 0.5), True)
    network = changed(today, "q-r", is_open=True)
    network = replace(network, sections=(*network.sections, Section("new", "s", "r", "thin", 1)))
    assert dark(instance, network) == {"h-p": 1, "p-q": 1, "B-s": 0.5}
    assert evaluate_network(instance, network).faults.switching["new"] == Switching(("q-r",))


@pytest.mark.parametrize(
    "case, restoration, words, dark_mva",
    [
        (ring(), {"A-p": Switching(("q~s",))}, "loads a line to as much as 117.", None),
        (ring(emergency_voltage_drop=0.01), {"p-q": Switching(("q~s",))}, "voltage fall", 2),
        (ring(), {"A-p": Switching(("q~s",), ("r-s",))}, "cuts healthy customers off: A-p", 3),
        (ring(), {"A-p": Switching(("nix",))}, "does not have: nix", 2),
        (ring(), {"nix": Switching(("q~s",))}, "does not have: nix", 2),
        (ring(), {"A-p": Switching(("A-p",))}, "closes on to the fault: A-p", 2),
        (existing("A-p p~B p~C", {"p": 1}), {"A-p": Switching(("p~B", "p~C"))}, "a loop", 1),
        (existing("A-p p-q:link p~B", {"q": 1}), {"A-p": Switching((), ("p-q",))}, "no switch", 1),
        (with_devices(), {"h-p": Switching(("t~u",), ("b-r",))}, "no switch: b-r", None),
        (
            existing("A-p p~B B-q B-r B-s", dict.fromkeys("pqrs", 2.6)),
            {"A-p": Switching(("p~B",))},
            "overloads B: A-p",
            None,
        ),
    ],
)
def test_a_given_switching_is_verified_and_priced_as_stated(case, restoration, words, dark_mva):
    texts = [x.text for x in evaluate_network(*case, restoration).violations]
    (text,) = (x for x in texts if "switching" in x or "restoration" in x)
    assert words in text
    assert dark(*case, restoration).get("A-p") == dark_mva


def test_the_switching_comes_back_from_its_file(tmp_path):
    instance, network = ring()
    write_network(checked := evaluate_network(instance, network), "EPSG:3763", tmp_path)
    restoration = read_network(tmp_path, 1).restoration
    assert restoration == checked.faults.switching and len(restoration) == 4
    assert evaluate_network(instance, network, restoration).costs == checked.costs


def test_the_analysis_can_be_cancelled():
    with pytest.raises(Cancelled):
        evaluate_network(*ring(), monitor=Monitor(should_cancel=lambda: True))


@pytest.mark.parametrize("name", ["feeders-town-300", "feeders-rural-600"])
def test_open_rings_have_the_referee_s_figures(data, name):
    folder = data.parent / "cases" / name
    study, said = load_study(folder / "study.json"), json.loads((folder / "rings.json").read_text())
    study = replace(study, feeder_design=replace(study.feeder_design, backfeed="all"))
    instance = prepare(study, NO_MONITOR).network_instance
    saved = read_network(folder / "rings.json", study.network.power_factor)
    for restoration in (saved.restoration, None):
        checked = evaluate_network(instance, saved.network, restoration)
        assert vars(checked.costs) == pytest.approx(said["costs"], rel=1e-8)
        assert vars(checked.reliability) == pytest.approx(said["reliability"], rel=1e-8)
        assert not checked.violations and checked.faults.is_least.all()


def test_the_referee_accepts_the_switching_on_a_network_with_tight_ties(data, tmp_path):
    folder = data.parent / "cases/growth-rural-600"
    study = load_study(folder / "study.json")
    saved = read_network(folder / "best_known.json", study.network.power_factor)
    checked = evaluate_network(prepare(study, NO_MONITOR).network_instance, saved.network)
    assert any(x.open for x in checked.faults.switching.values())
    write_network(checked, saved.crs, tmp_path)
    verdict = network_referee(data, folder / "study.json", tmp_path / "network.json")
    assert verdict.returncode == 0, verdict.stdout


def test_faults_with_no_load_between_them_leave_their_own_junctions_dark():
    instance, network = existing("A-i i-j j-k k-p p-q B-r q~r", {"p": 3, "q": 1, "r": 1})
    expected = {"i": 1.4, "j": 2.3, "k": 3.2, "p": 4.1, "q": 0.5, "r": 1}
    assert hours(instance, network) == expected


@pytest.mark.parametrize("way", ["q~r", "q~j j~r"])
def test_a_tie_within_a_large_feeder_restores_what_the_fault_at_its_bay_cannot(way):
    instance, network = existing(f"A-p p-q p-r {way} {LONG_SPUR}", dict.fromkeys("pqr", 0.5))
    assert dark(instance, network) == {"A-p": 1.5}


def test_nothing_is_proved_least_beside_an_unknown_conductor():
    instance, network = ring()
    faults = evaluate_network(instance, changed(network, "q~s", conductor="unknown")).faults
    assert faults.dark_mva[0] == 2 and not faults.is_least[0]

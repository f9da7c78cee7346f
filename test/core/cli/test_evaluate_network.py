"""`evaluate` of a network: by hand, and against the referee, which shares no code with it."""

import json
import re

import pytest
import shapely

from substation_planner.core.cli.commands import main
from support.context_layers import layer_of
from support.studies import CRS, ORIGIN, network_referee, write_study

CASES = ["cases/feeders-town-300", "cases/feeders-rural-600"]
CASES += ["data/lisbon/feeders", "data/porto/feeders"]
CASES += ["cases/growth-town-300", "cases/growth-rural-600"]
WIRE = {"r_ohm_per_km": 0.2, "x_ohm_per_km": 0.1, "max_current_a": 300, "cost_per_km": 1000}
STREETS = [(0, 0), (4, 0)], [(2, 0), (2, 1)], [(4, 0), (4, 3), (2, 3), (2, 1)]
POND = shapely.LineString([(1.9, 0.5), (2.1, 0.5)])


def evaluated(study, network, capsys):
    status = main(["evaluate", str(study), str(network)])
    return status, "".join(capsys.readouterr())


def figure(label, text):
    return float(re.search(rf"{label} +([\d,]+\.\d+)", text)[1].replace(",", ""))


def referee(data, study, network):
    done = network_referee(data, study, network)
    return done.returncode, done.stdout


@pytest.mark.parametrize("case", CASES)
def test_the_best_known_networks(data, case, capsys):
    files = data.parent / case / "study.json", data.parent / case / "best_known.json"
    (status, ours), (their_status, theirs) = evaluated(*files, capsys), referee(data, *files)
    assert (status, their_status, "states a total" in ours) == (0, 0, False)
    labels = ["Substations", "Bays", "Lines", "Ties and junctions", "Line losses"]
    labels += ["Transformer losses", "Interruptions", "Total", "SAIFI is", "SAIDI"]
    expected = [float(line.split()[1].replace(",", "")) for line in theirs.splitlines()[:10]]
    assert [figure(label, ours) for label in labels] == pytest.approx(expected, rel=1e-8)


def add_section(network, **changes):
    ends = {"from": "P1", "to": "P2", "length_km": 9}
    network["sections"].append(network["sections"][0] | {"id": "new", **ends, **changes})


def for_all(rows, **changes):
    return lambda network: [row.update(changes) for row in network[rows]]


@pytest.mark.parametrize(
    ("damage", "our_words", "their_words"),
    [
        (add_section, "not radial", "hold a loop"),
        (lambda x: add_section(x, open=True), "new ties", "is a new tie"),
        (lambda x: x["sections"].pop(), "No closed sections lead", "not supplied"),
        (for_all("sections", conductor="NA2XS2Y 95"), "loaded above", "a line is loaded"),
        (for_all("sections", length_km=3), "the voltage falls", "the voltage falls"),
        (lambda x: x["sections"][9].update(length_km=0.001), "are shorter", "is shorter"),
        (lambda x: x["sections"][9].update(circuits=2), "1 circuits", "has 2 circuits"),
        (lambda x: x["nodes"][9].update(mva=0.001), "not the study's: P7", "wrong demand"),
        (lambda x: x["nodes"][9].update(customers=9), "not the study's: P7", "wrong demand"),
        (lambda x: x["nodes"][2].update(x=272500), "do not stand where", "has moved"),
        (lambda x: x["substations"][2].update(added_mva=[15]), "above the limit", "outside the"),
        (lambda x: x["substations"][2].update(added_mva=[15] * 4), "C8", "is not allowed"),
    ],
)
def test_both_refuse_a_broken_network(data, tmp_path, capsys, damage, our_words, their_words):
    case = data.parent / CASES[0]
    network = json.loads((case / "best_known.json").read_text())
    damage(network)
    (tmp_path / "broken.json").write_text(json.dumps(network))
    files = case / "study.json", tmp_path / "broken.json"
    (status, ours), (their_status, theirs) = evaluated(*files, capsys), referee(data, *files)
    assert (status, their_status) == (3, 1)
    assert our_words in ours
    assert their_words in theirs


def small_study(folder, distance="euclidean", **changes):
    """A substation at 0, 0, with loads at 4, 0 and 2, 1 km."""
    changes = {"feeder_design": {}, "conductors": [{"name": "wire", **WIRE}], **changes}
    network = {"distance": distance, "distance_factor": 1}
    return write_study(
        folder, [(4, 0, 2), (2, 1, 1)], [(0, 0, "15", "")], network=network, **changes
    )


def small_network(folder, edit=lambda network: None):
    """It branches at a junction at 2, 0 km."""
    nodes = [("S1", "substation", 0, 0, 0), ("J", "junction", 2, 0, 0)]
    nodes += [("L1", "supply_point", 4, 0, 2), ("L2", "supply_point", 2, 1, 1)]
    network = {
        "crs": CRS,
        "substations": [{"id": "S1", "added_mva": []}],
        "nodes": [
            {"id": name, "kind": kind, "mva": mva, "customers": int(mva > 0)}
            | {"x": ORIGIN[0] + 1000 * x, "y": ORIGIN[1] + 1000 * y}
            for name, kind, x, y, mva in nodes
        ],
        "sections": [
            {"id": f"to {end}", "from": start, "to": end, "conductor": "wire", "length_km": km}
            for start, end, km in (("S1", "J", 2), ("J", "L1", 2), ("J", "L2", 1))
        ],
    }
    edit(network)
    (folder / "network.json").write_text(json.dumps(network))
    return folder / "network.json"


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (for_all("sections", length_km=0.1), "shorter than the route between their ends: to J, "),
        (lambda x: x["nodes"][2].update(mva=0), "not the study's: L1."),
        (lambda x: x["nodes"][2].update(x=ORIGIN[0] + 2001), "where the study has them: L1."),
    ],
)
def test_a_misstatement_is_refused_and_saves_nothing(tmp_path, capsys, edit, words):
    study = small_study(tmp_path)
    status, honest = evaluated(study, small_network(tmp_path), capsys)
    assert (status, figure("Lines", honest), figure("junctions", honest)) == (0, 5000, 5000)
    status, text = evaluated(study, small_network(tmp_path, edit), capsys)
    assert (status, figure("Total", text)) == (3, figure("Total", honest))
    assert words in text
    assert "Limits broken: 1." in text


@pytest.mark.parametrize(
    ("distance", "crossing_cost", "section", "lines", "words"),
    [
        ("euclidean", 300, {"crossings": 1}, 5300, "meets every limit"),
        ("euclidean", 300, {"length_km": 7}, 11_300, "more barriers than they state: to L2."),
        ("euclidean", None, {}, 5000, "cross a barrier, which the study does not allow: to L2."),
        ("streets", 300, {}, 5300, "more barriers than they state: to L2."),
        ("streets", 300, {"length_km": 9}, 13_000, "meets every limit"),
        ("streets", 50_000, {"crossings": 1}, 55_000, "meets every limit"),
        ("streets", 50_000, {}, 13_000, "shorter than the route between their ends: to L2."),
        ("streets", None, {}, 13_000, "shorter than the route between their ends: to L2."),
    ],
)
def test_streets_and_barriers_hold(
    tmp_path, capsys, distance, crossing_cost, section, lines, words
):
    """The section to L2 crosses a pond in 1 km, or goes round it along 9 km of streets."""
    layers = {"barriers": layer_of(tmp_path / "pond.gpkg", POND) | {"crossing_cost": crossing_cost}}
    if distance == "streets":
        layers["streets"] = layer_of(tmp_path / "streets.gpkg", *STREETS)
    network = small_network(tmp_path, lambda x: x["sections"][2].update(section))
    status, text = evaluated(small_study(tmp_path, distance, **layers), network, capsys)
    assert (status, figure("Lines", text)) == (0 if "meets" in words else 3, lines)
    assert words in text


def test_a_plan_that_has_a_network_is_judged_by_it(tmp_path, capsys):
    study = small_study(tmp_path)
    small_network(tmp_path, lambda x: x.update(costs={"total": 12}))
    (tmp_path / "plan.json").write_text('{"network": {"feeders": []}}')
    for path in (tmp_path, tmp_path / "plan.json"):
        status, text = evaluated(study, path, capsys)
        assert (status, figure("Bays", text)) == (0, 70_000)
        assert "network.json states a total of 12" in text


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda x: x.update(nodes=[], sections=[]), "leaves out these supply points: L1, L2."),
        (lambda x: x["sections"][0].update(to="K"), "two of the network's nodes: to J."),
        (lambda x: x["sections"][0].update(conductor="gold"), "no conductor named 'gold'"),
        (lambda x: x["nodes"][1].update(kind="substation"), "that the study has: J."),
        (lambda x: x["substations"][0].update(added_mva=[17]), "17"),
        (lambda x: x["substations"][0].update(removed_mva=[15]), "S1"),
        (lambda x: x["sections"][1].update(route=[[0, 0], [0, 2500]]), "shorter than the route"),
    ],
)
def test_any_faulty_network_is_priced_and_refused(tmp_path, capsys, edit, words):
    status, text = evaluated(small_study(tmp_path), small_network(tmp_path, edit), capsys)
    assert (status, "nan" in text, figure("Total", text) >= 0) == (3, False, True)
    assert words in text


def test_the_study_must_fit_the_network(tmp_path, capsys):
    network = small_network(tmp_path, lambda x: x.update(crs="EPSG:32634"))
    status, text = evaluated(small_study(tmp_path), network, capsys)
    assert (status, "is in EPSG:32634, and the study works in EPSG:32633" in text) == (2, True)
    status, text = evaluated(small_study(tmp_path, feeder_design=None), network, capsys)
    assert (status, 'add "feeder_design": {}' in text) == (2, True)

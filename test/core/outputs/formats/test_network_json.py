import json
from dataclasses import replace

import pytest

from substation_planner.core.common.errors import InputError
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.instance import Change
from substation_planner.core.outputs.formats.network_json import read_network, write_network
from support.drawn_networks import instance_for, random_network, two_feeders


def written(network, folder):
    write_network(evaluate_network(instance_for(network), network), "EPSG:3763", folder)
    return json.loads((folder / "network.json").read_bytes(), parse_constant=pytest.fail)


def read_edited(folder, edit):
    document = written(two_feeders(), folder)
    edit(document)
    (folder / "network.json").write_text(json.dumps(document))
    return read_network(folder, 0.8).network


def test_a_network_comes_back_as_it_was(tmp_path):
    network = random_network(1)
    routed = replace(
        network.sections[0],
        id='Sé "1"',
        crossings=2,
        is_open=True,
        route=((0.1, 2), (3, 4), (5, 6)),
    )
    changes = network.changes | {"S1": Change((10, 20), (10,))}
    network = replace(network, changes=changes, sections=(routed, *network.sections[1:]))
    total = written(network, tmp_path)["costs"]["total"]
    assert read_network(tmp_path, 1) == (network, "EPSG:3763", total, {})


def test_the_file_has_the_figures_of_the_power_flow(tmp_path):
    document = written(two_feeders(), tmp_path)
    # 1 MW at the end of 0.25 ohms at 10 kV has a voltage v with v (1 - v) = 0.0025.
    volts = 0.5 + (0.25 - 0.0025) ** 0.5
    assert document["nodes"][4]["voltage_pu"] == pytest.approx(volts)
    assert document["sections"][2] == {
        "id": "s3",
        "from": "B",
        "to": "P3",
        "conductor": "thin",
        "length_km": 1,
        "open": False,
        "circuits": 2,
        "loss_kw": pytest.approx(1000 / volts - 1000),
        "loading": pytest.approx(100 / volts / 3**0.5 / 400),
    }
    assert document["costs"]["lines"] == 5000
    assert document["substations"][1] == {"id": "B", "added_mva": [], "removed_mva": []}


def test_figures_that_cannot_be_solved_are_null(tmp_path):
    network = two_feeders()
    nodes = (replace(network.nodes[0], power=900), *network.nodes[1:])
    document = written(replace(network, nodes=nodes), tmp_path)
    assert document["nodes"][0]["voltage_pu"] is document["sections"][0]["loss_kw"] is None


def test_a_node_with_only_mva_has_the_power_factor(tmp_path):
    network = read_edited(tmp_path, lambda x: [x["nodes"][0].pop(key) for key in ("mw", "mvar")])
    assert network.nodes[0].power == pytest.approx(1.6 + 1.2j)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda x: x.pop("sections"), "network.json: the list of sections is missing"),
        (lambda x: x["nodes"].append(3), r"nodes\[6\]: give keys and their values"),
        (lambda x: x["nodes"][2].pop("x"), r"nodes\[3\] \('P1'\): x: give a number.*not nothing"),
        (lambda x: x["nodes"][0].update(kind="bus"), "kind: give one of substation, supply_point"),
        (lambda x: x["nodes"][0].update(mva=1), "mw and mvar do not make up mva"),
        (lambda x: x["sections"][1].update(length_km="2,5"), r"\('s2'\): length_km: .*'2,5'"),
        (lambda x: x["sections"][1].update(length_km=float("nan")), "length_km: give a number"),
        (lambda x: x["sections"][1].update(open="no"), "open: give true or false"),
        (lambda x: x["sections"][1].update(Circuit=2), "write circuits, not Circuit"),
        (lambda x: x["sections"][1].update(route=[[1, 2], [3]]), "route: give two or more"),
        (lambda x: x["sections"][1].update(existing=True, replaces="a"), "either exists or"),
        (lambda x: x["sections"][1].update(device="fuse"), "only an existing section can be"),
        (lambda x: x["substations"][1].update(id="A"), "listed twice"),
        (lambda x: x["substations"][1].update(added_mva=15), "added_mva: give a list"),
        (lambda x: x.update(restoration={"s1": {"close": "s2"}}), "s1: close: give a list"),
        (lambda x: x.update(restoration={"s1": {"closed": ["s2"]}}), "not closed"),
        (lambda x: x.update(restoration=[]), "restoration: give keys"),
        (lambda x: x.update(format=2), "Update Substation Planner"),
    ],
)
def test_a_fault_in_the_file_is_named_with_its_place(tmp_path, edit, message):
    with pytest.raises(InputError, match=message):
        read_edited(tmp_path, edit)

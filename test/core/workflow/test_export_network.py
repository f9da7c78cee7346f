"""The exports, as the real pandapower and OpenDSS load and solve them."""

import json
from dataclasses import replace

import pytest

from substation_planner.core import InputError, export_network, load_study, run_flow, run_study
from substation_planner.core.cli.commands import main
from substation_planner.core.evaluation.network import evaluate_network
from substation_planner.core.model.network import (
    FUSE,
    JUNCTION,
    SUPPLY_POINT,
    ExistingNetwork,
    Network,
    Node,
    Section,
)
from substation_planner.core.outputs.formats.network_json import read_network, write_network
from substation_planner.core.outputs.formats.opendss_script import plain_names
from support.drawn_networks import (
    best_known_flow,
    changed,
    instance_for,
    random_network,
    two_existing_feeders,
    two_feeders,
)
from support.oracles import solve_exports
from support.studies import AWKWARD_NAMES, CRS, write_study

FORMATS = ("pandapower", "opendss")
NAMES = [
    *AWKWARD_NAMES,
    *("source", "SourceBus", "a.1", "a 1", "A_1", "a_1", "a_1_2", "007", "7", "1e3", "nan", ""),
    *("تهران", "São", "Sao", 'x"\nClear', "x\rClear", "! x", "/* x", "@x", "-", "_module _class"),
    *("n" * 300, "n" * 301),
]


def with_awkward_names():
    network = random_network(2)
    new = dict(zip(["S0", "S1", "S2", *(f"P{n}" for n in range(60))], NAMES[4:] + NAMES[:4]))
    sections = [
        replace(
            x, from_node=new.get(x.from_node, x.from_node), to_node=new.get(x.to_node, x.to_node)
        )
        for x in network.sections
    ]
    sections[: len(NAMES)] = [replace(x, id=name) for x, name in zip(sections, NAMES)]
    nodes = tuple(replace(node, id=new.get(node.id, node.id)) for node in network.nodes)
    return Network({}, nodes, tuple(sections))


def with_every_kind_of_section():
    """Sections of no length and of 1 mm, open ones, a junction, and a voltage below 0.9 pu."""
    network = two_feeders()
    nodes = (
        Node("twin", SUPPLY_POINT, 3000, 0, 3 + 1j, 1),
        Node("J", JUNCTION, 3000, 0.001),
        Node("far", SUPPLY_POINT, 5000, 0, 1 - 0.2j, 1),
    )
    sections = (
        Section("none", "P2", "twin", "thick", 0),
        Section("tiny", "twin", "J", "thick", 1e-6),
        Section("bent", "J", "far", "thick", 3, route=((3000, 0), (4000, 900), (5000, 0))),
        Section("tie", "far", "P3", "thin", 1, is_open=True),
        Section("switch", "P1", "B", "thin", 0, is_open=True),
    )
    return Network({}, network.nodes + nodes, network.sections + sections)


def with_existing_lines():
    """Devices, a replacement, a dead part with a load, and a supply point with no section."""
    network = two_existing_feeders()
    network = changed(network, "s3", id="r3", is_existing=False, replaces="s3", conductor="thick")
    nodes = (
        Node("D1", JUNCTION, 1000, 0, is_existing=True),
        Node("D2", JUNCTION, 1000, 500, is_existing=True),
        Node("dark", SUPPLY_POINT, 1000, 600, 0.5, 1),
        Node("I1", JUNCTION, 0, 900, is_existing=True),
        Node("I2", JUNCTION, 0, 1900, is_existing=True),
        Node("later", SUPPLY_POINT, 9000, 0, 1, 1),
    )
    sections = (
        Section("fuse", "D1", "P1", "", 0, is_open=True, is_existing=True, device=FUSE),
        Section("d1", "D1", "D2", "thin", 0.5, is_existing=True),
        Section("d2", "D2", "dark", "thin", 0.1, is_existing=True),
        Section("island", "I1", "I2", "thin", 1, is_existing=True),
    )
    return Network({}, network.nodes + nodes, network.sections + sections)


NETWORKS = {
    "existing": (with_existing_lines(), 1.0),
    "loop": (changed(with_existing_lines(), "tie", is_open=False), 1.02),
    "plain": (two_feeders(), 1.0),
    "raised": (random_network(1), 1.06),
    "names": (with_awkward_names(), 1.0),
    "sections": (with_every_kind_of_section(), 1.0),
}


def write_result(folder, network, source_pu=1.0):
    instance = instance_for(network, existing=ExistingNetwork(network))
    instance = replace(instance, network=replace(instance.network, source_voltage_pu=source_pu))
    conductors = [conductor.to_document() for conductor in instance.conductors]
    settings = {"network": instance.network.to_document(), "conductors": conductors}
    write_study(folder, [], [], name='Town "1"\nClear', **settings)
    write_network(evaluation := evaluate_network(instance, network), CRS, folder)
    return evaluation


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    ours, files = {}, {}
    for name, (network, source_pu) in NETWORKS.items():
        folder = tmp_path_factory.mktemp(name)
        ours[name] = write_result(folder, network, source_pu)
        files |= {(name, kind): export_network(folder, kind, folder) for kind in FORMATS}
    return ours, dict(zip(files, solve_exports(files.values())))


def assert_agreement(ours, theirs, kind):
    def names(elements):
        ids = [element.id for element in elements]
        plain = plain_names(ids)
        return ids if kind == "pandapower" else [plain[name].lower() for name in ids]

    nodes, sections = ours.network.nodes, ours.network.sections
    voltages = dict(zip(names(nodes), ours.nodes.voltage_pu))
    assert len(voltages) == len(nodes)
    # OpenDSS has no bus where all elements are disabled, and no results for those.
    dead = {name: 0 for name, voltage in voltages.items() if not voltage and kind == "opendss"}
    assert dead | theirs["voltage_pu"] == pytest.approx(voltages, abs=1e-5)
    for name, node in zip(names(nodes), nodes):
        assert name in dead or theirs["xy"][name] == pytest.approx([node.x, node.y])
    assert theirs["loss_kw"] == pytest.approx(ours.sections.loss_kw.sum(), rel=1e-4)
    for name, section, loading in zip(names(sections), sections, ours.sections.loading):
        if section.length_km > 0.001:
            assert theirs["loading"].get(name, 0) == pytest.approx(loading, abs=1e-4)


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("name", NETWORKS)
def test_the_program_finds_our_voltages_loadings_and_losses(solved, name, kind):
    ours, theirs = solved
    assert_agreement(ours[name], theirs[name, kind], kind)


def test_lisbon(data, tmp_path):
    folder = data / "lisbon/feeders"
    ours = evaluate_network(*best_known_flow(folder))
    files = [export_network(folder / "best_known.json", kind, tmp_path) for kind in FORMATS]
    for kind, theirs in zip(FORMATS, solve_exports(files)):
        assert_agreement(ours, theirs, kind)


def test_ipatinga_as_it_stands(data, tmp_path):
    study, out = load_study(data / "ipatinga/study.json"), tmp_path / "flow"
    flow = run_flow(study, out)
    # These are the figures in the data's SOURCE.md.
    assert (len(flow.feeders), flow.violations) == (9, ())
    assert flow.loss_kw == pytest.approx(390.4, rel=0.01)
    assert flow.lowest_voltage_pu == pytest.approx(0.9807, abs=0.001)
    assert {x.id for x in flow.feeders} >= {"IIGD210", "IIGD220"}
    network = read_network(out, 1).network
    instance = instance_for(network, network=study.network, conductors=study.conductors)
    ours = evaluate_network(instance, network)
    files = [export_network(out, kind, tmp_path) for kind in FORMATS]
    for kind, theirs in zip(FORMATS, solve_exports(files)):
        assert_agreement(ours, theirs, kind)


def test_pandapower_confirms_the_plan_for_ipatinga_at_twice_its_load(data, tmp_path):
    study, out = load_study(data / "ipatinga/study.json"), tmp_path / "plan"
    customers = tuple(replace(layer, scale=2) for layer in study.customers)
    study = replace(study, customers=customers, solver=replace(study.solver, generations=1))
    plan = run_study(study, out)
    assert not plan.without_works.is_within_limits
    [theirs] = solve_exports([export_network(out, "pandapower", tmp_path)])
    # The data's SOURCE.md gives 24,753 kW. Only a load that is supplied counts here.
    assert theirs["load_kw"] == pytest.approx(2 * 24_753, abs=2)
    assert min(filter(None, theirs["voltage_pu"].values())) >= 0.93 - 1e-6
    assert max(theirs["loading"].values()) <= 1 + 1e-6
    assert theirs["loss_kw"] == pytest.approx(plan.with_works.loss_kw, rel=1e-4)
    [substation] = plan.substations
    assert theirs["source_mva"] <= 0.75 * substation.capacity_mva


def test_ids_that_opendss_can_take_are_kept():
    assert plain_names(["a.1", "A_1", "a_1", "São", "P-7", "a_1_2"]) == {
        "A_1": "A_1",
        "a_1": "a_1_3",
        "a.1": "a_1_4",
        "São": "Sao",
        "P-7": "P-7",
        "a_1_2": "a_1_2",
    }


def test_the_command_takes_a_plan_and_replaces_an_earlier_export(tmp_path, capsys):
    write_result(tmp_path, two_feeders())
    (tmp_path / "plan.json").write_text('{"network": {"feeders": []}}')
    out = tmp_path / "town.dss"
    for plan in (tmp_path, tmp_path / "plan.json", tmp_path / "network.json"):
        assert main(["export", str(plan), "--format", "opendss", "--out", str(out)]) == 0
        assert str(out) in capsys.readouterr().out
        assert "New Line.s2 bus1=P2 bus2=P1" in out.read_text()


@pytest.mark.parametrize("kind", FORMATS)
def test_another_file_is_never_replaced(tmp_path, kind):
    write_result(tmp_path, two_feeders())
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(InputError, match="not an earlier export"):
        export_network(tmp_path, kind, tmp_path / "network.json")
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_what_cannot_be_exported_is_explained(tmp_path):
    (tmp_path / "plan.json").write_text("{}")
    with pytest.raises(InputError, match="has no network. Turn on"):
        export_network(tmp_path, "opendss", tmp_path)
    write_result(tmp_path, two_feeders())
    with pytest.raises(InputError, match="Choose one of pandapower, opendss"):
        export_network(tmp_path, "psse", tmp_path)
    with pytest.raises(InputError, match="Cannot write the network"):
        export_network(tmp_path, "opendss", tmp_path / "absent/town.dss")
    document = json.loads((tmp_path / "network.json").read_text())
    document["sections"][0]["conductor"], document["sections"][1]["to"] = "gold", "nowhere"
    (tmp_path / "network.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="nodes: s2. The study lacks the conductors .*: s1"):
        export_network(tmp_path, "pandapower", tmp_path)

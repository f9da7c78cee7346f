"""Whole networks give the same feeders and flows, however they are drawn."""

import json
import math
from collections import defaultdict
from dataclasses import replace

import geopandas as gpd
import pytest

from substation_planner.core import InputError, Study, load_study, run_flow, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.common.remarks import split_warnings
from substation_planner.core.workflow.prepare import prepare
from support.drawn_lines import drawn_study, kinds_of, row, traced
from support.lines import CONDUCTORS, edit_study, existing_of, study_with_lines
from support.random_lines import random_network, spoilt
from support.studies import quick, write_study

NO_IDS = {"from_field": None, "to_field": None}


def voltages(folder):
    nodes = json.loads((folder / "network.json").read_text(encoding="utf-8"))["nodes"]
    return {node["id"]: node["voltage_pu"] for node in nodes if node["kind"] == "supply_point"}


def drops(study, folder):
    run_flow(study, folder)
    return {name: 1 - pu for name, pu in voltages(folder).items()}


@pytest.mark.parametrize("seed", range(3))
def test_a_carelessly_drawn_network_has_the_flows_of_the_clean_one(tmp_path, seed):
    lines, loads = random_network(seed, side=12)
    clean = load_study(drawn_study(tmp_path / "clean", lines, loads=loads))
    file = drawn_study(tmp_path / "spoilt", *spoilt(lines, seed), loads)
    assert set(kinds_of(existing_of(file))) == {"closed_gap"}
    expected = drops(clean, tmp_path / "1")
    assert min(expected.values()) > 0
    assert drops(load_study(file), tmp_path / "2") == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("has_ids", [True, False])
def test_an_exported_network_reads_back_with_the_same_flows(tmp_path, has_ids):
    loads = [(x / 1000, y / 1000, mva) for x, y, mva in random_network(5, side=9)[1]]
    settings = {"conductors": CONDUCTORS, "feeder_design": {}}
    study = quick(write_study(tmp_path, loads, [(0, 0, "15", "")], **settings), generations=1)
    run_study(study, tmp_path / "plan")
    fields = {"id": "id", "conductor": "conductor", "circuits": "circuits", "length": "length_km"}
    fields.update({"open": "open", **({"from": "from_node", "to": "to_node"} if has_ids else {})})
    lines = {f"{key}_field": field for key, field in fields.items()}
    lines.update(source=str(tmp_path / "plan/plan.gpkg"), layer="sections")
    run_flow(Study.from_document({**study.to_document(), "lines": lines}), tmp_path / "flow")
    assert voltages(tmp_path / "flow") == pytest.approx(voltages(tmp_path / "plan"), abs=1e-9)


def test_exported_switches_read_back_from_the_layer_of_lines(tmp_path):
    study = load_study(study_with_lines(tmp_path, switches=True))
    expected = drops(study, tmp_path / "1")
    (source,) = (tmp_path / "1").glob("*.gpkg")
    fields = {"from_field": "from_node", "to_field": "to_node", "length_field": "length_km"}
    lines = replace(study.lines, source=str(source), layer="sections", **fields)
    assert drops(replace(study, lines=lines, switches=None), tmp_path / "2") == expected


def tied_feeders(folder, second="G", loads=((1000, 0, 2), (1000, 500, 2))):
    """Two feeders that start 20 and 30 m from S1, and whose tie is closed."""
    lines = [
        row("a", "20 0, 1000 0", nodes=("m", "L1"), feeder="F"),
        row("b", "0 30, 1000 500", nodes=("n", "L2"), feeder=second),
        row("tie", "1000 0, 1000 500", nodes=("L1", "L2"), feeder="F"),
    ]
    return drawn_study(folder, lines, loads=loads)


def test_two_feeders_with_a_closed_tie_keep_their_own_bays(tmp_path):
    study = quick(tied_feeders(tmp_path))
    flow = run_flow(study)
    assert flow.findings == {"loop": 1, "feeder_start": 2}
    assert [x.load_mva for x in flow.feeders] == pytest.approx([2, 2], rel=0.1)
    assert [x.description for x in run_study(study).works] == ["Open line tie."]


def test_a_second_end_is_no_bay_on_the_same_feeder_or_at_a_customer(tmp_path):
    assert kinds_of(existing_of(tied_feeders(tmp_path, "F"))) == {"near_miss": 1, "feeder_start": 1}
    file = tied_feeders(tmp_path / "spur", loads=((1000, 0), (1000, 500), (0, 31)))
    assert kinds_of(existing_of(file))["feeder_start"] == 1


def test_a_line_between_two_substations_is_shared_by_the_nearer(tmp_path):
    loads, sites = [(500, 0), (1400, 0), (1600, 0), (2500, 0)], [(0, 0), (3000, 0)]
    study = load_study(drawn_study(tmp_path, [row("a", "0 0, 3000 0")], (), loads, sites))
    assert prepare(study, NO_MONITOR).demand.customers.supplier.tolist() == ["S1", "S1", "S2", "S2"]


def test_lines_without_any_substation_are_refused(tmp_path):
    file = edit_study(study_with_lines(tmp_path), "sites", installed_field=None)
    with pytest.raises(InputError, match=r"lines.gpkg.*no site has transformers.*installed_field"):
        run_flow(load_study(file), tmp_path / "out")


def lines_by_feeder(existing):
    """The sets of lines that the tracing puts on one feeder."""
    feeders = defaultdict(set)
    for section, feeder in zip(existing.network.sections, traced(existing.network).section_feeder):
        if feeder >= 0 and not section.device:
            feeders[feeder].add(section.id.split("#")[0])
    return set(map(frozenset, feeders.values()))


def stated_feeders(file):
    lines = gpd.read_file(file, layer="mv_lines", ignore_geometry=True)
    return {frozenset(ids) for _, ids in lines.groupby("feeder")["id"]}


def test_ipatinga_has_its_nine_feeders_with_node_ids_and_without(data):
    study = load_study(data / "ipatinga/study.json")
    stated = stated_feeders(study.lines.path)
    regulator = replace(study.switches[0], layer="regulators", open_field=None)
    prepared = prepare(replace(study, switches=(*study.switches, regulator)), NO_MONITOR)
    existing = prepared.designed_for.existing
    assert lines_by_feeder(existing) == stated and len(stated) == 9
    assert kinds_of(existing) == {"unplaced_switch": 4, "feeder_start": 9}
    assert len(split_warnings(prepared.warnings)[0]) == 2  # those switches, and the regulator

    switches = (replace(study.switches[0], **NO_IDS),)
    study = replace(study, lines=replace(study.lines, **NO_IDS), switches=switches)
    existing = prepare(study, NO_MONITOR).designed_for.existing
    assert lines_by_feeder(existing) == stated
    assert not {"loop", "dead_part", "out_of_reach", "other_feeder"} & set(kinds_of(existing))


def test_ipatinga_without_ids_and_names_has_a_finding_wherever_two_feeders_are_mixed(data):
    study = load_study(data / "ipatinga/study.json")
    lines, switches = replace(study.lines, feeder_field=None, **NO_IDS), study.switches[0]
    study = replace(study, lines=lines, switches=(replace(switches, **NO_IDS),))
    existing = prepare(study, NO_MONITOR).designed_for.existing
    true = {x: number for number, ids in enumerate(stated_feeders(lines.path)) for x in ids}
    feeders_at = defaultdict(set)
    for section in existing.network.sections:
        for node in () if section.device else (section.from_node, section.to_node):
            feeders_at[node].add(true[section.id.split("#")[0]])
    mixed = [(x.x, x.y) for x in existing.network.nodes if len(feeders_at[x.id]) > 1]
    kinds = ("not_joined", "shared_pole", "doubtful_open_point")
    named = [x.shape[0][0] for x in existing.findings if x.kind in kinds]
    assert mixed and all(min(math.dist(x, y) for y in named) < 1 for x in mixed)


def test_tapejara_has_its_two_trees(data, tmp_path):
    file = data / "tapejara_network/tapejara_network.gpkg"
    (tmp_path / "sites.csv").write_text("id,x,y,installed\nTJB,395778,6892058,25\n")
    ends = {"source": str(file), "id_field": "id", "from_field": "from_node", "to_field": "to_node"}
    place = {"crs": "EPSG:31982", "x_field": "x", "y_field": "y", "id_field": "id"}
    customers = {"id_field": "id", "demand_field": "kva", "node_field": "node", "scale": 0.3}
    document = {
        "customers": {"source": str(file), "layer": "transformers", **customers},
        "sites": {"source": str(tmp_path / "sites.csv"), "installed_field": "installed", **place},
        "conductors": CONDUCTORS[:1],
        "lines": {**ends, "layer": "mv_lines", "feeder_field": "feeder"},
        "switches": [
            {**ends, "layer": "switches", "open_field": "normally_open"},
            {**ends, "layer": "regulators"},
        ],
    }
    existing = prepare(Study.from_document(document), NO_MONITOR).designed_for.existing
    assert lines_by_feeder(existing) == stated_feeders(file)
    topology, nodes = traced(existing.network), existing.network.nodes
    assert len(topology.heads) == 2 and not len(topology.loops)
    assert sum(x.kind == "supply_point" and f >= 0 for x, f in zip(nodes, topology.feeder)) == 273
    # Its open switches have a line on one side only, and some lines end far from their nodes.
    assert set(kinds_of(existing)) == {"feeder_start", "unplaced_switch", "misplaced_node"}

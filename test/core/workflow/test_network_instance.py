from dataclasses import replace

import numpy as np
import pytest

from substation_planner.core import load_study
from substation_planner.core.anchoring.overrides import AnchoredOverrides
from substation_planner.core.common import limits
from substation_planner.core.common.errors import InputError, NoFeasiblePlan
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.study.feeder_design import FeederDesign
from substation_planner.core.workflow import prepare as module
from substation_planner.core.workflow.prepare import prepare
from support.studies import reverse_rows, write_study

LOADS = [(0.1, 0.1, 1), (0.2, 0.1, 2), (5.1, 0.1, 1), (5.2, 0.1, 2)]
SITES = [(0, 0, "15", ""), (5, 0, "", 1e5)]


def study_of(folder, design=None, **changes):
    changes = {"domains": {"method": "grid", "cell_m": 1000}, **changes}
    return load_study(write_study(folder, LOADS, SITES, feeder_design=design or {}, **changes))


def test_only_a_study_with_a_design_has_a_network_instance(tmp_path):
    study = study_of(tmp_path, site_rules={"S2": {"rule": "required"}})
    prepared = prepare(study, NO_MONITOR)
    assert prepared.network_instance.sites == prepared.instance.sites
    assert prepared.network_instance.supply_points.ids == ("L1", "L2", "L3", "L4")
    assert len(prepared.section_routes.links(NO_MONITOR).km) == 6
    plain = prepare(replace(study, feeder_design=None), NO_MONITOR)
    assert (plain.network_instance, plain.section_routes) == (None, None)


def test_a_pin_names_a_supply_point_or_all_those_of_a_load_point(tmp_path):
    prepared = prepare(study_of(tmp_path, pins={"G1_1": "S2", "L4": "S1"}), NO_MONITOR)
    assert prepared.network_instance.pins == {0: 1, 1: 1, 3: 0}
    assert prepared.instance.pins == {0: 1}
    assert prepare(prepared.study, NO_MONITOR).network_instance.pins == {0: 1, 1: 1, 3: 0}


def test_an_anchor_says_whether_an_id_of_both_kinds_is_a_supply_points(tmp_path):
    study = study_of(tmp_path, pins={"G1_1": "S2"})
    file = tmp_path / "loads.csv"
    file.write_text(file.read_text().replace("L4", "G1_1"))
    prepared = prepare(study, NO_MONITOR)
    assert pinned_ids(prepared) == {"L1", "L2"}
    assert any("both load points and supply points" in text for text in prepared.warnings)
    overrides = prepared.ground.anchored(AnchoredOverrides.of(study), False, supply_ids=["G1_1"])
    prepared = prepare(overrides.applied_to(study), NO_MONITOR)
    assert pinned_ids(prepared) == pinned_ids(prepare(prepared.study, NO_MONITOR)) == {"G1_1"}


def pinned_ids(prepared):
    network = prepared.network_instance
    return {network.supply_points.ids[point] for point in network.pins}


@pytest.mark.parametrize("id_field", ["id", None])
def test_sorting_the_rows_changes_no_supply_point(tmp_path, id_field):
    study = study_of(tmp_path)
    study = replace(study, customers=replace(study.customers[0], id_field=id_field))
    one = prepare(study, NO_MONITOR).network_instance.supply_points
    reverse_rows(tmp_path / "loads.csv")
    other = prepare(study, NO_MONITOR).network_instance.supply_points
    assert np.array_equal(one.xy, other.xy)
    assert np.array_equal(one.power, other.power)
    assert other.of_customer.tolist() == [3, 2, 1, 0]
    assert other.ids == (one.ids if id_field else ("4", "3", "2", "1"))


def test_a_design_is_prepared_though_no_spoke_can_supply_its_domain(tmp_path):
    loads = [(0.1 * n, 0.1, 2) for n in range(20)]
    domains = {"method": "grid", "cell_m": 10_000}
    changes = {"domains": domains, "network": {"voltage_kv": 10}, "feeder_design": {}}
    prepared = prepare(load_study(write_study(tmp_path, loads, SITES, **changes)), NO_MONITOR)
    assert prepared.network_instance.supply_points.mva == pytest.approx([2] * 20)
    with pytest.raises(NoFeasiblePlan, match="No feeder carries more"):
        module.formulate_or_refuse(prepared, NO_MONITOR)


def test_small_domains_are_no_fault_in_a_design(tmp_path):
    file = write_study(tmp_path, [(0, 1, 0.1), (1, 1, 0.1)], SITES, domains={"method": "none"})
    study = load_study(file)
    assert "far too small" in " ".join(prepare(study, NO_MONITOR).warnings)
    designed = prepare(replace(study, feeder_design=FeederDesign()), NO_MONITOR)
    assert "far too small" not in " ".join(designed.warnings)


def test_pins_that_contradict_each_other_are_refused(tmp_path):
    with pytest.raises(
        InputError, match="L2 is tied to S1 by the pin of L2.*S2 by the pin of G1_1"
    ):
        prepare(study_of(tmp_path, pins={"G1_1": "S2", "L2": "S1"}), NO_MONITOR)


def test_a_pin_stays_with_its_place_when_the_rows_are_sorted(tmp_path):
    study = study_of(tmp_path, pins={"1": "S2"})
    study = replace(study, customers=replace(study.customers[0], id_field=None))
    anchored = prepare(study, NO_MONITOR).study
    reverse_rows(tmp_path / "loads.csv")
    assert prepare(anchored, NO_MONITOR).study.pins == {"4": "S2"}
    with pytest.raises(InputError, match="supply points 1, but the study designs no feeders"):
        prepare(replace(anchored, feeder_design=None), NO_MONITOR)


def test_a_pin_follows_its_customer_into_a_merged_supply_point(tmp_path):
    study = prepare(study_of(tmp_path, pins={"L3": "S1"}), NO_MONITOR).study
    design = replace(study.feeder_design, supply_point_mva=3)
    prepared = prepare(replace(study, feeder_design=design), NO_MONITOR)
    network = prepared.network_instance
    assert network.pins == {network.supply_points.of_customer[2]: 0}
    assert any("L3 → SP" in text for text in prepared.warnings)


def test_merged_supply_points_do_not_depend_on_the_domains(tmp_path):
    one, other = (
        prepare(study_of(tmp_path, {"supply_point_mva": 3}, domains={"max_mva": mva}), NO_MONITOR)
        for mva in (2, 7)
    )
    assert len(one.load_points.ids) != len(other.load_points.ids)
    assert np.array_equal(*(x.network_instance.supply_points.xy for x in (one, other)))


def test_a_site_that_cannot_open_in_time_is_excluded(tmp_path):
    economics = {"years": 3, "lead_years": {"new_site": 4}}
    network = prepare(
        study_of(tmp_path, economics=economics, staging=True), NO_MONITOR
    ).network_instance
    assert [site.rule for site in network.sites] == ["", "excluded"]


def test_too_many_supply_points_are_refused_before_any_other_work(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SUPPLY_POINTS", 3)
    monkeypatch.delattr(module, "read_context_layers")
    with pytest.raises(InputError, match="4 supply points.*up to 6.3 MVA.*supply_point_mva"):
        prepare(study_of(tmp_path), NO_MONITOR)

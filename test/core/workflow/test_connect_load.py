from dataclasses import replace

import pytest
from pytest import approx

from substation_planner.core import InputError, load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR, Monitor
from substation_planner.core.workflow.connect_load import LoadConnector
from substation_planner.core.workflow.prepare import prepare
from support.studies import ORIGIN, write_study
from support.two_substations import two_substations

PLACE = ORIGIN + (3000, 0)


def connector_of(study, has_plan=True):
    return LoadConnector(prepare(study, NO_MONITOR), run_study(study) if has_plan else None)


def test_a_load_fits_where_the_headroom_lasts_to_the_horizon(tmp_path):
    first, second = connector_of(two_substations(tmp_path)).connections(*PLACE, 3, 2031)
    assert (first.substation, first.obstacle, first.headroom_mva) == ("S1", "", approx(3.5026))
    assert (first.feeder.length_km, first.feeder.cost) == approx((3, 30_000))
    assert (second.obstacle, second.headroom_mva) == ("capacity", approx(8 - 5.8564))


def test_a_load_does_not_fit_before_the_transformer_arrives(tmp_path):
    connector = connector_of(two_substations(tmp_path, staging=True))
    fits = [not connector.connections(*PLACE, 3, year)[0].obstacle for year in (2030, 2031)]
    assert fits == [False, True]


def test_without_a_plan_today_s_network_answers(tmp_path):
    answers = connector_of(two_substations(tmp_path), has_plan=False).connections(*PLACE, 2, 2029)
    assert [(x.substation, x.obstacle) for x in answers] == [("S2", ""), ("S1", "capacity")]


def test_the_cheapest_reinforcement_buys_a_larger_unit_than_was_planned(tmp_path):
    found = connector_of(two_substations(tmp_path)).reinforcement(*PLACE, 5, 2031, NO_MONITOR)[0]
    assert (found.supplier, found.added_mva, found.cancelled_mva) == (
        "S1",
        {"S1": (20,)},
        {"S1": (10,)},
    )
    assert found.extra_investment == approx(150_000 - 100_000 + 30_000)


def test_no_reinforcement_serves_a_load_that_no_feeder_carries(tmp_path):
    connector = connector_of(two_substations(tmp_path))
    assert {x.obstacle for x in connector.connections(*PLACE, 15, 2031)} == {"feeder"}
    assert connector.reinforcement(*PLACE, 15, 2031, NO_MONITOR) == (None, False)


def test_a_year_outside_the_study_is_refused(tmp_path):
    with pytest.raises(InputError, match="2034 is outside the study.*2029 to 2033"):
        connector_of(two_substations(tmp_path), has_plan=False).connections(*PLACE, 1, 2034)


def test_a_plan_without_recorded_headroom_keeps_its_build_years(tmp_path):
    study = two_substations(tmp_path, staging=True)
    plan = replace(run_study(study), headroom=(), needs=None)
    first, _ = LoadConnector(prepare(study, NO_MONITOR), plan).connections(*PLACE, 3, 2030)
    assert (first.obstacle, first.headroom_mva) == ("capacity", approx(16 - 15.4))
    assert first.later_year == 2


def test_a_town_without_substations_can_take_nothing_today(tmp_path):
    study = load_study(write_study(tmp_path, [(1, 0, 2)], [(0, 0, "", 1)]))
    connector = connector_of(study)
    (answer,) = connector.connections(*PLACE, 1, connector.years[0])
    assert (answer.obstacle, answer.later_year) == ("not in service", 1)
    with pytest.raises(InputError, match="no network today"):
        connector_of(study, has_plan=False)


@pytest.mark.parametrize(("lead", "earliest"), [(0, 1), (2, 2)])
def test_planned_works_that_come_too_late_are_due_in_the_load_s_year(tmp_path, lead, earliest):
    study = two_substations(tmp_path, staging=True, economics={"lead_years": {"expansion": lead}})
    found, _ = connector_of(study).reinforcement(*PLACE, 3, 2030, NO_MONITOR)
    assert (found.added_mva, found.extra_investment) == ({}, approx(30_000))
    assert found.due == (("S1", 1, 2, earliest),)


def test_a_larger_unit_is_due_when_the_one_that_it_replaces_was(tmp_path):
    connector = connector_of(two_substations(tmp_path, staging=True))
    assert connector.reinforcement(*PLACE, 5, 2033, NO_MONITOR)[0].due == (("S1", 2, None, 1),)


def test_extra_works_are_due_when_the_headroom_runs_out(tmp_path):
    only_ten = [{"mva": 10, "cost": 1e5, "outage_hours": 0, "iron_loss_kw": 0, "copper_loss_kw": 0}]
    study = two_substations(tmp_path, transformers=only_ten, network={"max_transformers": 4})
    found, _ = connector_of(study).reinforcement(*PLACE, 5, 2030, NO_MONITOR)
    # With 5 MVA more, S1 carries 23.6 of its 24 MVA in year 3, and 25.5 in year 4.
    assert found.due == (("S1", 4, None, 1),)


def test_load_moves_to_make_room_where_nothing_may_be_added(tmp_path):
    study = two_substations(
        tmp_path,
        site_columns={"most": ["30", "", "1"]},
        sites={"max_mva_field": "most"},
        network={"max_voltage_drop": 0.05},
        conductors=[
            {
                "name": "wire",
                "r_ohm_per_km": 0,
                "x_ohm_per_km": 0.19,
                "max_current_a": 400,
                "cost_per_km": 10_000,
            }
        ],
    )
    # The drop lets a feeder carry 105 MVA km. That is L1 from S2, but neither L2 nor the new load.
    found, _ = connector_of(study).reinforcement(*ORIGIN + (-5000, 0), 8, 2031, NO_MONITOR)
    assert found.moved_mva == {("S1", "S2"): approx(7 * 1.4641)}
    assert (found.supplier, found.added_mva["S2"]) == ("S1", (20,))


def test_a_search_that_is_stopped_says_so(tmp_path):
    stopped = Monitor(should_stop=lambda: True)
    assert connector_of(two_substations(tmp_path)).reinforcement(*PLACE, 5, 2031, stopped)[1]


def test_a_saving_that_the_plan_has_missed_is_not_credited_to_the_load(tmp_path):
    sites = [(0, 0, "15", ""), (60, 0, "15", ""), (63, 0, "15", "")]
    study = load_study(write_study(tmp_path, [(1, 0, 9), (61, 0, 1)], sites))
    plan = replace(run_study(study), assignment={"L1": "S1", "L2": "S3"})
    connector = LoadConnector(prepare(study, NO_MONITOR), plan)
    found, _ = connector.reinforcement(*PLACE, 5, connector.years[1], NO_MONITOR)
    assert (list(found.added_mva), found.moved_mva) == (["S1"], {})


def test_a_reinforcement_keeps_the_areas_connected(tmp_path):
    study = two_substations(tmp_path, network={"connected_areas": True})
    found, _ = connector_of(study).reinforcement(*PLACE, 5, 2031, NO_MONITOR)
    assert found.extra_investment == approx(80_000)

import pytest
from pytest import approx

from substation_planner.core import InputError, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.connect_load import LoadConnector
from substation_planner.core.workflow.prepare import prepare
from support.studies import ORIGIN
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
    found = connector_of(two_substations(tmp_path)).reinforcement(*PLACE, 5, 2031, NO_MONITOR)
    assert (found.supplier, found.added_mva, found.cancelled_mva) == (
        "S1",
        {"S1": (20,)},
        {"S1": (10,)},
    )
    assert found.extra_investment == approx(150_000 - 100_000 + 30_000)


def test_no_reinforcement_serves_a_load_that_no_feeder_carries(tmp_path):
    connector = connector_of(two_substations(tmp_path))
    assert {x.obstacle for x in connector.connections(*PLACE, 15, 2031)} == {"feeder"}
    assert connector.reinforcement(*PLACE, 15, 2031, NO_MONITOR) is None


def test_a_year_outside_the_study_is_refused(tmp_path):
    with pytest.raises(InputError, match="2034 is outside the study.*2029 to 2033"):
        connector_of(two_substations(tmp_path), has_plan=False).connections(*PLACE, 1, 2034)

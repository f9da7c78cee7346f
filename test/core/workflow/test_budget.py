"""The time limit, measured on a fake clock."""

from dataclasses import replace

import pytest

from substation_planner.core import run_study
from support.studies import CASES, quick

pytestmark = pytest.mark.usefixtures("fake_clock")
TOWN = CASES / "town-60/study.json"


@pytest.mark.parametrize("method", ["hybrid", "paper"])
def test_the_search_ends_at_its_limit(method):
    solver = run_study(quick(TOWN, None, time_limit_s=0.9, method=method)).solver
    assert (solver.stopped, solver.seconds) == ("time limit", pytest.approx(0.9, abs=0.005))


def test_firm_capacity_and_build_years_each_take_a_fifth_of_the_limit():
    study = quick(TOWN, None, time_limit_s=2)
    study = replace(study, staging=True, network=replace(study.network, firm={}))
    assert run_study(study).solver.seconds == pytest.approx(1.2, abs=0.005)


def test_the_searches_between_the_moves_of_proposed_sites_share_the_limit():
    study = replace(quick(TOWN, None, time_limit_s=3), candidates={"count": 3})
    assert run_study(study).solver.seconds == pytest.approx(3, abs=0.02)

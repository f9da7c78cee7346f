"""The time limit covers the whole run. It is measured here on a fake clock."""

from dataclasses import replace

import pytest

from substation_planner.core import read_plan, run_study
from substation_planner.core.analysis.site_relocation import SiteRelocator
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow import prepare, run
from substation_planner.core.workflow.compare_scenarios import compare_into
from support.studies import CASES, quick

TOWN = CASES / "town-60/study.json"


@pytest.fixture
def slow_down(fake_clock, monkeypatch):
    """A function that makes each call of another function take some seconds."""

    def patch(owner, name, seconds):
        function = getattr(owner, name)

        def slow(*arguments, **keywords):
            fake_clock.seconds += seconds
            return function(*arguments, **keywords)

        monkeypatch.setattr(owner, name, slow)

    return patch


@pytest.mark.parametrize("method", ["hybrid", "paper"])
def test_the_search_ends_at_its_limit(fake_clock, method):
    solver = run_study(quick(TOWN, None, time_limit_s=1, method=method)).solver
    assert solver.stopped == "time limit"
    assert 0.95 < solver.seconds <= fake_clock.seconds < 1.01


def test_reading_and_writing_count_towards_the_limit(fake_clock, slow_down, tmp_path):
    slow_down(prepare, "read_demand", 1.5)
    slow_down(run, "write_layers", 0.5)
    run_study(quick(TOWN, None, time_limit_s=5), tmp_path / "out")
    assert 4.7 < fake_clock.seconds < 5.1
    assert read_plan(tmp_path / "out").solver.seconds == pytest.approx(fake_clock.seconds, abs=0.01)


def test_a_limit_that_reading_has_used_up_still_gives_a_plan(fake_clock, slow_down):
    slow_down(prepare, "read_demand", 9)
    run_study(quick(TOWN, None, time_limit_s=2))
    assert fake_clock.seconds == pytest.approx(9 + 1, abs=0.05)


def test_firm_capacity_and_build_years_fit_into_the_limit(fake_clock):
    study = quick(TOWN, None, time_limit_s=4)
    plan = run_study(replace(study, staging=True, network=replace(study.network, firm={})))
    assert 3.5 < fake_clock.seconds < 4.05
    assert plan.cost_without_firm < plan.costs.total
    assert len(plan.stages) == 6


def test_moving_the_proposed_sites_counts_towards_the_limit(fake_clock, slow_down):
    slow_down(SiteRelocator, "_best_for_own_loads", 0.5)
    run_study(replace(quick(TOWN, None, time_limit_s=5), candidates={"count": 12}))
    assert 4.7 < fake_clock.seconds < 5.1


def test_time_that_the_moves_leave_unused_goes_to_the_search(fake_clock, monkeypatch):
    monkeypatch.setattr(SiteRelocator, "relocated", lambda *_: None)
    run_study(replace(quick(TOWN, None, time_limit_s=3), candidates={"count": 3}))
    assert 2.8 < fake_clock.seconds < 3.05


def test_a_comparison_of_scenarios_has_one_limit_for_all(fake_clock, slow_down, tmp_path):
    slow_down(run, "write_layers", 0.5)
    scenarios = [{"name": str(x), "changes": {"customers": {"scale": x}}} for x in (0.9, 1, 1.1)]
    study = replace(quick(TOWN, None, time_limit_s=8), scenarios=scenarios)
    compare_into(study, tmp_path, NO_MONITOR)
    assert 6.5 < fake_clock.seconds < 8.2

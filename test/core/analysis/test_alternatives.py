from dataclasses import replace

from pytest import approx

from substation_planner.core import load_study, read_plan, run_study
from substation_planner.core.analysis.alternatives import find_alternatives
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.model.instance import Decisions
from substation_planner.core.solver.controller import SearchController
from substation_planner.core.solver.solve import Parameters, solve
from substation_planner.core.workflow.follow_up import alternative_into, analysis_into
from substation_planner.core.workflow.prepare import prepare
from support.two_substations import two_substations


def summary(alternatives):
    return [(row.site, row.rule, row.total and round(row.total)) for row in alternatives]


def test_the_next_best_plans_and_their_costs(tmp_path):
    plan = run_study(two_substations(tmp_path, alternatives=True), tmp_path / "out")
    # S2 gets 20 MVA and L1. S3 costs 500,000, 20 MVA and 5 km of feeder.
    assert summary(plan.alternatives) == [("S1", "excluded", 240_000), ("S3", "required", 700_000)]
    assert read_plan(tmp_path / "out") == plan


def test_an_alternative_without_a_plan_has_no_total(tmp_path):
    rules = {"S2": {"rule": "excluded"}, "S3": {"rule": "excluded"}}
    plan = run_study(two_substations(tmp_path, alternatives=True, site_rules=rules))
    assert summary(plan.alternatives) == [("S1", "excluded", None)]


def test_an_alternative_that_beats_the_plan_replaces_it(tmp_path):
    def search(problem, start, _):
        return solve(
            problem, Parameters("hybrid", 1, 4, 0, 0), SearchController(None, 10), start
        ).best, False

    instance = prepare(two_substations(tmp_path), NO_MONITOR).instance
    dear = Decisions({0: (), 1: (20,)}, (1, 0, 1))
    best, alternatives = find_alternatives(instance, dear, search, NO_MONITOR)
    assert best == Decisions({0: (10,), 1: ()}, (0, 0, 1))
    assert summary(alternatives)[0] == ("S1", "excluded", 240_000)


def test_an_alternative_becomes_a_run_of_its_own(tmp_path):
    plan = run_study(two_substations(tmp_path, alternatives=True), tmp_path / "out")
    (folder := tmp_path / "other").mkdir()
    study = load_study(tmp_path / "out/study.json")
    other = alternative_into(study, plan, plan.alternatives[0], folder, NO_MONITOR)
    assert (other.costs.total, other.restrictions.excluded) == (approx(240_000), ("S1",))
    assert run_study(load_study(folder / "study.json")).costs.total == approx(240_000)


def test_a_search_that_has_hardly_begun_gives_no_figure(tmp_path):
    stages = []
    plan = run_study(
        two_substations(tmp_path, alternatives=True),
        on_progress=lambda progress: stages.append(progress.stage),
        should_stop=lambda: "Searching" in stages,
    )
    assert {(row.total, row.cut_short) for row in plan.alternatives} == {(None, True)}


def test_alternatives_and_build_years_are_added_to_a_plan_one_after_the_other(tmp_path):
    study = two_substations(tmp_path)
    plan = run_study(study)
    for name, changes in (("a", {"staging": True}), ("b", {"alternatives": True})):
        study = replace(study, **changes)
        (tmp_path / name).mkdir()
        plan = analysis_into(study, plan, tmp_path / name, NO_MONITOR, alternatives=name == "b")
    assert [item.year for item in plan.budget] == [2]
    assert summary(plan.alternatives)[0] == ("S1", "excluded", 240_000)


def test_a_plan_whose_layers_have_changed_is_made_again(tmp_path):
    plan = run_study(two_substations(tmp_path))
    study = two_substations(tmp_path, {"mva": [9, 9, 4]}, staging=True)
    (tmp_path / "out").mkdir()
    again = analysis_into(study, plan, tmp_path / "out", NO_MONITOR, alternatives=False)
    assert again.costs.total == approx(150_000)

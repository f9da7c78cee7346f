"""Each claim about a plan carries the conditions under which it holds."""

from dataclasses import replace

import numpy as np
import pytest

from substation_planner.core import load_study, read_plan, run_study
from substation_planner.core.outputs.report.claims import gap_sentence
from substation_planner.core.outputs.report.outage_claims import outage_sentence
from substation_planner.core.outputs.report.summary import headline
from support.studies import CASES, numbered_sites, quick, write_study


def test_the_gap_names_the_rules_and_the_headline_names_the_forced_site(tmp_path):
    rules = {"S2": {"rule": "required"}, "S3": {"rule": "excluded"}}
    study = replace(numbered_sites(tmp_path), site_rules=rules, pins={"L1": "S1"})
    run_study(study, tmp_path / "out")
    plan = read_plan(tmp_path / "out")
    assert "keeps your rules (S2 required; S3 excluded; pinned load points: 1)" in gap_sentence(
        plan
    )
    assert headline(plan, "USD").endswith("Required by your rules, not chosen by the search: S2.")
    assert "not chosen by the search: S2" in (tmp_path / "out/report.html").read_text("utf-8")


def test_the_gap_holds_for_proposed_sites_only_where_they_stand(tmp_path):
    plan = run_study(numbered_sites(tmp_path, candidates={"count": 1}))
    assert "proposed sites only where they now stand" in gap_sentence(plan)


def test_a_released_plan_makes_no_claim_about_rules_that_it_did_not_record(released):
    assert "keeps the same rules and pins" in gap_sentence(read_plan(released / "runs/first run"))


@pytest.mark.parametrize(
    ("installed", "words"),
    [
        (("15+15", "15+15"), "Each substation carries its own load without its largest"),
        (("15", "15+15"), "fails at S1, load stays supplied only if other substations can"),
        (("10", "10"), "at S1 leaves 6.0 MVA dark."),
    ],
)
def test_what_a_failed_transformer_does(tmp_path, installed, words):
    sites = [(x, 0, units, "") for x, units in enumerate(installed)]
    file = write_study(tmp_path, [(0, 0, 6), (1, 0, 6)], sites, network={"max_transformers": 1})
    assert words in outage_sentence(run_study(quick(file)))


def test_a_restoration_search_that_was_cut_short_is_not_printed_as_fact(tmp_path):
    demand = np.random.default_rng(1).uniform(0.6, 1.2, 24).round(4)
    loads = [(0, 0, mva) for mva in demand]
    file = write_study(tmp_path, loads, [(0, 0, "15+15", "")], network={"max_transformers": 2})
    plan = run_study(quick(file), tmp_path / "out")
    assert [outage.cut_short for outage in plan.outages] == [True, False]
    assert "leaves at most" in outage_sentence(plan)
    assert "search cut short" in (tmp_path / "out/report.html").read_text("utf-8")


def test_a_search_that_has_hardly_begun_gets_a_warning():
    plan = run_study(load_study(CASES / "town-60/study.json"), should_stop=lambda: True)
    assert any("may cost far more than it needs to" in text for text in plan.warnings)

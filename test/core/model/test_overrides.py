"""Site rules and pins, in the search, the bound and the check."""

import math
from dataclasses import replace

import numpy as np
import pytest

from substation_planner.core import InputError, NoFeasiblePlan, load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.evaluate import evaluate
from substation_planner.core.model.instance import Decisions
from substation_planner.core.workflow.prepare import prepare
from support.exhaustive import optimum, random_study
from support.studies import quick, write_study

LOADS, SITES = [(0, 0, 4), (6, 0, 4)], [(0, 0, "15", ""), (6, 0, "", 1e5)]
RULES = [{}, {"rule": "required"}, {"rule": "excluded"}, {"max_transformers": 1}, {"max_mva": 32}]


@pytest.mark.parametrize("method", ["hybrid", "paper"])
@pytest.mark.parametrize("seed", range(300, 305))
def test_the_search_and_the_bound_respect_them(tmp_path, seed, method):
    rng = np.random.default_rng(seed)
    rules = {f"S{n}": RULES[rng.integers(len(RULES))] for n in (1, 2, 3)}
    pins = {"L1": f"S{rng.integers(1, 4)}"}
    file = write_study(tmp_path, **random_study(seed, loads=4), site_rules=rules, pins=pins)
    study = quick(file, generations=30, method=method)
    best = optimum(prepare(study, NO_MONITOR).instance)
    if best == math.inf:
        with pytest.raises(NoFeasiblePlan):
            run_study(study)
        return
    plan = run_study(study)
    assert plan.assignment["L1"] == pins["L1"]
    assert 0.9 * best < plan.lower_bound <= best == pytest.approx(plan.costs.total)


@pytest.mark.parametrize(
    ("changes", "added", "words"),
    [
        ({"site_rules": {"S2": {"rule": "required"}}}, {0: ()}, "S2 is required"),
        ({"site_rules": {"S2": {"rule": "excluded"}}}, {0: (), 1: (15,)}, "S2 is excluded"),
        ({"site_rules": {"S1": {"rule": "excluded"}}}, {0: (15,)}, "S1 is excluded"),
        ({"site_rules": {"S1": {"max_transformers": 1}}}, {0: (15,)}, "more than 1 transformers"),
        ({"site_rules": {"S1": {"max_mva": 29}}}, {0: (15,)}, "more than its limit of 29 MVA"),
        ({"pins": {"L2": "S2"}}, {0: ()}, "L2 is pinned to S2"),
    ],
)
def test_the_check_finds_each_broken_one(tmp_path, changes, added, words):
    instance = prepare(
        load_study(write_study(tmp_path, LOADS, SITES, **changes)), NO_MONITOR
    ).instance
    (violation,) = evaluate(instance, Decisions(added, (0, 0))).violations
    assert words in violation.text


def test_rules_can_come_from_the_layer(tmp_path):
    study = load_study(write_study(tmp_path, LOADS, SITES))
    lines = (tmp_path / "sites.csv").read_text().splitlines()
    endings = (",rule,units,mva", ",,,", ",Required,1,15")
    (tmp_path / "sites.csv").write_text("\n".join(map(str.__add__, lines, endings)))
    fields = {"rule_field": "rule", "max_transformers_field": "units", "max_mva_field": "mva"}
    site = prepare(
        replace(study, sites=replace(study.sites[0], **fields)), NO_MONITOR
    ).instance.sites[1]
    assert (site.rule, site.max_transformers, site.max_mva) == ("required", 1, 15)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"pins": {"L9": "S1"}}, InputError, "load points that this study does not have: L9"),
        ({"pins": {"L1": "S9"}}, InputError, "sites that this study does not have: S9"),
        ({"site_rules": {"S9": {}}}, InputError, "sites that this study does not have: S9"),
        (
            {"site_rules": {"S2": {"rule": "required", "max_mva": 9}}},
            NoFeasiblePlan,
            "limits of S2",
        ),
        (
            {"pins": {"L1": "S2"}, "site_rules": {"S2": {"rule": "excluded"}}},
            NoFeasiblePlan,
            "Remove their pins",
        ),
    ],
)
def test_those_that_cannot_hold_are_named(tmp_path, changes, error, words):
    with pytest.raises(error, match=words):
        run_study(load_study(write_study(tmp_path, LOADS, SITES, **changes)))

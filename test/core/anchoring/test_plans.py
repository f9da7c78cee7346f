"""A saved plan is evaluated and compared by its places, not by its ids."""

from dataclasses import replace

import pytest

from substation_planner.core import load_study, read_plan, run_study
from substation_planner.core.cli import main
from substation_planner.core.outputs.report.differences import changed_domains, site_changes
from substation_planner.core.study.file import save_study
from support.studies import numbered_sites, quick, reverse_rows

REQUIRED = {"S2": {"rule": "required"}}


def test_evaluate_finds_the_plans_sites_after_the_rows_are_sorted(tmp_path, capsys):
    study = numbered_sites(tmp_path)
    plan = run_study(replace(study, site_rules=REQUIRED), tmp_path / "out")
    save_study(study, tmp_path / "study.json")
    reverse_rows(tmp_path / "sites.csv")
    assert main(["evaluate", str(tmp_path / "study.json"), str(tmp_path / "out")]) == 0
    assert f"{plan.costs.total:,.2f}" in capsys.readouterr().out


def test_evaluate_says_when_the_load_points_are_numbered_anew(town, tmp_path, capsys):
    run_study(quick(town, 1), tmp_path / "out")
    study = load_study(town)
    grown = replace(study, customers=replace(study.customers[0], extra_growth=0.02))
    save_study(grown, tmp_path / "grown.json")
    main(["evaluate", str(tmp_path / "grown.json"), str(tmp_path / "out")])
    printed = capsys.readouterr()
    assert "are no longer where the plan has them" in printed.err
    assert "has no supplier" not in printed.out


@pytest.mark.parametrize(
    ("rule_after", "words"),
    [("S2", "Sites at another place: S2 (3,000 m away)."), ("S3", "Both plans build the same.")],
)
def test_two_plans_are_compared_by_their_places(tmp_path, rule_after, words):
    study = numbered_sites(tmp_path)
    before = run_study(replace(study, site_rules=REQUIRED), tmp_path / "before")
    reverse_rows(tmp_path / "sites.csv")
    rules = {rule_after: {"rule": "required"}}
    after = run_study(replace(study, site_rules=rules), tmp_path / "after")
    assert site_changes(before, after) == [words]
    changed = changed_domains(before, after, tmp_path / "before", tmp_path / "after")
    assert changed["id"].tolist() == (["L2"] if rule_after == "S2" else [])


def test_domains_with_the_same_ids_on_other_ground_are_not_compared(town, tmp_path):
    study = quick(town, 1)
    for name, cell_m in (("before", 30_000), ("after", 25_000)):
        domains = {"method": "grid", "cell_m": cell_m, "max_mva": 3}
        run_study(replace(study, domains=domains), tmp_path / name)
    folders = tmp_path / "before", tmp_path / "after"
    assert changed_domains(*map(read_plan, folders), *folders) is None

"""What the map says is decided: the works, and the sites that are not built or are retired."""

import pytest

from substation_planner.core import run_study
from substation_planner.core.common.formatting import works_label
from substation_planner.core.model.plan import Substation
from substation_planner.core.outputs.formats.geopackage import read_layers
from support.two_substations import two_substations


def layers_of(study, folder):
    run_study(study, folder / "out")
    return dict(read_layers(folder / "out/plan.gpkg"))


@pytest.mark.parametrize(("staging", "label"), [(True, "+10 MVA, 2031"), (False, "+10 MVA")])
def test_the_works_are_labelled_with_their_calendar_year(tmp_path, staging, label):
    # S1 carries 16.94 MVA in 2031, against a limit of 16.
    rows = layers_of(two_substations(tmp_path, staging=staging), tmp_path)["substations"]
    assert rows["works"].fillna("").tolist() == [label, ""]
    assert rows["first_year"].fillna(0).tolist() == [2031 if staging else 0, 0]


def test_each_year_of_works_has_its_own_label():
    row = Substation("S", "S", 0, 0, "expanded", (15,), (15, 30, 30), 75, 0, 0, 0, (4, 2, 2))
    row = Substation(**{**vars(row), "removed_mva": (15,), "removed_years": (4,)})
    labels = [works_label(*change, 2026 + year) for year, change in row.works().items()]
    assert labels == ["+60 MVA, 2028", "+15 −15 MVA, 2030"]


def test_unbuilt_and_retired_sites_are_on_the_map_and_in_the_report(tmp_path):
    rules = {"S2": {"rule": "retired"}, "S3": {"rule": "excluded"}}
    layers = layers_of(two_substations(tmp_path, site_rules=rules, staging=True), tmp_path)
    unbuilt, retired = (
        layers[name].drop(columns="geometry").to_numpy().tolist()
        for name in ("unbuilt_sites", "retired_sites")
    )
    assert unbuilt == [["S3", "S3", "excluded", 500_000, 0]]
    assert retired == [["S2", "S2", "10", 2030]]
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    row = report.split("Sites considered and not built")[1].split('<tr class="faint">')[1]
    assert "excluded by a rule" in row
    assert "500,000" in row

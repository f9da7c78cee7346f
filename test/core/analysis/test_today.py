import json

import pytest
from pytest import approx

from substation_planner.core import InputError, find_needs, run_study
from substation_planner.core.cli.commands import main
from substation_planner.core.outputs.formats.needs_json import read_needs
from support.studies import write_study
from support.two_substations import GROWTH, two_substations


def test_doing_nothing_gives_the_first_year_over_each_limit(tmp_path):
    needs = find_needs(two_substations(tmp_path))
    first, second = needs.substations
    assert first.load_mva == approx([14, 15.4, 16.94, 18.634, 20.4974])
    assert (first.capacity_mva, first.limit_mva, first.firm_mva) == (20, 16, 10)
    years = first.first_over_firm_year, first.first_overload_year, first.first_over_capacity_year
    assert years == (0, 2, 4)
    assert (second.firm_mva, second.first_overload_year) == (0, None)
    assert needs.assignment == {"L1": "S1", "L2": "S1", "L3": "S2"}
    assert needs.inferred == ("L1", "L2", "L3")


def test_the_headroom_without_a_plan(tmp_path):
    rows = [x for x in find_needs(two_substations(tmp_path)).headroom() if x.substation == "S1"]
    assert [x.headroom_mva for x in rows] == approx([2, 0.6, -0.94, -2.634, -4.4974])
    assert [x.firm_headroom_mva for x in rows] == approx([-4, -5.4, -6.94, -8.634, -10.4974])


def test_the_firm_capacity_follows_the_study_s_rule(tmp_path):
    firm = {"emergency_loading": 1.2, "transfer_share": 0.25}
    first = find_needs(two_substations(tmp_path, network={"firm": firm})).substations[0]
    assert (first.firm_mva, first.first_over_firm_year) == (approx(1.2 * 10 / 0.75), 2)


def test_the_load_includes_the_losses_of_today_s_feeders(tmp_path):
    wire = {"name": "w", "r_ohm_per_km": 0.4, "x_ohm_per_km": 0, "max_current_a": 400}
    study = two_substations(tmp_path, conductors=[{**wire, "cost_per_km": 1}])
    loads = [4 * x + (4 * x / 20) ** 2 * 0.4 for x in GROWTH]
    assert find_needs(study).substations[1].load_mva == approx(loads)


def test_an_inferred_supplier_respects_the_installed_capacity(tmp_path):
    # S1 cannot hold 11 + 11 MVA, and of the two loads L1 has the shorter detour to S2.
    study = two_substations(tmp_path, {"mva": [11, 11, 1]}, {"installed": ["20", "20", ""]})
    assert find_needs(study).assignment == {"L1": "S2", "L2": "S1", "L3": "S2"}


def test_a_network_that_is_overloaded_today_still_has_needs(tmp_path):
    needs = find_needs(two_substations(tmp_path, {"mva": [13, 13, 12]}))
    assert [x.load_mva[0] for x in needs.substations] == approx([26, 12])
    assert [x.first_over_capacity_year for x in needs.substations] == [0, 0]
    assert needs.substations[0].first_feeder_overload_year == 1


def test_a_given_supplier_is_kept_and_not_marked_as_inferred(tmp_path):
    study = two_substations(
        tmp_path,
        {"from": ["SA\u0303O  JOA\u0303O", "", "S2"]},
        {"name": ["West", "São João", "Plot"]},
        customers={"supplier_field": "from"},
        sites={"name_field": "name"},
    )
    needs = find_needs(study)
    assert (needs.assignment, needs.inferred) == ({"L1": "S2", "L2": "S1", "L3": "S2"}, ("L2",))
    assert [x.is_inferred for x in needs.substations] == [True, False]


def test_a_domain_with_two_suppliers_is_split(tmp_path):
    study = two_substations(
        tmp_path,
        {"from": ["S1", "", "S2"]},
        customers={"supplier_field": "from"},
        domains={"method": "grid", "cell_m": 100_000},
        network={"max_circuits": 2},
    )
    plan = run_study(study, tmp_path / "out")
    assert [x.mva for x in plan.load_points] == approx([14 * GROWTH[4], 4 * GROWTH[4]])
    assert list(plan.needs.assignment.values()) == ["S1", "S2"]


@pytest.mark.parametrize("customers", [{}, {"supplier_field": "from"}])
def test_customers_are_scaled_to_a_measured_peak(tmp_path, customers):
    study = two_substations(
        tmp_path,
        {"from": ["S1", "S1", "S2"]},
        {"peak": [10.5, "", ""]},
        customers=customers,
        sites={"peak_field": "peak"},
    )
    needs = find_needs(study)
    assert [x.load_mva[0] for x in needs.substations] == approx([10.5, 4])
    assert bool(needs.inferred) == (not customers)


def test_a_row_has_its_own_scale_and_first_year(tmp_path):
    study = two_substations(
        tmp_path,
        {"share": [0.5, "", 2], "since": ["1,998", "2032-03-01", ""]},
        customers={"scale_field": "share", "year_field": "since"},
    )
    first, second = find_needs(study).substations
    assert first.load_mva == approx([3.5, 3.85, 4.235, 10.5 * 1.331, 10.5 * 1.4641])
    assert second.load_mva[0] == approx(8)


@pytest.mark.parametrize(
    ("key", "cells", "message"),
    [
        ("supplier_field", ["S1", "S9", "S2"], "loads.csv.*row 3.*“S9” is no site.*S1, S2"),
        ("supplier_field", ["S3", "S1", "S2"], "row 2.*“S3” has no transformers"),
        ("year_field", [2030, 2034, ""], "loads.csv.*row 3.*“2034”.*2029 to 2033"),
        ("year_field", ["", "", 3], "row 4.*“3” is no year"),
        ("scale_field", [1, -1, 1], "row 3.*cannot be -1"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, key, cells, message):
    study = two_substations(tmp_path, {"extra": cells}, customers={key: "extra"})
    with pytest.raises(InputError, match=message):
        find_needs(study)


def test_a_peak_without_customers_is_refused(tmp_path):
    study = two_substations(
        tmp_path,
        {"from": "S1"},
        {"peak": ["", 5, ""]},
        customers={"supplier_field": "from"},
        sites={"peak_field": "peak"},
    )
    with pytest.raises(InputError, match="S2 has a measured peak of 5 MVA, but no customer"):
        find_needs(study)


def test_the_command_writes_needs_json(tmp_path):
    needs = find_needs(two_substations(tmp_path))
    assert main(["needs", str(tmp_path / "study.json"), "--out", str(tmp_path / "out")]) == 0
    document = json.loads((tmp_path / "out/needs.json").read_text())
    assert document["format"] == 1
    assert [row["first_overload_year"] for row in document["substations"]] == [2, None]
    assert read_needs(tmp_path / "out") == needs


def test_without_existing_substations_there_are_no_needs(tmp_path, capsys):
    file = write_study(tmp_path, [(1, 0, 7)], [(0, 0, "", 1)])
    assert main(["needs", str(file), "--out", str(tmp_path / "out")]) == 2
    assert "No site has transformers installed" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_measured_peaks_do_not_undo_a_scenario(tmp_path):
    def study_with(scenario):
        peaks = {"peak": [14, 4, ""]}
        scenarios = [{"name": "More", **scenario}]
        return two_substations(
            tmp_path, None, peaks, sites={"peak_field": "peak"}, scenarios=scenarios
        )

    works = {**study_with({}).customers[0].to_document(), "growth_rate": 0, "scale": 0.1}
    study = study_with({"extra_customers": works})
    first, second = find_needs(study.under(study.scenarios[0])).substations
    totals = [first.load_mva[year] + second.load_mva[year] for year in (0, 4)]
    assert totals == approx([18, 18 * GROWTH[4] + 1.8])
    with pytest.raises(InputError, match="measured peaks would undo"):
        study_with({"changes": {"customers": {"scale": 1.3}}})

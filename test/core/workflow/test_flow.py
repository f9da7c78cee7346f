"""The power flow of the existing lines, from a study's files to its result folder."""

import math

import geopandas as gpd
import pytest

from substation_planner.core import InputError, load_study, run_flow
from substation_planner.core.cli.commands import main
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.outputs.formats.geopackage import read_layers
from substation_planner.core.workflow.flow import flow_into
from support.documents import read
from support.lines import edit_study, study_with_lines
from support.studies import write_study


def layers_in(folder):
    return dict(read_layers(folder / "flow.gpkg"))


def report_in(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


def edit_lines(folder, **columns):
    gpd.read_file(folder / "lines.gpkg").assign(**columns).to_file(folder / "lines.gpkg")


def test_the_command_writes_the_network_its_layers_and_a_report(tmp_path, capsys):
    study, out = study_with_lines(tmp_path, switches=True), tmp_path / "out"
    assert main(["flow", str(study), "--out", str(out)]) == 0
    assert "meet every limit" in capsys.readouterr().out
    layers = layers_in(out)
    assert list(layers["feeders"]["feeder"].sort_values()) == ["A", "B"]
    assert set(layers["feeders"]["conductor"]) == {"thin"}
    assert list(layers["switches"].sort_values("id")["open"]) == [0, 1]
    assert list(layers["open_points"]["id"]) == ["SW1"]
    # The lines carry 3, 2, 1, 2, 1 and 1 MVA at 20 kV, and each has 0.6 ohms.
    loss_kw = layers["sections"]["loss_kw"].sum()
    assert loss_kw == pytest.approx(1000 * 0.6 * (9 + 4 + 1 + 4 + 1 + 1) / 20**2, rel=0.02)
    assert f"The lines lose {loss_kw:.1f} kW." in report_in(out)
    assert "Unbalance" in report_in(out)
    assert main(["evaluate", str(study), str(out)]) == 0
    assert read(out / "network.json")["costs"]["lines"] == 0


def test_broken_limits_are_written_and_then_exit_3(tmp_path, capsys):
    study, out = study_with_lines(tmp_path, mva=2.5, new_load=True), tmp_path / "out"
    assert main(["flow", str(study), "--out", str(out)]) == 3
    printed = capsys.readouterr()
    assert "Limits broken: 3." in printed.err
    for words in (
        "leave out 2.500 MVA",
        "to a line: L6.",
        "A, 1.00 km of line are",
        "S1 is loaded",
    ):
        assert words in printed.out and words in report_in(out)
    layers = layers_in(out)
    [finding] = layers["findings"].itertuples()
    points = layers["supply_points"].set_index("id")
    assert (finding.kind, points["supply"]["L6"]) == ("out_of_reach", "not_connected")
    assert finding.geometry.distance(points.geometry["L6"]) == 0
    assert main(["shapefiles", str(out), "--out", str(tmp_path / "shapes")]) == 0
    assert {file.stem for file in tmp_path.glob("shapes/*.shp")} == set(layers)


def test_a_year_is_one_of_the_plan_or_of_the_calendar(tmp_path):
    file = study_with_lines(
        tmp_path, 0.1, new_load=True, economics={"first_year": 2031, "years": 4}
    )
    header, *rows = (tmp_path / "loads.csv").read_text().splitlines()
    rows = [f"{row},{2033 if row.startswith('L6') else ''}" for row in rows]
    (tmp_path / "loads.csv").write_text("\n".join([header + ",year", *rows]))
    study = load_study(edit_study(file, "customers", growth_rate=0.1, year_field="year"))
    for year, meant in ((0, 0), (2030, 0), (2, 2), (2033, 3), (None, 4)):
        flow = run_flow(study, year=year)
        assert (flow.year, flow.calendar_year) == (meant, 2030 + meant)
        assert sum(x.load_mva for x in flow.feeders) == pytest.approx(0.5 * 1.1**meant, rel=2e-3)
        # The customer who is not there yet breaks no limit.
        assert len(flow.violations) == (flow.unsupplied_mva > 0) == (meant >= 3)
    for year in (-1, 5, 2029, 2035, 1.5):
        with pytest.raises(InputError, match="from 2030 to 2034, or from 0 for today to 4"):
            run_flow(study, tmp_path / "out", year=year)
    assert not (tmp_path / "out").exists()


def test_a_row_that_is_only_a_node_is_no_customer(tmp_path):
    file = study_with_lines(tmp_path)
    loads = tmp_path / "loads.csv"
    loads.write_text(loads.read_text() + "\nJ,501000,5000000,0")
    assert sum(feeder.customers for feeder in run_flow(load_study(file)).feeders) == 5


def test_a_loop_is_solved_closed_and_can_be_found_on_the_map(tmp_path):
    file, out = study_with_lines(tmp_path), tmp_path / "out"
    radial = run_flow(load_study(file))
    flow = run_flow(load_study(edit_study(file, "lines", open_field=None)), out)
    assert flow.loss_kw < radial.loss_kw
    assert (len(flow.feeders), flow.findings["loop"], len(flow.violations)) == (2, 1, 1)
    lines = layers_in(out)["finding_lines"]
    assert lines[lines["kind"] == "loop"].length.sum() == pytest.approx(6000)
    assert "Each loop is solved closed" in report_in(out)


def test_unknown_conductors_are_refused_together_or_else_shown(tmp_path, capsys):
    file, out = study_with_lines(tmp_path), tmp_path / "out"
    edit_lines(tmp_path, conductor=["thin", "<b>", "zinc", *["thin"] * 4])
    for command in (["flow", "--out", str(out)], ["run", "--out", str(out)], ["check"]):
        assert main([*command, str(file)]) == 2
        printed = capsys.readouterr()
        assert "not in the catalogue: “<b>”, “zinc”." in printed.err
    assert "Unknown conductors       2" in printed.out
    out.mkdir()
    flow = flow_into(load_study(file), out, NO_MONITOR, allow_unknown_conductors=True)
    assert [math.isnan(feeder.loss_kw) for feeder in flow.feeders] == [True, False]
    assert list(layers_in(out)["findings"]["ids"]) == ["A2", "A3"]
    assert "is incomplete" in report_in(out) and "<b>" not in report_in(out)
    assert report_in(out).count("Those minutes may be too many") == 2


@pytest.mark.parametrize(
    ("mva", "is_open", "words"), [(90, 0, "has no result for"), (1, 1, "there is no feeder")]
)
def test_lines_that_deliver_nothing_still_get_their_files(tmp_path, mva, is_open, words):
    file = study_with_lines(tmp_path, mva)
    edit_lines(tmp_path, open=is_open)
    flow = run_flow(load_study(file), tmp_path / "out")
    assert math.isnan(flow.loss_kw) and flow.violations
    assert words in report_in(tmp_path / "out")
    assert len(layers_in(tmp_path / "out")["sections"]) == 7


def test_a_study_without_lines_is_told_so(tmp_path):
    with pytest.raises(InputError, match="has no existing lines"):
        run_flow(load_study(write_study(tmp_path, [(0, 0, 1)], [(0, 0, "15", "")])))

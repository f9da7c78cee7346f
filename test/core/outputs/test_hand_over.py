"""The report, the workbook and the shapefiles."""

import zipfile
from html.parser import HTMLParser

import geopandas as gpd
import pytest

from substation_planner.core import load_study, run_study
from substation_planner.core.cli.commands import main
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.formats.open_layer import read_rows
from substation_planner.core.outputs.formats.columns import COLUMNS
from substation_planner.core.outputs.formats.geopackage import read_layers
from substation_planner.core.study.layers import SiteLayer
from support.studies import AWKWARD_NAMES, study_with_awkward_names


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    return folder / "out", run_study(load_study(study_with_awkward_names(folder)), folder / "out")


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.texts, self.attributes = set(), [], set()
        self.feed(file.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.texts.append(data)

    def after(self, text, count=1):
        return self.texts[self.texts.index(text) + 1 :][:count]


def test_the_report_stands_alone_and_keeps_names_as_text(result):
    page = Page(result[0] / "report.html")
    assert not page.tags & {"b", "script", "link", "img"}
    assert not page.attributes & {"href", "src"}
    assert set(AWKWARD_NAMES) <= set(page.texts)


def test_the_report_has_the_figures_the_assumptions_and_the_warnings(result):
    folder, plan = result
    page = Page(folder / "report.html")
    assert page.after("Total") == [f"{plan.costs.total:,.0f}"]
    assert page.after("Transformer, 15 MVA", 3) == ["1", "units", "370,000"]
    assert page.after("Investment (the budget)") == [
        f"{plan.costs.substations + plan.costs.feeders:,.0f}"
    ]
    assert page.after("Interest") == ["10 %"]
    assert plan.warnings
    assert set(plan.warnings) <= set(page.texts)


def test_the_yearly_energy_is_what_the_costs_are_made_of(result):
    folder, plan = result
    energy = gpd.read_file(folder / "plan.gpkg", layer="substations")
    annuity = sum((1.08 / 1.1) ** year for year in range(1, 7))
    assert energy["unsupplied_mwh"].sum() * 2000 * annuity == pytest.approx(
        plan.costs.interruptions
    )
    assert energy["feeder_loss_mwh"].sum() * 70 * annuity == pytest.approx(plan.costs.feeder_losses)


def test_the_workbook_holds_numbers_and_no_formula(result):
    folder, plan = result
    layer = SiteLayer(
        str(folder / "plan.xlsx"), "Substations", name_field="Name", cost_field="Loading"
    )
    fields = read_rows(layer, NO_MONITOR).fields
    assert fields["Name"].tolist() == AWKWARD_NAMES
    percents = [cell.value for cell in fields["Loading"]]
    assert percents == pytest.approx([100 * row.loading for row in plan.substations])
    with zipfile.ZipFile(folder / "plan.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())


def test_shapefiles_have_short_names_for_every_column(result, tmp_path):
    assert main(["shapefiles", str(result[0]), "--out", str(tmp_path / "shp")]) == 0
    for name, frame in read_layers(result[0] / "plan.gpkg"):
        wanted = [
            COLUMNS[column].shapefile_name or column for column in frame if column != "geometry"
        ]
        assert list(gpd.read_file(tmp_path / f"shp/{name}.shp"))[:-1] == wanted
    assert (tmp_path / "shp/substations.cpg").read_text().upper() == "UTF-8"
    names = gpd.read_file(tmp_path / "shp/substations.shp", encoding="utf-8")["name"]
    assert names.tolist() == AWKWARD_NAMES

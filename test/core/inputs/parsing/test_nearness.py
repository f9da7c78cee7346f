"""A message about a misplaced layer blames the layer that is at fault."""

import pytest
import shapely

from substation_planner.core import InputError
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.study.schema import Study
from substation_planner.core.workflow.prepare import prepare
from support.studies import ORIGIN, write_layer

RIGHT, SWAPPED = "15.001;45.15\n", "45.15;15.001\n"


def customers_of(path, lines):
    path.write_text("x;y\n" + lines)
    return {"source": str(path), "crs": "EPSG:4326", "x_field": "x", "y_field": "y"}


def assert_refused(tmp_path, customers, words, site=ORIGIN, crs="EPSG:32633"):
    sites = {"source": write_layer(tmp_path / "s.gpkg", [shapely.Point(site)], crs)}
    with pytest.raises(InputError, match=words):
        prepare(Study.from_document({"customers": customers, "sites": sites}), NO_MONITOR)


@pytest.mark.parametrize(("site", "crs"), [(ORIGIN, "EPSG:32633"), ((15, 45.15), "EPSG:4326")])
def test_swapped_customers_are_blamed_and_not_the_sites(tmp_path, site, crs):
    customers = customers_of(tmp_path / "c.csv", SWAPPED * 3)
    assert_refused(tmp_path, customers, "^Layer “c.csv”: .* “s.gpkg” .* swap the two", site, crs)


def test_the_larger_customer_layer_can_be_the_one_at_fault(tmp_path):
    small = {"source": write_layer(tmp_path / "few.gpkg", [shapely.Point(ORIGIN)])}
    layers = [small, customers_of(tmp_path / "c.csv", SWAPPED * 3)]
    assert_refused(tmp_path, layers, "^Layer “c.csv”: .* “few.gpkg”")


@pytest.mark.parametrize("swapped", [4, 5])
def test_many_swapped_rows_are_found_too(tmp_path, swapped):
    customers = customers_of(tmp_path / "c.csv", RIGHT * 5 + SWAPPED * swapped)
    assert_refused(tmp_path, customers, r"^Layer “c.csv”, row \d: .* seem to be swapped")

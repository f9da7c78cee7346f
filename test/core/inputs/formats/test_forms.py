"""The sample town gives the same load points, however its files are saved."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import prepare
from support.forms import FORMS, reshaped, saved


@pytest.fixture(scope="module")
def clean(town):
    return prepare(load_study(town), NO_MONITOR)


def assert_same_load_points(prepared, clean):
    assert prepared.load_points.ids == clean.load_points.ids
    assert prepared.load_points.xy == pytest.approx(clean.load_points.xy, abs=0.05, rel=0)
    assert prepared.load_points.mva == pytest.approx(clean.load_points.mva, abs=1e-9, rel=0)


@pytest.mark.parametrize("form", FORMS)
def test_customers(town, clean, tmp_path, form):
    study = load_study(town)
    settings = FORMS[form](gpd.read_file(town.with_name("customers.shp")), tmp_path)
    files = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}
    prepared = prepare(
        replace(study, customers=replace(study.customers[0], **settings)), NO_MONITOR
    )
    assert_same_load_points(prepared, clean)
    assert prepared.demand.customers.ids[0] == "0000001"
    assert files == {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}


def test_wards_that_overlap_or_are_invalid_and_sites_drawn_as_yards(town, clean, tmp_path):
    study, wards = load_study(town), gpd.read_file(town.with_name("wards.shp"))
    county = gpd.GeoDataFrame(
        {"code": ["all"]}, geometry=[shapely.box(*wards.total_bounds)], crs=wards.crs
    )
    twice_round = reshaped(
        wards, lambda ward: shapely.MultiPolygon([ward, ward.centroid.buffer(9)])
    )
    wards_file = saved(
        pd.concat([twice_round, county], ignore_index=True).to_crs(4326), tmp_path / "w.gpkg"
    )
    yards = reshaped(gpd.read_file(town.with_name("sites.shp")), lambda site: site.buffer(30))
    sites_file = saved(yards.to_crs(3857), tmp_path / "s.gpkg")
    domains, sites = replace(study.domains, **wards_file), replace(study.sites[0], **sites_file)
    prepared = prepare(replace(study, domains=domains, sites=sites), NO_MONITOR)
    assert_same_load_points(prepared, clean)
    assert prepared.instance.length_km == pytest.approx(clean.instance.length_km, abs=1e-4)
    assert any("invalid polygons were repaired" in warning for warning in prepared.warnings)

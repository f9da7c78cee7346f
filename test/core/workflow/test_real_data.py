from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

from substation_planner.core import run_study
from substation_planner.core.study.layers import Domains
from support.areas import assert_sound_map, share_along_45_degrees
from support.studies import quick, referee

CASES = ("block-17", "town-60", "lumpy-100", "rural-120", "tight-60", "city-500", "metro-2000")


@pytest.mark.parametrize(("city", "mva"), [("lisbon", 733.703), ("porto", 1195.683)])
def test_a_real_city(data, tmp_path, city, mva):
    study_file = data / city / "study.json"
    plan = run_study(quick(study_file, generations=2), tmp_path / "out")
    assert sum(point.mva for point in plan.load_points) == pytest.approx(mva, abs=5e-4)
    assert max(point.mva for point in plan.load_points) <= 4
    assert referee(data, study_file, tmp_path / "out/plan.json") == "all constraints hold"

    land = assert_sound_map(tmp_path / "out/plan.gpkg")
    wards = shapely.union_all(
        shapely.make_valid(
            gpd.read_file(data / city / f"{city}.gpkg", layer="parishes").geometry.values
        )
    )
    assert wards.difference(land).area < 1e-6 * wards.area
    assert land.difference(wards).area < 0.01 * wards.area
    assert shapely.get_num_interior_rings(shapely.get_parts(land)).sum() == 0


@pytest.mark.parametrize("method", ["clusters", "kmeans"])
def test_without_wards_few_of_lisbons_borders_run_along_a_multiple_of_45_degrees(
    data, tmp_path, method
):
    study = quick(data / "lisbon/study.json", generations=1)
    run_study(replace(study, domains=Domains(method=method, max_mva=4)), tmp_path / "out")
    land = assert_sound_map(tmp_path / "out/plan.gpkg")
    assert land.geom_type == "Polygon"
    assert not land.interiors
    areas = gpd.read_file(tmp_path / "out/plan.gpkg", layer="service_areas")
    assert share_along_45_degrees(np.array(areas.geometry)) < 0.25


@pytest.mark.parametrize("case", CASES)
def test_the_referee_accepts_the_plan(data, tmp_path, case):
    study_file = data.parent / "cases" / case / "study.json"
    run_study(quick(study_file, generations=2, population=8, method="paper"), tmp_path / "out")
    assert referee(data, study_file, tmp_path / "out/plan.json") == "all constraints hold"

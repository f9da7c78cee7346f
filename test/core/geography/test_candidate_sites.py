import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from substation_planner.core import InputError, load_study, run_study
from substation_planner.core.cli.commands import main
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import prepare
from support.context_layers import in_metres, layer_of
from support.studies import ORIGIN, quick, write_study


def greenfield(folder, loads, **candidates):
    file = write_study(folder, loads, [], candidates=candidates)
    document = json.loads(file.read_text())
    del document["sites"]
    file.write_text(json.dumps(document))
    return file


def test_a_chosen_site_moves_to_the_middle_of_its_loads(tmp_path, capsys):
    # Along a grid, the best place is at the median of each axis, where no load point is.
    file = greenfield(tmp_path, [(0, 1, 2), (1, 4, 2), (4, 0, 2)], count=1, site_cost=5e5)
    (site,) = run_study(quick(file), tmp_path / "out").substations
    assert (site.id, site.x, site.y) == ("P1", *(ORIGIN + 1000))
    (first,) = prepare(load_study(file), NO_MONITOR).instance.sites
    assert (first.x, first.y) != (site.x, site.y)
    assert main(["evaluate", str(file), str(tmp_path / "out")]) == 0
    total = json.loads((tmp_path / "out/plan.json").read_text())["costs"]["total"]
    assert f"{total:,.2f}" in capsys.readouterr().out


def test_proposals_go_where_the_existing_substations_are_not(tmp_path):
    loads = [(0, 0, 3), (0, 1, 3), (9, 0, 3), (9, 1, 3)]
    file = write_study(tmp_path, loads, [(0, 0, "15", "")], candidates={"count": 1})
    assert prepare(load_study(file), NO_MONITOR).instance.sites[1].x == ORIGIN[0] + 9000


@settings(max_examples=6)
@given(seed=st.integers(0, 10**6), with_plots=st.booleans())
def test_no_proposed_site_lies_on_excluded_land(tmp_path_factory, seed, with_plots):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("land")
    excluded = shapely.buffer(shapely.points(rng.uniform(1, 5, (3, 2))), 1.3)
    plots = [*shapely.buffer(shapely.points(rng.uniform(0, 6, (6, 2))), 0.5), shapely.Point(0, 0)]
    land = {"excluded": layer_of(folder / "e.gpkg", *excluded)}
    land.update({"allowed": layer_of(folder / "a.gpkg", *plots)} if with_plots else {})
    file = greenfield(
        folder, [(*xy, 3) for xy in rng.uniform(0, 6, (9, 2)).round(3)], count=4, **land
    )
    run_study(quick(file, generations=2), folder / "out")
    sites = gpd.read_file(folder / "out/plan.gpkg", layer="proposed_sites")
    assert len(sites) == 4
    assert not sites.intersects(shapely.union_all(in_metres(excluded))).any()
    assert not with_plots or sites.intersects(shapely.union_all(in_metres(plots))).all()


def test_with_no_land_left(tmp_path):
    land = {
        "allowed": layer_of(tmp_path / "a.gpkg", shapely.box(0, 0, 1, 1)),
        "excluded": layer_of(tmp_path / "e.gpkg", shapely.box(-1, -1, 2, 2)),
    }
    with pytest.raises(InputError, match="All the allowed plots lie on excluded land"):
        run_study(load_study(greenfield(tmp_path, [(0, 0, 3)], count=2, **land)))

import pytest
import shapely

from substation_planner.core.cli.commands import main
from support.context_layers import layer_of
from support.studies import write_study


def warnings_of_check(folder, capsys, **changes):
    file = write_study(folder, [(1, 0, 2)], [(0, 0, "15", "")], **changes)
    assert main(["check", str(file)]) == 0
    return capsys.readouterr().err


@pytest.mark.parametrize(("distance", "warns"), [("manhattan", True), ("streets", False)])
def test_streets_that_no_distance_follows(tmp_path, capsys, distance, warns):
    streets = layer_of(tmp_path / "roads.gpkg", [(0, 0), (2, 0)])
    said = warnings_of_check(tmp_path, capsys, streets=streets, network={"distance": distance})
    assert ("The streets in “roads.gpkg” are not used" in said) == warns


@pytest.mark.parametrize("key", ["allowed", "excluded"])
@pytest.mark.parametrize(("count", "warns"), [(0, True), (1, False)])
def test_land_for_sites_that_are_not_proposed(tmp_path, capsys, key, count, warns):
    land = layer_of(tmp_path / "plots.gpkg", shapely.box(0.2, 0.2, 0.6, 0.6))
    said = warnings_of_check(tmp_path, capsys, candidates={"count": count, key: land})
    assert (key in said and "“plots.gpkg”" in said and "not used" in said) == warns

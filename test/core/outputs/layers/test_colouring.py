import numpy as np
import pytest
import shapely

from substation_planner.core.geometry.tiling import voronoi_cells
from substation_planner.core.outputs.layers.colouring import PALETTE, colour_areas
from support.colour_vision import VISIONS, difference

# The maps lay the colours over white at this opacity.
OPACITY = 0.72


def test_the_simulation_confuses_what_such_readers_confuse():
    red, green = "#CC7755", "#889955"
    assert difference(red, green, "normal") > 40
    assert difference(red, green, "deuteranopia") < 6
    assert difference(red, green, "greyscale") < 3
    assert difference("#FFFFFF", "#777777", "greyscale") == pytest.approx(50, abs=0.1)


@pytest.mark.parametrize("count", [4, 30, 300])
@pytest.mark.parametrize("seed", range(3))
def test_neighbours_are_far_apart_for_every_reader_and_in_greyscale(count, seed):
    areas = voronoi_cells(np.random.default_rng(seed).uniform(0, 50_000, (count, 2)))
    colours = colour_areas(areas)
    one, other = shapely.STRtree(areas).query(areas, predicate="intersects")
    pairs = {(colours[a], colours[b]) for a, b in zip(one, other) if a < b}
    for vision in VISIONS:
        # These are about three and four times the difference that is just noticeable.
        least = 6.5 if vision == "greyscale" else 9
        assert min(difference(*pair, vision, OPACITY) for pair in pairs) > least


def test_twelve_areas_that_all_touch_get_twelve_colours_starting_with_the_palette():
    corners = [(np.cos(a) * 100, np.sin(a) * 100) for a in np.linspace(0, 2 * np.pi, 13)]
    slices = np.array([shapely.Polygon([(0, 0), a, b]) for a, b in zip(corners, corners[1:])])
    colours = colour_areas(slices)
    assert len(set(colours)) == 12
    assert set(PALETTE) < set(colours)

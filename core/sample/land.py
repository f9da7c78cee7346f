"""Generates the sample town's river, wards (administrative districts) and streets.

Coordinates are metres east and north of the town's centre. The figures here were chosen only to
make the map look like a town.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import affinity

from ..geometry.tiling import voronoi_cells

WARD_NAMES = (
    "Old Town", "Market", "Abbey", "Riverside", "Millbrook", "Hillcrest", "Orchard", "Foundry",
    "Meadows", "Stonegate", "Lakeview", "Elmwood", "Fairfield", "Quarry", "Heath", "Windmill",
)  # fmt: skip
_RADII_M = np.array([5600.0, 4000.0])  # of the town's ellipse, eastwards and northwards
_GOLDEN_ANGLE = 2.39996  # in radians: the turn from one point of a sunflower spiral to the next
_MIN_STREET_M = 40
_RIVER_HALF_WIDTH_M = 55


@dataclass(frozen=True)
class Land:
    """The shapes of the town.

    `wards` holds a polygon for each of WARD_NAMES. `main_roads` holds the lines along the wards'
    borders, and `streets` the local streets within the wards.
    """

    river: shapely.Polygon
    wards: np.ndarray
    main_roads: np.ndarray
    streets: np.ndarray


def generate_land(rng: np.random.Generator) -> Land:
    """Return a roughly elliptical town with a winding river, which only main roads cross."""
    angle = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    radius = 1 + 0.07 * np.sin(3 * angle + 1) + 0.05 * np.sin(5 * angle) + rng.normal(0, 0.012, 48)
    outline = shapely.Polygon(_ellipse_points(angle, radius))

    east = np.linspace(-6600, 6600, 133)
    north = -700 + 0.22 * east + 520 * np.sin(east / 1250) + 140 * np.sin(east / 470)
    river = shapely.LineString(np.column_stack([east, north])).buffer(
        _RIVER_HALF_WIDTH_M, cap_style="flat"
    )

    # Ward centres lie on a sunflower spiral, closer together downtown.
    number = np.arange(len(WARD_NAMES))
    centres = _ellipse_points(number * _GOLDEN_ANGLE, 0.86 * ((number + 0.3) / len(number)) ** 0.65)
    cells = voronoi_cells(centres + rng.normal(0, 120, centres.shape))
    wards = shapely.intersection(cells, outline, grid_size=0.01)

    main_roads = shapely.get_parts(shapely.line_merge(shapely.union_all(shapely.boundary(wards))))
    banks = river.buffer(25)
    grids = [_street_grid(ward, rng).difference(banks) for ward in wards]
    streets = shapely.get_parts(grids)
    return Land(river, wards, main_roads, streets[shapely.length(streets) > _MIN_STREET_M])


def _ellipse_points(angle: np.ndarray, radius: np.ndarray) -> np.ndarray:
    """Return (n, 2) points from polar coordinates in which radius 1 is the town's ellipse."""
    return np.column_stack([np.cos(angle), np.sin(angle)]) * radius[:, None] * _RADII_M


def _street_grid(ward: shapely.Polygon, rng: np.random.Generator) -> shapely.Geometry:
    """Return a ward's street grid, at a random angle, with larger blocks near the edge of town."""
    centre = ward.centroid
    block_m = 130 + 0.035 * np.hypot(centre.x, centre.y)
    lines = [[(at, -4000), (at, 4000)] for at in np.arange(-4000, 4000, 1.6 * block_m)]
    lines += [[(-4000, at), (4000, at)] for at in np.arange(-4000, 4000, block_m)]
    grid = affinity.rotate(shapely.MultiLineString(lines), rng.uniform(0, 180), origin=(0, 0))
    grid = affinity.translate(grid, centre.x, centre.y)
    return shapely.GeometryCollection(list(shapely.intersection(shapely.get_parts(grid), ward)))

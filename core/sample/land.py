"""The sample town's ground: its river, wards and streets, in metres about its centre."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import affinity

from ..geometry.tiling import nearest_cells

WARD_NAMES = (
    "Old Town", "Market", "Abbey", "Riverside", "Millbrook", "Hillcrest", "Orchard", "Foundry",
    "Meadows", "Stonegate", "Lakeview", "Elmwood", "Fairfield", "Quarry", "Heath", "Windmill",
)  # fmt: skip
_RADII_M = np.array([5600.0, 4000.0])
_RIVER_HALF_WIDTH_M = 55


@dataclass(frozen=True)
class Land:
    river: shapely.Polygon
    wards: np.ndarray
    main_roads: np.ndarray
    streets: np.ndarray


def lay_out(rng: np.random.Generator) -> Land:
    angle = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    wobble = 1 + 0.07 * np.sin(3 * angle + 1) + 0.05 * np.sin(5 * angle) + rng.normal(0, 0.012, 48)
    outline = shapely.Polygon(_ring(angle, wobble))

    east = np.linspace(-6600, 6600, 133)
    north = -700 + 0.22 * east + 520 * np.sin(east / 1250) + 140 * np.sin(east / 470)
    river = shapely.LineString(np.column_stack([east, north])).buffer(
        _RIVER_HALF_WIDTH_M, cap_style="flat"
    )

    # Ward centres lie on a sunflower spiral, closer together downtown.
    number = np.arange(len(WARD_NAMES))
    centres = _ring(number * 2.39996, 0.86 * ((number + 0.3) / len(number)) ** 0.65)
    cells = nearest_cells(centres + rng.normal(0, 120, centres.shape))
    wards = shapely.intersection(cells, outline, grid_size=0.01)

    main_roads = shapely.get_parts(shapely.line_merge(shapely.union_all(shapely.boundary(wards))))
    banks = river.buffer(25)
    grids = [_street_grid(ward, rng).difference(banks) for ward in wards]
    streets = shapely.get_parts(grids)
    return Land(river, wards, main_roads, streets[shapely.length(streets) > 40])


def _ring(angle: np.ndarray, radius: np.ndarray) -> np.ndarray:
    return np.column_stack([np.cos(angle), np.sin(angle)]) * radius[:, None] * _RADII_M


def _street_grid(ward: shapely.Polygon, rng: np.random.Generator) -> shapely.Geometry:
    """Each ward has a grid at its own angle, with larger blocks towards the edge of town."""
    centre = ward.centroid
    block_m = 130 + 0.035 * np.hypot(centre.x, centre.y)
    lines = [[(at, -4000), (at, 4000)] for at in np.arange(-4000, 4000, 1.6 * block_m)]
    lines += [[(-4000, at), (4000, at)] for at in np.arange(-4000, 4000, block_m)]
    grid = affinity.rotate(shapely.MultiLineString(lines), rng.uniform(0, 180), origin=(0, 0))
    grid = affinity.translate(grid, centre.x, centre.y)
    return shapely.GeometryCollection(list(shapely.intersection(shapely.get_parts(grid), ward)))

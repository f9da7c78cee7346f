"""Measuring and drawing the route of a feeder from a site to each load point.

A load point stands for the summed customers of a small area, and has a feeder of its own. The
feeder's length (equation 2 of the paper) is the Manhattan, straight or street distance, times the
distance factor. Its crossings of barriers, such as rivers and railways, are counted too.
"""

from __future__ import annotations

import hashlib
import statistics
from collections.abc import Sequence

import numpy as np
import shapely

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..common.progress import Monitor
from ..geometry.segments import segments_between
from ..inputs.context_layers import ContextLayers
from ..study.assumptions import Conductor, NetworkSettings
from .barriers import BarrierLines
from .shortest_paths import StreetRoutes

# A forbidden crossing counts as this much extra length, so that a route takes any way around it.
_FORBIDDEN_DETOUR_M = 1e7
# The planner is warned of load points that are farther than this from a street.
_FAR_FROM_STREET_M = 500
# The last street network, with its shortest-path searches, so that planning again with a few
# changes repeats none of them.
_street_routes_cache: dict[bytes, StreetRoutes] = {}


class Routes:
    """The feeder routes from any place to each load point. Coordinates are in metres.

    Without streets, crossings of barriers are counted on the straight line. A `crossing_cost` of
    None means that no barrier may be crossed.
    """

    def __init__(
        self,
        network: NetworkSettings,
        conductors: Sequence[Conductor],
        crossing_cost: float | None,
        context_layers: ContextLayers,
        loads_xy: np.ndarray,
    ) -> None:
        self._network = network
        self._loads_xy = loads_xy
        self._barriers = (
            None if context_layers.barriers is None else BarrierLines(context_layers.barriers)
        )
        self._may_cross = crossing_cost is not None
        self._streets: StreetRoutes | None = None
        if context_layers.streets is not None:
            detour_m = _detour_m(crossing_cost, conductors, network.distance_factor)
            key = _fingerprint(
                context_layers.streets, context_layers.barriers, shapely.points(loads_xy), detour_m
            )
            self._streets = _street_routes_cache.get(key) or StreetRoutes(
                context_layers.streets, loads_xy, self._barriers, detour_m
            )
            _street_routes_cache.clear()
            _street_routes_cache[key] = self._streets

    def measure(
        self, places: Sequence[Sequence[float]], monitor: Monitor
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the feeders' lengths in km and their crossings, from each (x, y) of `places`.

        Both have shape (places, load points). The length is infinite where there is no route.
        """
        length_km = np.empty((len(places), len(self._loads_xy)))
        crossings = np.zeros(length_km.shape, dtype=np.int16)
        measure_from = self._streets.measure if self._streets else self._measure_direct
        for row, (x, y) in enumerate(places):
            monitor.checkpoint()
            metres, crossed = measure_from(x, y)
            length_km[row] = metres * (self._network.distance_factor / 1000)
            crossings[row] = crossed  # rounds down: only entering a polygon is no crossing
        if not self._may_cross:
            length_km[crossings > 0] = np.inf
        return length_km, crossings

    def draw(self, sites_xy: np.ndarray, assignment: np.ndarray) -> np.ndarray:
        """Return a line for each load point's feeder: along the streets, or else straight.

        `assignment` gives the site of each load point, as an index into `sites_xy`.
        """
        lines = shapely.linestrings(segments_between(sites_xy[assignment], self._loads_xy))
        if self._streets is None:
            return lines
        for site, (x, y) in enumerate(sites_xy.tolist()):
            loads = np.flatnonzero(assignment == site)
            for load, line in zip(loads, self._streets.draw(x, y, loads)):
                lines[load] = line
        return lines

    def warnings(self, load_ids: Sequence[str]) -> list[str]:
        """Return messages about repairs to the streets, and load points far from any street."""
        if self._streets is None:
            return []
        far = [
            load_ids[load]
            for load in np.flatnonzero(self._streets.load_to_street_m > _FAR_FROM_STREET_M)
        ]
        text = tr("These load points lie over {metres} m from a street: {loads}.")
        texts = (
            self._streets.note,
            text.format(metres=_FAR_FROM_STREET_M, loads=abbreviated_list(far)) if far else "",
        )
        return [text for text in texts if text]

    def _measure_direct(self, x: float, y: float) -> tuple[np.ndarray, np.ndarray | int]:
        """Return the metres and the crossings to each load point, where no streets are used."""
        east, north = np.abs(self._loads_xy - (x, y)).T
        metres = east + north if self._network.distance == "manhattan" else np.hypot(east, north)
        lines = segments_between(np.array([[x, y]]), self._loads_xy)
        return metres, self._barriers.crossings(lines) if self._barriers else 0


def _detour_m(
    crossing_cost: float | None, conductors: Sequence[Conductor], distance_factor: float
) -> float:
    """Return the length of a typical feeder that costs as much as one crossing."""
    per_km = statistics.median(conductor.cost_per_km for conductor in conductors)
    if crossing_cost is None or not per_km:
        return _FORBIDDEN_DETOUR_M
    return min(1000 * crossing_cost / per_km / distance_factor, _FORBIDDEN_DETOUR_M)


def _fingerprint(*parts: np.ndarray | float | None) -> bytes:
    """Return a hash of arrays of shapes and of plain values, as a key for the cache."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(
            b"".join(shapely.to_wkb(part)) if isinstance(part, np.ndarray) else repr(part).encode()
        )
    return digest.digest()

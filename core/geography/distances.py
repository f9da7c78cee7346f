"""Feeder lengths (2), crossings of barriers, and the lines that are drawn for them."""

from __future__ import annotations

import hashlib
import statistics
from collections.abc import Sequence

import numpy as np
import shapely

from ...i18n import tr
from ..common.formatting import abbreviated_list
from ..common.progress import Monitor
from ..geometry.segments import links
from ..inputs.context_layers import ContextLayers
from ..study.assumptions import Conductor, NetworkSettings
from .barriers import BarrierLines
from .shortest_paths import StreetRoutes

_FORBIDDEN_DETOUR_M = 1e7
_LONG_LINK_M = 500
# The last street network, with its searches, so that a what-if run repeats none of them.
_remembered: dict[bytes, StreetRoutes] = {}


class Routes:
    """From any place to each load point. Without streets, barriers are met on the straight line."""

    def __init__(
        self,
        network: NetworkSettings,
        conductors: Sequence[Conductor],
        crossing_cost: float | None,
        context_layers: ContextLayers,
        loads_xy: np.ndarray,
    ) -> None:
        self._network, self._loads_xy = network, loads_xy
        self._barriers = (
            None if context_layers.barriers is None else BarrierLines(context_layers.barriers)
        )
        self._may_cross, self._streets = crossing_cost is not None, None
        if context_layers.streets is not None:
            detour_m = _detour_m(crossing_cost, conductors, network.distance_factor)
            key = _fingerprint(
                context_layers.streets, context_layers.barriers, shapely.points(loads_xy), detour_m
            )
            self._streets = _remembered.get(key) or StreetRoutes(
                context_layers.streets, loads_xy, self._barriers, detour_m
            )
            _remembered.clear()
            _remembered[key] = self._streets

    def measure(
        self, places: Sequence[Sequence[float]], monitor: Monitor
    ) -> tuple[np.ndarray, np.ndarray]:
        """The km and the crossings, by place and load point. The km are infinite with no route."""
        length_km = np.empty((len(places), len(self._loads_xy)))
        crossings = np.zeros(length_km.shape, dtype=np.int16)
        for row, (x, y) in enumerate(places):
            monitor.checkpoint()
            metres, crossed = self._streets.measure(x, y) if self._streets else self._direct(x, y)
            length_km[row], crossings[row] = (
                metres * (self._network.distance_factor / 1000),
                crossed,
            )
        if not self._may_cross:
            length_km[crossings > 0] = np.inf
        return length_km, crossings

    def draw(self, sites_xy: np.ndarray, supplier: np.ndarray) -> np.ndarray:
        """Each load point's feeder."""
        lines = shapely.linestrings(links(sites_xy[supplier], self._loads_xy))
        if self._streets is None:
            return lines
        for site, (x, y) in enumerate(sites_xy.tolist()):
            loads = np.flatnonzero(supplier == site)
            for load, line in zip(loads, self._streets.draw(x, y, loads)):
                lines[load] = line
        return lines

    def warnings(self, load_ids: Sequence[str]) -> list[str]:
        if self._streets is None:
            return []
        far = [load_ids[load] for load in np.flatnonzero(self._streets.link_m > _LONG_LINK_M)]
        text = tr("These load points lie over {metres} m from a street: {loads}.")
        texts = (
            self._streets.note,
            text.format(metres=_LONG_LINK_M, loads=abbreviated_list(far)) if far else "",
        )
        return [text for text in texts if text]

    def _direct(self, x: float, y: float) -> tuple[np.ndarray, np.ndarray | int]:
        east, north = np.abs(self._loads_xy - (x, y)).T
        metres = east + north if self._network.distance == "manhattan" else np.hypot(east, north)
        lines = links(np.array([[x, y]]), self._loads_xy)
        return metres, self._barriers.crossings(lines) if self._barriers else 0


def _detour_m(
    crossing_cost: float | None, conductors: Sequence[Conductor], distance_factor: float
) -> float:
    """The length of a typical feeder that costs as much as one crossing."""
    per_km = statistics.median(wire.cost_per_km for wire in conductors)
    if crossing_cost is None or not per_km:
        return _FORBIDDEN_DETOUR_M
    return min(1000 * crossing_cost / per_km / distance_factor, _FORBIDDEN_DETOUR_M)


def _fingerprint(*parts: np.ndarray | float | None) -> bytes:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(
            b"".join(shapely.to_wkb(part)) if isinstance(part, np.ndarray) else repr(part).encode()
        )
    return digest.digest()

"""The layers that describe the ground: streets, barriers, and land for new sites."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...i18n import tr
from ..common.progress import Monitor
from ..study.layers import Candidates, Layer
from .demand import Demand, read_nearby
from .parsing.crs import reproject


@dataclass(frozen=True)
class ContextLayers:
    """Arrays of single, valid shapes in the working CRS, or None where they are not asked for."""

    streets: np.ndarray | None = None
    barriers: np.ndarray | None = None
    allowed: np.ndarray | None = None
    excluded: np.ndarray | None = None
    warnings: tuple[str, ...] = ()


def read_context_layers(
    streets: Layer | None,
    barriers: Layer | None,
    candidates: Candidates | None,
    demand: Demand,
    monitor: Monitor,
) -> ContextLayers:
    warnings: list[str] = []

    def read(layer: Layer | None, dimensions: tuple[int, ...], kind: str) -> np.ndarray | None:
        if layer is None:
            return None
        table = read_nearby(layer, demand.centre, monitor)
        shapes = reproject(table, table.geometry, demand.crs)
        invalid = ~shapely.is_valid(shapes)
        shapes[invalid] = shapely.make_valid(shapes[invalid])
        members, row = shapely.get_parts(shapes, return_index=True)
        parts, member = shapely.get_parts(members, return_index=True)
        kept = np.isin(shapely.get_dimensions(parts), dimensions) & ~shapely.is_empty(parts)
        if not kept.any():
            raise table.error(tr("it holds no {kind}. Choose another layer.").format(kind=kind))
        if count := len(table) - len(np.unique(row[member[kept]])):
            table.warn(
                tr("rows that hold no {kind} are ignored: {count:,}.").format(
                    kind=kind, count=count
                )
            )
        warnings.extend(table.notes)
        return parts[kept]

    land = candidates if candidates and candidates.count else None
    return ContextLayers(
        read(streets, (1,), tr("lines")),
        read(barriers, (1, 2), tr("lines or polygons")),
        read(land.allowed if land else None, (0, 2), tr("points or polygons")),
        read(land.excluded if land else None, (2,), tr("polygons")),
        tuple(warnings),
    )

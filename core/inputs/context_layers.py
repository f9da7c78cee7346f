"""Reads the optional layers that describe the ground: streets, barriers, HV lines and land.

A barrier is an obstacle, such as a river, that feeders pay to cross or may not cross.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...i18n import tr
from ..common.progress import Monitor
from ..study.layers import Candidates, Layer
from .demand import Demand, read_nearby
from .parsing.crs import reproject
from .parsing.outlines import outlines_as_polygons

# The dimensions that shapely gives each kind of shape.
_POINT = 0
_LINE = 1
_POLYGON = 2


@dataclass(frozen=True)
class ContextLayers:
    """The shapes of each layer, or None for a layer that the run does not use.

    Each is an array of valid, single-part shapes in the working CRS, the coordinate system in
    metres that the whole run uses. `allowed` and `excluded` are the land where the program may, and
    may not, propose candidate sites.
    """

    streets: np.ndarray | None = None
    barriers: np.ndarray | None = None
    allowed: np.ndarray | None = None
    excluded: np.ndarray | None = None
    warnings: tuple[str, ...] = ()
    hv_lines: np.ndarray | None = None


def read_context_layers(
    streets: Layer | None,
    barriers: Layer | None,
    hv_lines: Layer | None,
    candidates: Candidates | None,
    demand: Demand,
    monitor: Monitor,
) -> ContextLayers:
    """Read the layers that are given, repair their shapes, and keep those of a usable kind.

    The land that `candidates` names is read only if sites are to be proposed.
    """
    warnings: list[str] = []

    def read(layer: Layer | None, dimensions: tuple[int, ...], kind: str) -> np.ndarray | None:
        if layer is None:
            return None
        table = read_nearby(layer, demand.anchor, monitor)
        shapes = reproject(table, table.geometry, demand.crs)
        if _LINE not in dimensions:
            shapes = outlines_as_polygons(shapes)
        invalid = ~shapely.is_valid(shapes)
        shapes[invalid] = shapely.make_valid(shapes[invalid])
        # Split twice, because a geometry collection can hold multi-part shapes.
        members, row_of_member = shapely.get_parts(shapes, return_index=True)
        parts, member_of_part = shapely.get_parts(members, return_index=True)
        kept = np.isin(shapely.get_dimensions(parts), dimensions) & ~shapely.is_empty(parts)
        if not kept.any():
            raise table.error(tr("it holds no {kind}. Choose another layer.").format(kind=kind))
        if count := len(table) - len(np.unique(row_of_member[member_of_part[kept]])):
            table.warn(
                tr("rows that hold no {kind} are ignored: {count:,}.").format(
                    kind=kind, count=count
                )
            )
        warnings.extend(table.notes)
        return parts[kept]

    land = candidates if candidates and candidates.count else None
    return ContextLayers(
        streets=read(streets, (_LINE,), tr("lines")),
        barriers=read(barriers, (_LINE, _POLYGON), tr("lines or polygons")),
        allowed=read(land.allowed if land else None, (_POINT, _POLYGON), tr("points or polygons")),
        excluded=read(land.excluded if land else None, (_POLYGON,), tr("polygons")),
        hv_lines=read(hv_lines, (_POINT, _LINE), tr("lines or points")),
        warnings=tuple(warnings),
    )

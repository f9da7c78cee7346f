"""Finding the load points that now hold the customers of a pinned one.

A load point sums the customers of a small area, its domain. When the demand changes, domains are
cut differently and get other ids. A pin's anchor is therefore the outline of its domain.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...i18n import tr
from ..aggregation.load_points import LoadPoints
from ..common.errors import InputError
from ..common.formatting import abbreviated_list
from ..geometry.polygons import contains_points
from ..inputs.customers import Customers
from ..study.layers import CustomerLayer, Domains
from .sites import SAME_SITE_M

# An outline is simplified by up to this share of the domain's width, to keep the study file short.
_OUTLINE_TOLERANCE = 0.005
# A pin is unchanged if at least this share of the demand is common to its old and its new domain.
_SAME_DEMAND = 0.9


@dataclass(frozen=True)
class LoadGround:
    """The present load points, with the polygons of their domains and their customers.

    With `is_by_row`, every customer is a load point of its own. `stable_ids` are the ids that come
    from the user's own data, and so do not depend on the demand or on the order of the rows.
    """

    points: LoadPoints
    shapes: np.ndarray
    customers: Customers
    is_by_row: bool
    stable_ids: frozenset[str]

    @classmethod
    def of(
        cls,
        points: LoadPoints,
        shapes: np.ndarray,
        customers: Customers,
        layers: Sequence[CustomerLayer],
        domains: Domains,
    ) -> LoadGround:
        """Describe the load points that these settings have given."""
        is_by_row, stable_ids = domains.method == "none", frozenset[str]()
        if is_by_row and all(layer.id_field for layer in layers):
            stable_ids = frozenset(points.ids)
        elif domains.method == "polygons" and domains.id_field:
            stable_ids = frozenset(points.ids) & frozenset(points.zones.ids)  # the unsplit wards
        return cls(points, shapes, customers, is_by_row, stable_ids)

    def outline(self, name: str) -> shapely.Geometry:
        """Return the ground of the load point with this id: its domain, or its one customer."""
        index = self.points.ids.index(name)
        shape = self.shapes[index]
        if self.is_by_row or shape.is_empty:
            return shapely.Point(self.points.xy[index])
        return shape.simplify(_OUTLINE_TOLERANCE * shape.area**0.5)

    def follow_pins(
        self, pins: Mapping[str, str], outlines: Mapping[str, shapely.Geometry]
    ) -> tuple[dict[str, str], list[str]]:
        """Return the pins by the present ids of their load points, and warnings.

        A load point is pinned to a site if most of its demand lies on ground that is pinned there.
        Pinned ground that is too small for that takes the load point that holds most of it.
        """
        ids, present, redrawn, empty = self.points.ids, {}, [], []
        shared = {name: self._demand_on(name, outline) for name, outline in outlines.items()}
        for site in dict.fromkeys(pins[name] for name in outlines):
            on_ground = sum(mva for name, mva in shared.items() if pins[name] == site)
            present.update({ids[x]: site for x in np.flatnonzero(on_ground > self.points.mva / 2)})
        for name, mva in shared.items():
            if not mva.any():
                empty.append(name)
                continue
            main = int(mva.argmax())
            if not any(present.get(ids[x]) == pins[name] for x in np.flatnonzero(mva)):
                if ids[main] in present:
                    raise _conflict(name, ids[main])
                present[ids[main]] = pins[name]
            if mva[main] < _SAME_DEMAND * max(mva.sum(), self.points.mva[main]):
                redrawn.append(name)
        return present, _warnings(redrawn, empty, list(present))

    def _demand_on(self, name: str, outline: shapely.Geometry) -> np.ndarray:
        """Return the demand that each present load point has on the ground of an earlier one."""
        points, customers = self.points, self.customers
        if outline.area:
            inside = contains_points(outline, customers.xy)
            mva = customers.demand_mva[inside]
            return np.bincount(points.of_customer[inside], mva, len(points.ids))
        demand_mva = np.zeros(len(points.ids))
        metres = np.hypot(*(customers.xy - shapely.get_coordinates(outline)[0]).T)
        namesake = points.ids.index(name) if name in points.ids else -1
        nearest = points.of_customer[metres <= min(metres.min() + 0.1, SAME_SITE_M)]
        if name in self.stable_ids or namesake in nearest:
            demand_mva[namesake] = points.mva[namesake]
        elif len(nearest):
            demand_mva[nearest[0]] = points.mva[nearest[0]]
        return demand_mva


def _conflict(name: str, present_name: str) -> InputError:
    message = tr(
        "The domains have changed. The ground of the pinned load point {old} is now part of {new}, "
        "which is pinned to another site. Clear the pins, and pin the new load points."
    )
    return InputError(message.format(old=name, new=present_name))


def _warnings(redrawn: list[str], empty: list[str], pinned: list[str]) -> list[str]:
    warnings = []
    if redrawn:
        text = tr(
            "The domains are cut differently than when {old} were pinned. The pins now hold the "
            "load points that lie mostly on the same ground: {new}."
        )
        warnings.append(text.format(old=abbreviated_list(redrawn), new=abbreviated_list(pinned)))
    if empty:
        text = tr("No demand is left where {ids} were pinned, so those pins have no effect.")
        warnings.append(text.format(ids=abbreviated_list(empty)))
    return warnings

"""Finding the supply point that a pinned id stood for, from the place where it stood."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from ...i18n import tr
from ..common.errors import InputError
from ..common.formatting import abbreviated_list
from ..model.network import SupplyPoints
from .sites import SAME_SITE_M


@dataclass(frozen=True)
class SupplyGround:
    """The present supply points.

    With `has_own_ids`, their ids come from the user's data. Those that are `is_merged` move a
    little whenever the demand changes.
    """

    points: SupplyPoints
    has_own_ids: bool
    is_merged: bool

    def place(self, name: str) -> shapely.Point:
        """Return where the supply point with this id stands."""
        return shapely.Point(self.points.xy[self.points.ids.index(name)])

    def follow_pins(
        self, pins: Mapping[str, str], places: Mapping[str, shapely.Geometry]
    ) -> tuple[dict[str, str], list[str]]:
        """Return the pins that have `places` by the present ids of those, and warnings."""
        ids, moved, gone = self.points.ids, [], []
        present: dict[str, str] = {}
        for name, place in places.items():
            metres = np.hypot(*(self.points.xy - shapely.get_coordinates(place)[0]).T)
            found = ids[metres.argmin()]
            if name in ids and (self.has_own_ids or metres[ids.index(name)] < metres.min() + 0.1):
                found = name
            if metres.min() > SAME_SITE_M and not (self.has_own_ids and found == name):
                if not self.is_merged:
                    gone.append(name)
                    continue
                moved.append(f"{name} → {found}")
            if present.setdefault(found, pins[name]) != pins[name]:
                message = tr(
                    "The pinned supply point {old} is now part of {new}, which is pinned to "
                    "another site. Clear the pins, and pin the new supply points."
                )
                raise InputError(message.format(old=name, new=found))
        texts = {
            tr(
                "The customers are merged differently than when they were pinned. The pins now "
                "hold the nearest supply points: {ids}."
            ): moved,
            tr(
                "No supply point is left where {ids} were pinned, so those pins have no effect."
            ): gone,
        }
        return present, [
            x.format(ids=abbreviated_list(names)) for x, names in texts.items() if names
        ]

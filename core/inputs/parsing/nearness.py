"""Checks that every layer, and every row, lies near the customers, and says which is at fault."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....i18n import tr
from ...common.errors import InputError
from ...common.formatting import abbreviated_list
from .crs import DEGREES, move_points, position_error
from .plausibility import corners, swapped_axes_advice
from .table import Table, layer_error

# No feeder is this long, so a layer at this distance from the customers is misplaced.
FAR_KM = 250
# A row is an outlier if its distance from the centre exceeds both this many km and this multiple
# of the upper quartile of all the rows' distances.
_OUTLIER_KM = 100
_OUTLIER_FACTOR = 10
_EARTH_RADIUS_KM = 6371


class Anchor(NamedTuple):
    """Where a layer lies, with what is needed to blame it if another layer lies far away.

    `centre` is the longitude and latitude of a row in its middle, and `swapped` is where that row
    would lie with X and Y swapped. `trust` is higher the less likely such a swap is.
    """

    title: str
    centre: np.ndarray
    swapped: np.ndarray
    trust: int
    swap_advice: str


def anchor_of(table: Table) -> Anchor | None:
    """Return where the layer lies, or None if no row has a position.

    The middle is the median, which unlike the mean is not moved by a few misplaced rows.
    """
    rows, xy = corners(table)
    if not len(rows):
        return None
    degrees = move_points(table, xy, DEGREES)
    for index in np.flatnonzero(~(np.abs(degrees) <= (360, 90)).all(axis=1))[:1]:
        raise position_error(table, rows[index])
    centre = np.quantile(degrees, 0.5, axis=0, method="lower")
    km = _km_between(degrees, centre)
    middle = int(km.argmin())
    if km[middle] > FAR_KM:  # the rows lie in two places, and the median between them
        centre = degrees[middle]
    swapped = move_points(table, xy[[middle], ::-1], DEGREES)[0]
    # A swap in metres lands outside the area of the CRS, and has been refused already.
    trust = 2 if table.crs.is_projected else 0 if table.layer.x_field else 1
    return Anchor(table.layer.title, centre, swapped, trust, swapped_axes_advice(table))


def check_near(table: Table, customers: Anchor, refuse_outliers: bool) -> None:
    """Refuse a layer that lies far from the customers, and report rows that lie far from the rest.

    Such outliers raise an InputError if `refuse_outliers`, and otherwise add a warning to the
    table.
    """
    own = anchor_of(table)
    if own is None:
        return
    rows, xy = corners(table)
    km = _km_between(move_points(table, xy, DEGREES), customers.centre)
    if km.min() > FAR_KM:
        raise _far_layer_error(own, customers, km.min())
    is_swapped = km > FAR_KM
    if is_swapped.any():
        swapped = move_points(table, xy[is_swapped, ::-1], DEGREES)
        is_swapped[is_swapped] = _km_between(swapped, customers.centre) < _OUTLIER_KM
    usual_km = np.quantile(km[~is_swapped], 0.75, method="lower")
    is_outlier = km > max(_OUTLIER_KM, _OUTLIER_FACTOR * usual_km)
    if is_outlier.any():
        first = int(is_outlier.argmax())
        problem = tr("it lies {km:,.0f} km from the customers' centre (as do rows: {rows}).")
        if is_outlier.sum() == 1:
            problem = tr("it lies {km:,.0f} km from the customers' centre.")
        others = abbreviated_list(table.rows[rows[is_outlier][1:]].tolist())
        remedy = own.swap_advice if is_swapped[first] else tr("Correct its position, or delete it.")
        error = table.row_error(
            rows[first], f"{problem.format(km=km[first], rows=others)} {remedy}"
        )
        if refuse_outliers:
            raise error
        table.notes.append(str(error))


def _far_layer_error(layer: Anchor, customers: Anchor, km: float) -> InputError:
    """Return an error that blames the layer that a swap would mend, or else names both layers."""
    suspects = [
        one
        for one, other in ((layer, customers), (customers, layer))
        if _km_between(one.swapped[None], other.centre)[0] < FAR_KM
    ]
    if len(suspects) == 2 and layer.trust != customers.trust:
        suspects = [min(suspects, key=lambda suspect: suspect.trust)]
    blamed, other = layer, customers
    if len(suspects) == 1 and suspects[0] is customers:
        blamed, other = customers, layer
    problem = tr("it lies at {place}, {km:,.0f} km from “{other}” at {other_place}.").format(
        place=_place(blamed), km=km, other=other.title, other_place=_place(other)
    )
    if len(suspects) == 1:
        remedy = blamed.swap_advice
    elif suspects:
        remedy = tr(
            "X and Y seem to be swapped in one of the two: the one that is not in your town."
        )
    else:
        remedy = tr("Check the CRS of both layers, and that X and Y are not swapped in either.")
    return layer_error(blamed.title, f"{problem} {remedy}")


def _place(anchor: Anchor) -> str:
    longitude, latitude = anchor.centre
    return tr("latitude {latitude:.2f}, longitude {longitude:.2f}").format(
        latitude=latitude, longitude=longitude
    )


def _km_between(degrees: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Return each position's great-circle distance from `centre`, infinite for an invalid one."""
    lon, lat = np.radians(degrees).T
    lon0, lat0 = np.radians(centre)
    with np.errstate(invalid="ignore"):
        cosine = np.sin(lat) * np.sin(lat0) + np.cos(lat) * np.cos(lat0) * np.cos(lon - lon0)
    return np.nan_to_num(_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)), nan=np.inf)

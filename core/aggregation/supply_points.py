"""Turning the customers into supply points, the places where a network of feeders delivers.

A supply point is a distribution transformer, or a customer at medium voltage. Each row of the
customers is one, unless the study has meters or buildings merged. Supply points do not depend on
the domains, which serve only to shortlist the sites.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...i18n import tr
from ..common import limits
from ..common.errors import InputError
from ..common.formatting import abbreviated_list
from ..common.progress import Monitor
from ..common.remarks import PLAIN_NODES, TOO_LARGE_TO_MERGE
from ..geometry.barriers import BarrierLines
from ..inputs.customers import Customers
from ..inputs.parsing.texts import make_unique, repeat_warnings
from ..model.network import SupplyPoints
from .load_points import LoadPoints
from .merging import centres, merge, parted_at_barriers

# The values that are proposed for merging. The first four are loads of distribution transformers.
_SIZES_MVA = (0.05, 0.1, 0.25, 0.4, 0.63, 1, 1.6, 2.5, 4, 6.3, 10, 25, 100, 1000)
_USUAL_MVA = 0.4
_ROWS_PER_TRANSFORMER = 100
# Merged supply points are, on average, at least this full.
_LEAST_FILL = 0.4
# Rows look like meters or buildings if there are many, and the median one is tiny, or is small and
# has a close neighbour. Rural transformers are small too, but stand far apart.
_MANY_ROWS = 100
_TINY_MVA, _SMALL_MVA, _CLOSE_M = 0.002, 0.1, 40.0
_SMALL_WITHOUT_POSITIONS_MVA = 0.02
_SAMPLE = 2000
# Low-voltage lines are rarely longer than this.
_LOW_VOLTAGE_REACH_M = 1000


def form_supply_points(
    customers: Customers,
    max_mva: float | None,
    site_ids: Sequence[str],
    barriers: np.ndarray | None,
    monitor: Monitor,
    has_own_ids: bool = True,
    has_lines: bool = False,
) -> SupplyPoints:
    """Return one supply point for each customer, or merged ones of at most `max_mva`.

    They are sorted by id if those are the user's own, and otherwise from north to south. So sorting
    the rows changes no design. Raises InputError if there would be too many. Where the study
    `has_lines`, the warning of meters waits until it is known which are connected.
    """
    refuse_too_many_supply_points(customers.demand_mva, max_mva)
    x, y = customers.xy.T
    order = np.lexsort((customers.count, customers.angle, customers.demand_mva, x, -y))
    if max_mva is None:
        if has_own_ids:
            names = customers.ids[order].astype(str)
            order = order[np.lexsort((names, np.char.str_len(names)))]
        xy, of_customer, ids = customers.xy[order], np.argsort(order), customers.ids[order].tolist()
        warnings = _row_warnings(customers, has_lines)
    else:
        xy, of_sorted = _merged(
            customers.xy[order], customers.demand_mva[order], max_mva, barriers, monitor
        )
        _refuse(len(xy), customers.demand_mva, max_mva)
        of_customer = of_sorted[np.argsort(order)]
        ids = [f"SP{number}" for number in range(1, len(xy) + 1)]
        warnings = _merge_warnings(customers, max_mva, xy[of_customer])
    unique = make_unique([*site_ids, *ids])[len(site_ids) :]
    taken = set(site_ids)
    if renamed := [new for old, new in zip(ids, unique) if old in taken]:
        text = tr("Some supply points have the id of a site, so they were renamed: {ids}.")
        warnings.append(text.format(ids=abbreviated_list(renamed)))
    power = np.zeros(len(xy), dtype=complex)
    np.add.at(
        power, of_customer[order], (customers.demand_mva * np.exp(1j * customers.angle))[order]
    )
    counts = np.bincount(of_customer, customers.count).astype(int)
    transformers = np.bincount(of_customer, customers.has_transformer)
    without = tuple(name for name, count in zip(unique, transformers.tolist()) if not count)
    return SupplyPoints(tuple(unique), xy, power, counts, of_customer, tuple(warnings), without)


def with_plain_nodes(
    points: SupplyPoints, customers: Customers, is_plain: np.ndarray
) -> SupplyPoints:
    """Return the supply points of the other customers, with each plain node at the nearest one."""
    of_customer = np.empty(len(is_plain), dtype=int)
    of_customer[~is_plain] = points.of_customer
    of_customer[is_plain] = cKDTree(points.xy).query(customers.xy[is_plain])[1]
    remark = PLAIN_NODES.format(count=is_plain.sum())
    return replace(points, of_customer=of_customer, warnings=(*points.warnings, remark))


def as_load_points(points: SupplyPoints, load_points: LoadPoints) -> LoadPoints:
    """Return the supply points in the form of load points, in the zones of the real ones."""
    return LoadPoints(
        points.ids, points.xy, points.mva, points.of_customer, load_points.zones, (), ()
    )


def proposed_supply_point_mva(demand_mva: np.ndarray, xy: np.ndarray | None = None) -> float | None:
    """Return a value for `supply_point_mva`, or None if the rows look like transformers.

    A value is proposed if they look like meters or buildings, or are too many to design for. That
    is a guess. It is a better one with the rows' positions `xy`, in metres.
    """
    if len(demand_mva) <= limits.SUPPLY_POINTS and not _look_like_meters(demand_mva, xy):
        return None
    return _size_that_does(demand_mva, above_mva=0)


def refuse_too_many_supply_points(demand_mva: np.ndarray, max_mva: float | None) -> None:
    """Raise InputError if the demand alone shows that there will be too many supply points."""
    _refuse(_fewest(demand_mva, max_mva) if max_mva else len(demand_mva), demand_mva, max_mva)


def _refuse(count: float, demand_mva: np.ndarray, max_mva: float | None) -> None:
    if count <= limits.SUPPLY_POINTS:
        return
    message = tr(
        "The customers make {count:,.0f} supply points or more, and feeders are designed for at "
        "most {limit:,}. Merge the customers up to {mva:g} MVA (the key "
        "feeder_design.supply_point_mva), or plan one part at a time."
    )
    mva = _size_that_does(demand_mva, max_mva or 0)
    raise InputError(message.format(count=count, limit=limits.SUPPLY_POINTS, mva=mva))


def _fewest(demand_mva: np.ndarray, max_mva: float) -> float:
    return float(np.minimum(demand_mva / max_mva, 1).sum())


def _size_that_does(demand_mva: np.ndarray, above_mva: float) -> float:
    """Return a transformer's load that suits these rows, or more if the limit calls for it."""
    least_mva = min(_ROWS_PER_TRANSFORMER * demand_mva.mean(), _USUAL_MVA)
    sizes = (mva for mva in _SIZES_MVA if mva >= least_mva and mva > above_mva)
    most = _LEAST_FILL * limits.SUPPLY_POINTS
    return next((mva for mva in sizes if _fewest(demand_mva, mva) <= most), _SIZES_MVA[-1])


def _look_like_meters(demand_mva: np.ndarray, xy: np.ndarray | None) -> bool:
    if np.count_nonzero(demand_mva) < _MANY_ROWS:
        return False
    median_mva = float(np.median(demand_mva[demand_mva > 0]))
    if xy is None:
        return median_mva < _SMALL_WITHOUT_POSITIONS_MVA
    if not _TINY_MVA <= median_mva < _SMALL_MVA:
        return median_mva < _TINY_MVA
    metres, _ = cKDTree(xy).query(xy[:: len(xy) // _SAMPLE + 1], k=2)
    return bool(np.median(metres[:, 1]) < _CLOSE_M)


def _merged(
    xy: np.ndarray, mva: np.ndarray, max_mva: float, shapes: np.ndarray | None, monitor: Monitor
) -> tuple[np.ndarray, np.ndarray]:
    """Return the supply points' positions from north to south, and each customer's supply point."""
    has_demand = mva > 0
    loaded_xy, loaded_mva = xy[has_demand], mva[has_demand]
    barriers = None if shapes is None else BarrierLines(shapes)
    side = barriers.sides(loaded_xy) if barriers else np.zeros(len(loaded_xy), dtype=int)
    group = merge(loaded_xy, loaded_mva, max_mva, side, monitor)
    if barriers:
        group = parted_at_barriers(group, loaded_xy, loaded_mva, barriers, monitor)
    places = centres(group, loaded_xy, loaded_mva)
    order = np.lexsort((places[:, 0], -places[:, 1]))
    of_customer = np.empty(len(xy), dtype=int)
    of_customer[has_demand] = np.argsort(order)[group]
    of_customer[~has_demand] = cKDTree(places[order]).query(xy[~has_demand])[1]
    return places[order], of_customer


def _row_warnings(customers: Customers, has_lines: bool) -> list[str]:
    warnings = repeat_warnings(customers.ids.tolist(), tr("supply points"))
    if idle := customers.ids[customers.demand_mva == 0].tolist():
        text = tr(
            "These supply points have no demand, but are connected like any other: {ids}. To leave "
            "one out, make its demand blank."
        )
        warnings.append(text.format(ids=abbreviated_list(idle)))
    return warnings if has_lines else warnings + meter_warnings(customers, tr("The customers"))


def meter_warnings(customers: Customers, who: str) -> list[str]:
    """Return a warning if these customers, which each get a line, look like meters."""
    mva = proposed_supply_point_mva(customers.demand_mva, customers.xy)
    text = tr(
        "{who} look like meters or buildings, not like distribution transformers. Each gets a "
        "medium-voltage line, so the network's cost is overstated. If so, merge them up to {mva:g} "
        "MVA (the key feeder_design.supply_point_mva)."
    )
    return [text.format(who=who, mva=mva)] if mva else []


def _merge_warnings(customers: Customers, max_mva: float, supplied_at: np.ndarray) -> list[str]:
    mva = customers.demand_mva
    is_far = (np.hypot(*(customers.xy - supplied_at).T) > _LOW_VOLTAGE_REACH_M) & (mva > 0)
    cases = {
        TOO_LARGE_TO_MERGE: mva > max_mva,
        tr("Customers without demand are counted with the nearest supply point: {ids}."): mva == 0,
        tr(
            "These customers lie over {metres:,} m from their merged supply point, and the lines "
            "to them are not in the cost: {ids}. Merge up to less than {mva:g} MVA to include more."
        ): is_far,
    }
    return [
        text.format(
            mva=max_mva,
            metres=_LOW_VOLTAGE_REACH_M,
            ids=abbreviated_list(customers.ids[applies].tolist()),
        )
        for text, applies in cases.items()
        if applies.any()
    ]

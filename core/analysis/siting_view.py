"""A designed network as the siting model sees it, for the years before the horizon and for regret.

That model gives each load point a spoke, which is a feeder of its own. Here a load point is cut
into pieces, one for each feeder that serves it. Their demand is scaled so that, at the horizon,
each substation carries what the power flow gave it. The design is thus a feasible plan of the view.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..formulation.feeder_costs import supply_figures
from ..formulation.present_worth import cost_factors
from ..model.instance import Change, Decisions, Instance, Today
from ..model.network import NetworkInstance
from ..model.network_evaluation import NetworkEvaluation

# A piece that is above this share of the heaviest conductor's rating is cut into its supply points.
_MOST_SHARE_OF_RATING = 0.8
# The solver needs every load to have some demand.
_TOKEN_MVA = 1e-9
# The losses change with the scale, so it is found in rounds. Each is some fifty times more exact.
_SCALING_ROUNDS, _SCALING_SLACK = 6, 1e-9


@dataclass(frozen=True)
class SitingView:
    """The `instance` of pieces, each named after its first supply point, and the design on them.

    `yearly_mva` has their scaled demand by year from today. `piece` has each supply point's piece.
    """

    instance: Instance
    decisions: Decisions
    yearly_mva: np.ndarray
    piece: np.ndarray

    @classmethod
    def of(
        cls,
        siting: Instance,
        designed_for: NetworkInstance,
        checked: NetworkEvaluation,
        load_point: np.ndarray,
        yearly_mva: np.ndarray,
    ) -> SitingView:
        """Make the view. `load_point` and the columns of `yearly_mva` go by supply point."""
        points, index_of = designed_for.supply_points, {x.id: n for n, x in enumerate(siting.sites)}
        feeder = feeder_of_points(designed_for, checked)
        most_a = max(conductor.max_current_a for conductor in siting.conductors)
        most_mva = _MOST_SHARE_OF_RATING * math.sqrt(3) * siting.network.voltage_kv * most_a / 1000
        first, piece = _pieces(load_point, feeder, yearly_mva[-1], most_mva)
        site = np.array([index_of[x.substation] for x in checked.feeders])[feeder[first]]
        loads, mva = load_point[first], np.array([np.bincount(piece, x) for x in yearly_mva])
        circuits = max(siting.network.max_circuits, math.ceil(mva[-1].max() / most_mva))
        today = siting.today
        unscaled = replace(
            siting,
            network=replace(siting.network, connected_areas=False, max_circuits=circuits),
            load_ids=tuple(points.ids[point] for point in first),
            demand_mva=np.maximum(mva[-1], _TOKEN_MVA),
            length_km=siting.length_km[:, loads],
            crossings=siting.crossings[:, loads],
            neighbours=siting.neighbours[:0],
            pins={int(piece[point]): pinned for point, pinned in designed_for.pins.items()},
            today=today and Today(today.supplier[loads], mva[0], today.is_inferred[loads]),
        )
        load_mva = {index_of[name]: x.load_mva for name, x in checked.substations.items()}
        instance, scale = _scaled(unscaled, site, load_mva)
        changes = {x: checked.network.changes.get(siting.sites[x].id, Change()) for x in load_mva}
        decisions = Decisions(
            {index: change.added for index, change in changes.items()},
            tuple(site.tolist()),
            {index: change.removed for index, change in changes.items() if change.removed},
        )
        return cls(instance, decisions, mva * scale[site], piece)


def feeder_of_points(instance: NetworkInstance, checked: NetworkEvaluation) -> np.ndarray:
    """Return the index of each supply point's feeder, in the instance's order."""
    feeder = dict(zip((node.id for node in checked.network.nodes), checked.nodes.feeder.tolist()))
    return np.array([feeder[name] for name in instance.supply_points.ids])


def _pieces(
    load_point: np.ndarray, feeder: np.ndarray, mva: np.ndarray, most_mva: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return each piece's first supply point, and each supply point's piece."""
    _, group = np.unique(load_point * (feeder.max() + 1) + feeder, return_inverse=True)
    is_too_large = np.bincount(group, mva)[group] > most_mva
    keys = np.where(is_too_large, len(group) + np.arange(len(group)), group)
    _, first, piece = np.unique(keys, return_index=True, return_inverse=True)
    return first, piece


def _scaled(
    instance: Instance, site: np.ndarray, load_mva: dict[int, float]
) -> tuple[Instance, np.ndarray]:
    """Scale the demand until each site's pieces, with their spokes' losses, make up its load.

    Where no spoke could serve a piece from its site, the design still does. It then has no length.
    """
    factors = cost_factors(instance.economics, instance.network.power_factor)
    scale, km, today = np.ones(len(instance.sites)), instance.length_km.copy(), instance.today

    def at_scale() -> Instance:
        return replace(
            instance,
            demand_mva=instance.demand_mva * scale[site],
            length_km=km,
            today=today and today._replace(demand_mva=today.demand_mva * scale[site]),
        )

    for _ in range(_SCALING_ROUNDS):
        scaled = at_scale()
        for index in np.unique(site).tolist():
            own, mva = site == index, scaled.demand_mva
            spokes = supply_figures(scaled, factors, km[index], instance.crossings[index], index)
            is_served = np.isfinite(spokes.cost)
            km[index, own & ~is_served] = 0
            used_mva = np.where(is_served, spokes.capacity_use, mva)[own].sum()
            scale[index] *= (1 - _SCALING_SLACK) * load_mva[index] / used_mva or 1
    return at_scale(), scale

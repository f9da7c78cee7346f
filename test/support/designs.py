"""Small instances to design a network for, and a quick way to design one."""

from dataclasses import replace

import numpy as np
import shapely

from substation_planner.core.common.deadline import Deadline
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.geography.section_routes import SectionRoutes
from substation_planner.core.inputs.context_layers import ContextLayers
from substation_planner.core.model.network import NetworkInstance, SupplyPoints
from substation_planner.core.model.site import Site
from substation_planner.core.study.assumptions import NetworkSettings
from substation_planner.core.study.feeder_design import FeederDesign
from substation_planner.core.study.solver_settings import SolverSettings
from substation_planner.core.workflow.budget import TimeBudget
from substation_planner.core.workflow.design_network import design_network
from support.drawn_networks import CONDUCTORS, ECONOMICS, TRANSFORMERS


def instance_of(points, sites, design=None, **limits):
    """Each point is its x and y in km and its power. Each site is its x and y, or a Site."""
    limits = {"voltage_kv": 10, "distance": "euclidean", "distance_factor": 1} | limits
    supply = SupplyPoints(
        ids=tuple(f"P{n}" for n in range(len(points))),
        xy=1000.0 * np.array([point[:2] for point in points], dtype=float),
        power=np.array([point[2] for point in points], dtype=complex),
        customers=np.ones(len(points), dtype=int),
        of_customer=np.arange(len(points)),
    )
    return NetworkInstance(
        network=NetworkSettings(**{"min_loading": 0, "max_circuits": 1} | limits),
        design=design or FeederDesign(bay_cost=700),
        economics=ECONOMICS,
        transformers=TRANSFORMERS,
        conductors=CONDUCTORS,
        crossing_cost=None,
        sites=tuple(
            x if isinstance(x, Site) else Site(f"S{n}", f"Site {n}", 1e3 * x[0], 1e3 * x[1], (10,))
            for n, x in enumerate(sites)
        ),
        supply_points=supply,
    )


def designed(instance, generations=2, seed=1, monitor=NO_MONITOR, layers=None, **options):
    settings = SolverSettings(seed=seed, generations=generations)
    routes = SectionRoutes(instance, layers or ContextLayers())
    return design_network(
        instance, routes, TimeBudget(settings, monitor, Deadline(None)), **options
    )


def random_town(seed):
    """An instance and its layers, with a random mixture of the rules and limits that can apply."""
    random = np.random.default_rng(seed)
    count, size = int(random.integers(12, 70)), random.uniform(3, 10)
    mva = random.exponential(random.uniform(8, 22) / count, count).clip(0, 3)
    power = mva * (random.random(count) > 0.1) * np.exp(1j * random.uniform(0.1, 0.6, count))
    xy = random.uniform(0, size, (count, 2))
    xy[-1] = xy[0]
    sites = [
        Site(f"S{n}", f"Site {n}", *random.uniform(0, 1000 * size, 2), (10,) * (n < 2), 20_000)
        for n in range(int(random.integers(3, 7)))
    ]
    sites[1] = replace(sites[1], rule=str(random.choice(["", "", "excluded", "retired"])))
    instance = instance_of(
        [(x, y, s) for (x, y), s in zip(xy, power)],
        sites,
        FeederDesign(
            bay_cost=random.choice([0.0, 700, 7000]),
            max_bays=[None, None, 3, 4][random.integers(4)],
            max_feeder_loading=random.choice([1, 0.6]),
            junction_cost=50,
        ),
        max_voltage_drop=random.choice([0.03, 0.05, 0.1]),
        min_loading=random.choice([0, 0, 0.2]),
        max_circuits=int(random.choice([1, 1, 2])),
        source_voltage_pu=[None, 1.02][random.integers(2)],
        distance=str(random.choice(["euclidean", "manhattan", "streets"])),
    )
    pins = {
        int(x): 0 for x in np.argsort(np.hypot(*(1000 * xy - [sites[0].x, sites[0].y]).T))[:8:3]
    }
    lines = np.linspace(0, 1000 * size, 9)
    corners = np.stack(np.meshgrid(lines, lines), axis=-1)
    layers = ContextLayers(
        streets=shapely.linestrings([*corners, *corners.swapaxes(0, 1)]),
        barriers=shapely.linestrings([[(430 * size, -1), (430 * size, 700 * size)]])
        if random.random() < 0.5
        else None,
    )
    crossing_cost = [None, 900.0][random.integers(2)]
    return replace(instance, pins=pins if seed % 2 else {}, crossing_cost=crossing_cost), layers

"""The optimum of a tiny study, by trying every assignment and every transformer set."""

import itertools
import math
from dataclasses import replace

import numpy as np

from substation_planner.core.evaluation.evaluate import evaluate
from substation_planner.core.model.instance import Decisions

UNEVEN = [
    {
        "mva": mva,
        "cost": cost,
        "outage_hours": hours,
        "iron_loss_kw": iron,
        "copper_loss_kw": copper,
    }
    for mva, cost, hours, iron, copper in (
        (10, 300_000, 2.0, 8, 60),
        (16, 390_000, 1.1, 11, 70),
        (25, 610_000, 1.6, 14, 120),
        (31.5, 640_000, 0.9, 17, 125),
        (40, 800_000, 1.4, 19, 160),
    )
]


def random_study(seed, loads=5, sites=3):
    """Arguments for write_study, with an uneven catalogue and limits that often bind."""
    rng = np.random.default_rng(seed)
    place = lambda: rng.uniform(0, 7, 2).round(3).tolist()  # noqa: E731
    installed = rng.choice(["", "", "", "10", "12.5", "16+10"], sites)
    return {
        "loads": [(*place(), round(rng.uniform(0.5, 11), 2)) for _ in range(loads)],
        "sites": [(*place(), units, round(rng.uniform(0, 4e5))) for units in installed],
        "transformers": [
            UNEVEN[i] for i in sorted(rng.choice(5, rng.integers(1, 4), replace=False))
        ],
        "network": {
            "max_transformers": int(rng.integers(1, 4)),
            "min_loading": float(rng.choice([0, 0, 0.3, 0.5])),
            "max_voltage_drop": float(rng.choice([0.05, 0.02])),
        },
        "economics": {"maintenance_rate": float(rng.choice([0, 0.02]))},
    }


def optimum(instance):
    """The least total cost by the independent check, or infinity if no plan meets the limits."""
    loads = range(len(instance.load_ids))
    subsets = [s for n in range(len(loads) + 1) for s in itertools.combinations(loads, n)]
    costs = [
        {s: _site_cost(instance, site, list(s)) for s in subsets}
        for site in range(len(instance.sites))
    ]
    choices = [[instance.pins[j]] if j in instance.pins else range(len(costs)) for j in loads]
    return min(
        sum(
            table[tuple(j for j in loads if supplier[j] == site)]
            for site, table in enumerate(costs)
        )
        for supplier in itertools.product(*choices)
    )


def _site_cost(instance, site, loads):
    place = instance.sites[site]
    if place.rule == "retired":
        return math.inf if loads else 0
    if not loads and not place.installed_mva and place.rule != "required":
        return 0
    ids = tuple(instance.load_ids[j] for j in loads)
    length_km, crossings = (
        table[[site]][:, loads] for table in (instance.length_km, instance.crossings)
    )
    alone = replace(
        instance,
        sites=(place,),
        load_ids=ids,
        demand_mva=instance.demand_mva[loads],
        length_km=length_km,
        crossings=crossings,
        neighbours=instance.neighbours[:0],
        pins={},
        today=instance.today
        and instance.today._replace(
            supplier=instance.today.supplier[loads] - site,
            demand_mva=instance.today.demand_mva[loads],
        ),
    )
    sizes = [unit.mva for unit in instance.transformers]
    most_removed = len(place.installed_mva) if instance.network.replace_units else 0
    evaluations = [
        evaluate(alone, Decisions({0: added}, (0,) * len(loads), {0: removed}))
        for fewer in range(most_removed + 1)
        for removed in itertools.combinations(place.installed_mva, fewer)
        for count in range(max(instance.network.max_transformers, place.max_transformers or 0) + 1)
        for added in itertools.combinations_with_replacement(sizes, count)
    ]
    return min((a.costs.total for a in evaluations if not a.violations), default=math.inf)

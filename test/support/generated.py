"""Generated studies of any size, which the solver was not tuned on."""

import numpy as np

from support.exhaustive import UNEVEN

# Loads, sites, mean MVA, how uneven the loads are, km² for each load, and changes to the study.
KINDS = {
    "town": (60, 24, 2.2, 0.5, 2.0, {}),
    "lumpy": (100, 25, 3.5, 0.9, 2.5, {}),
    "rural": (120, 30, 0.9, 0.6, 14, {"network": {"min_loading": 0.15}}),
    "tight": (60, 24, 2.235, 0.4, 1.6, {}),
    "uneven": (80, 24, 2.4, 0.5, 1.5, {"transformers": UNEVEN}),
    "dense": (300, 65, 3.2, 0.2, 0.4, {}),
    "city": (500, 60, 2.0, 0.6, 1.5, {}),
    "metro": (2000, 200, 2.0, 0.6, 1.5, {}),
    "province": (10_000, 500, 1.2, 0.6, 1.0, {}),
}


def generated_study(kind, seed):
    """Arguments for write_study: loads and sites around some centres. A sixth are built."""
    loads, sites, mean_mva, spread, km2, changes = KINDS[kind]
    rng, side = np.random.default_rng([seed, loads]), (loads * km2) ** 0.5
    centres = rng.uniform(0.15 * side, 0.85 * side, (3 + loads // 150, 2))

    def places(count, clustered_share):
        near = rng.normal(rng.choice(centres, count), 0.25 * side / len(centres) ** 0.5)
        anywhere = rng.uniform(0, side, (count, 2))
        return np.where(rng.random((count, 1)) < clustered_share, near, anywhere).round(3).tolist()

    mva = np.minimum(rng.lognormal(0, spread, loads), 5)
    mva = (mva * mean_mva / mva.mean()).round(4)
    load_places = places(loads, 0.6)
    # Each site stands near a load, and first near the loads that are farthest from any site.
    xy, site_places = np.array(load_places), places(sites * 2 // 3, 0.5)
    apart = np.min([np.abs(xy - place).sum(axis=1) for place in site_places], axis=0)
    while len(site_places) < sites:
        site_places.append((xy[apart.argmax()] + rng.normal(0, 0.3, 2)).round(3).tolist())
        apart = np.minimum(apart, np.abs(xy - site_places[-1]).sum(axis=1))
    installed = [*rng.choice(["15", "30", "15+15"], sites // 6), *[""] * (sites - sites // 6)]
    site_cost = rng.integers(100, 400, sites) * 1000
    return {
        "loads": [(*place, demand) for place, demand in zip(load_places, mva)],
        "sites": [(*place, *rest) for place, *rest in zip(site_places, installed, site_cost)],
        **changes,
    }

"""The most demand that some sites can take on with the room that they have, by branch and bound."""

from __future__ import annotations

import numpy as np

UNSERVED = -1
# The search is exact for up to a dozen loads or so. With more, the best found so far is taken.
_FEW_LOADS, _STEPS_FOR_FEW, _STEPS_FOR_MANY = 12, 300_000, 4000


def restore(
    demand: np.ndarray, weight: np.ndarray, room: np.ndarray, order: np.ndarray
) -> np.ndarray:
    """Each load's site, or DARK. `weight` is by site and load, and infinite for a barred pair.

    Of equal answers the first is kept, and each load tries its sites in the `order` of its column.
    """
    loads = np.argsort(-demand, kind="stable").tolist()
    size, left = demand[loads].tolist(), (room * (1 + 1e-11)).tolist()
    choices = [
        [
            (site, float(weight[site, load]))
            for site in order[:, load].tolist()
            if weight[site, load] <= left[site]
        ]
        + [(UNSERVED, 0.0)]
        for load in loads
    ]
    to_come = np.append(
        np.cumsum([s * (len(c) > 1) for s, c in zip(size, choices)][::-1])[::-1], 0
    ).tolist()
    usable = {site for options in choices for site, _ in options} - {UNSERVED}
    total_room, left = sum(left[site] for site in usable), [*left, 0.0]
    best, best_served = [UNSERVED] * len(loads), -1.0
    steps = _STEPS_FOR_FEW if len(loads) <= _FEW_LOADS else _STEPS_FOR_MANY

    tried, served, used = [-1], [0.0], [0.0]  # by depth: the choice, and the sums before it
    while tried and (steps > 0 or best_served < 0):
        depth, steps = len(tried) - 1, steps - 1
        hope = served[-1] + min(to_come[depth], total_room - used[-1])
        if depth == len(loads) and served[-1] > best_served + 1e-9:
            best, best_served = [choices[at][k][0] for at, k in enumerate(tried[:-1])], served[-1]
        options = choices[depth] if depth < len(loads) else []
        if tried[-1] >= 0:
            left[options[tried[-1]][0]] += options[tried[-1]][1]
        fitting = (
            k for k in range(tried[-1] + 1, len(options)) if options[k][1] <= left[options[k][0]]
        )
        if hope <= best_served + 1e-9 or (choice := next(fitting, None)) is None:
            del tried[-1], served[-1], used[-1]
            continue
        site, taken = options[choice]
        tried[-1] = choice
        left[site] -= taken
        tried.append(-1)
        served.append(served[-1] + size[depth] * (site != UNSERVED))
        used.append(used[-1] + taken)
    supplier = np.empty(len(loads), dtype=int)
    supplier[loads] = best
    return supplier

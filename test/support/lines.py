"""A small study with existing lines, and ways to write others.

    L1 ─A2─ L2 ─A3─ L3          S1 has 15 MVA, and S2 is a candidate.
    │A1              ┊T1         T1 is open.
    S1 ─B1─ J ──B2── L4          J is a junction.
            │B3
            L5         L6  S2    L6 is not yet connected, and is there only with `new_load`.

With `switches`, A1 starts behind the breaker CB1, and T1 is closed and ends at the open switch SW1.
"""

import json

import numpy as np
import shapely

from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import prepare
from support.studies import ORIGIN, write_layer, write_study

CONDUCTORS = [
    {
        "name": "thin",
        "r_ohm_per_km": 0.6,
        "x_ohm_per_km": 0.4,
        "max_current_a": 200,
        "cost_per_km": 20_000,
    },
    {
        "name": "thick",
        "r_ohm_per_km": 0.2,
        "x_ohm_per_km": 0.3,
        "max_current_a": 450,
        "cost_per_km": 30_000,
    },
]
PLACES_KM = {
    "S1": (0, 0), "L1": (0, 1), "L2": (1, 1), "L3": (2, 1), "L4": (2, 0), "L5": (1, -1),
    "L6": (2.5, -1), "S2": (3, -1), "J": (1, 0), "bay": (0, 0), "tie": (2, 0),
}  # fmt: skip
LINES = {
    "A1": ("S1", "L1"), "A2": ("L1", "L2"), "A3": ("L2", "L3"), "B1": ("S1", "J"),
    "B2": ("J", "L4"), "B3": ("J", "L5"), "T1": ("L3", "tie"),
}  # fmt: skip
BY_IDS = {"from_field": "from", "to_field": "to"}


def course(*xy_km):
    """A line through these places, or a point at one."""
    xy = ORIGIN + 1000 * np.array(xy_km, dtype=float)
    return shapely.LineString(xy) if len(xy) > 1 else shapely.Point(xy[0])


def study_with_lines(folder, mva=1.0, new_load=False, switches=False, conductor="thin", **changes):
    """Write the study above, at 20 kV with `mva` at each load, and return its file.

    Every line is 1 km long and of `conductor`. `changes` replace keys of the study.
    """
    folder.mkdir(parents=True, exist_ok=True)
    ends = {**LINES, **({"A1": ("bay", "L1")} if switches else {"T1": ("L3", "L4")})}
    write_layer(
        folder / "lines.gpkg",
        [course(PLACES_KM[one], PLACES_KM[other]) for one, other in ends.values()],
        id=list(ends),
        conductor=[conductor] * len(ends),
        open=[int(name == "T1" and not switches) for name in ends],
        feeder=["B" if name[0] == "B" else "A" for name in ends],
        **dict(zip(("from", "to"), map(list, zip(*ends.values())))),
    )
    fields = {"id_field": "id", "open_field": "open", **BY_IDS}
    own_fields = {"conductor_field": "conductor", "feeder_field": "feeder"}
    layers = {"lines": {"source": "lines.gpkg", **fields, **own_fields}}
    if switches:
        write_layer(
            folder / "switches.gpkg",
            [course((0, 0)), course((2, 0))],
            id=["CB1", "SW1"],
            open=[0, 1],
            kind=["breaker", "switch"],
            **{"from": ["S1", "tie"], "to": ["bay", "L4"]},
        )
        layers["switches"] = [{"source": "switches.gpkg", **fields, "kind_field": "kind"}]
    loads = [(*PLACES_KM[f"L{number}"], mva) for number in range(1, 6 + new_load)]
    sites = [(0, 0, "15", ""), (*PLACES_KM["S2"], "", 100_000)]
    settings = {"conductors": CONDUCTORS, "network": {"voltage_kv": 20}, **layers, **changes}
    return write_study(folder, loads, sites, **settings)


def edit_study(file, key, **changes):
    """Change some settings under one key of a study file. None removes a setting."""
    document = json.loads(file.read_text(encoding="utf-8"))
    for entry in document[key] if isinstance(document[key], list) else [document[key]]:
        entry.update(changes)
        for name in [name for name, value in entry.items() if value is None]:
            del entry[name]
    file.write_text(json.dumps(document), encoding="utf-8")
    return file


def existing_of(study_file):
    """Today's network of a study."""
    return prepare(load_study(study_file), NO_MONITOR).network_instance.existing

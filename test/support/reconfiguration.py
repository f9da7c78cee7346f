"""The published feeders for the choice of open points, written as studies with existing lines."""

import csv
import json

import numpy as np

from support.studies import ORIGIN

_ENDS = "from_bus", "to_bus"


def published_losses(data):
    """The best known loss of each feeder, in kW."""
    with (data / "reconfiguration/best_known.csv").open() as rows:
        return {row["feeder"]: float(row["computed_loss_best_kw"]) for row in csv.DictReader(rows)}


def reconfiguration_study(data, name, folder):
    """Write a study in which only losses cost anything, and return its file.

    The feeders have no map, so the buses stand on a grid, and each line is 1 km of a conductor of
    its own. No limit binds.
    """
    buses, lines = (
        list(csv.DictReader((data / "reconfiguration" / name / file).read_text().splitlines()))
        for file in ("buses.csv", "lines.csv")
    )
    xy = {x["bus"]: (ORIGIN + 100 * np.array(divmod(n, 20))).tolist() for n, x in enumerate(buses)}
    source = next(row["bus"] for row in buses if row["is_source"] == "1")
    loads = [(x["bus"], *xy[x["bus"]], x["p_kw"], x["q_kvar"]) for x in buses if x["bus"] != source]
    for file, rows in (
        ("loads.csv", [("id", "x", "y", "kw", "kvar"), *loads]),
        ("sites.csv", [("id", "x", "y", "installed"), (source, *xy[source], 100)]),
    ):
        (folder / file).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    features = [
        {
            "type": "Feature",
            "properties": {**row, "km": 1},
            "geometry": {"type": "LineString", "coordinates": [xy[row[x]] for x in _ENDS]},
        }
        for row in lines
    ]
    layer = {"type": "FeatureCollection", "features": features}
    (folder / "lines.geojson").write_text(json.dumps(layer))
    table = {"crs": "EPSG:32629", "id_field": "id", "x_field": "x", "y_field": "y"}
    demand = {"demand_field": "kw", "demand_unit": "kW", "kvar_field": "kvar"}
    study = {
        "customers": {"source": "loads.csv", **table, **demand},
        "sites": {"source": "sites.csv", **table, "installed_field": "installed"},
        "lines": {
            "source": "lines.geojson",
            "crs": "EPSG:32629",
            "id_field": "line",
            **dict(zip(("from_field", "to_field"), _ENDS)),
            "conductor_field": "line",
            "length_field": "km",
            "open_field": "normally_open",
        },
        "conductors": [
            {
                "name": row["line"],
                "r_ohm_per_km": float(row["r_ohm"]),
                "x_ohm_per_km": float(row["x_ohm"]),
                "max_current_a": 5000,
                "cost_per_km": 0,
                "obsolete": True,
            }
            for row in lines
        ],
        "transformers": [
            {"mva": 100, "cost": 1e6, "outage_hours": 0, "iron_loss_kw": 0, "copper_loss_kw": 0}
        ],
        "network": {
            "voltage_kv": float(buses[0]["base_kv"]),
            "max_voltage_drop": 0.3,
            "failures_per_km_year": 0,
        },
        "feeder_design": {"works": "switching"},
    }
    (folder / "study.json").write_text(json.dumps(study))
    return folder / "study.json"

"""A generated town the size of Braga, as two CSV files with longitude and latitude."""

import csv
import random

# Each neighbourhood's longitude, latitude, spread in degrees and number of customers.
NEIGHBOURHOODS = (
    (-8.426, 41.550, 0.007, 260),
    (-8.398, 41.555, 0.006, 140),
    (-8.447, 41.532, 0.006, 110),
    (-8.425, 41.578, 0.005, 90),
)
SITES = (
    ("Centro", -8.424, 41.548, "31.5", ""),
    ("Lamaçães", -8.400, 41.552, "20", ""),
    ("Ferreiros", -8.446, 41.534, "", "400 000 €"),
    ("Palmeira", -8.424, 41.575, "", "350 000 €"),
    ("Real", -8.442, 41.558, "", "500 000 €"),
)


def write_two_tables(folder):
    """Write the customers and the sites, and return the two paths."""
    draw = random.Random(1)
    places = [
        (draw.gauss(x, spread), draw.gauss(y, spread * 0.75))
        for x, y, spread, count in NEIGHBOURHOODS
        for _ in range(count)
    ]
    tables = {
        "customers.csv": [
            ("id", "longitude", "latitude", "peak_kva"),
            *(
                (f"PT{number}", f"{x:.5f}", f"{y:.5f}", draw.randrange(40, 160))
                for number, (x, y) in enumerate(places, 1)
            ),
        ],
        "sites.csv": [("name", "longitude", "latitude", "installed_mva", "cost"), *SITES],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return [folder / name for name in tables]

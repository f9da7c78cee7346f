"""Run the benchmarks named on the command line, or all of them."""

import importlib
import os
import sys

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

BENCHMARKS = (
    "race",
    "quality",
    "fresh",
    "published",
    "ablation",
    "scale",
    "experiments",
    "size",
    "growth",
    "real_map",
    "resilience",
    "today",
    "atlas",
    "power_flow",
    "supply_points",
    "feeders",
    "cmst",
    "existing_lines",
    "hosting",
    "lines_in_panel",
    "reinforcement",
    "restoration",
    "backfeed",
)

if __name__ == "__main__":
    for name in sys.argv[1:] or BENCHMARKS:
        if name not in BENCHMARKS:
            sys.exit(f"Choose from: {' '.join(BENCHMARKS)}")
        importlib.import_module(f"benchmarks.{name}").main()

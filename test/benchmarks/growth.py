"""Ten times the customers: time and memory on the command line, with half a second of search."""

import tempfile
from pathlib import Path

from benchmarks.running import command_line
from benchmarks.tables import print_table
from substation_planner.core.sample.files import SITING_STUDY_FILE


def measure(customers):
    with tempfile.TemporaryDirectory() as name:
        town, out = Path(name, "town"), Path(name, "out")
        command_line("sample", town, "--customers", customers)
        seconds, gigabytes = command_line(
            "run", town / SITING_STUDY_FILE, "--out", out, "--time-limit", 1
        )
        return customers, seconds, gigabytes


def main():
    runs = [measure(140_000), measure(1_400_000)]
    print_table(
        "Ten times the customers, with half a second of search",
        ("customers", "seconds", "times the first", "peak memory, GB"),
        [(f"{n:,}", f"{s:.1f}", f"{s / runs[0][1]:.1f}", f"{gb:.2f}") for n, s, gb in runs],
    )

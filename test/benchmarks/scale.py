"""10,000 load points and 500 sites, on the command line."""

import tempfile
from pathlib import Path

from benchmarks.running import command_line
from benchmarks.tables import print_table
from substation_planner.core import read_plan
from support.generated import generated_study
from support.studies import write_study

SECONDS = 120


def main():
    with tempfile.TemporaryDirectory() as name:
        study_file, out = (
            write_study(Path(name), **generated_study("province", 1)),
            Path(name, "out"),
        )
        seconds, gigabytes = command_line("run", study_file, "--out", out, "--time-limit", SECONDS)
        plan = read_plan(out)
    gap = plan.costs.total / plan.lower_bound - 1
    print_table(
        "10,000 load points and 500 sites",
        ("limit, s", "whole run, s", "proven gap", "peak memory, GB"),
        [(SECONDS, f"{seconds:.0f}", f"{gap:.2%}", f"{gigabytes:.2f}")],
    )

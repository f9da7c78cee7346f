"""How long the window stalls while the real desktop shows 100,000 generated line segments."""

import json
import tempfile
from pathlib import Path

from shapely.affinity import translate

from benchmarks.tables import print_table
from substation_planner.scripts.desktop import run_in_desktop
from support.drawn_lines import drawn_study, row
from support.random_lines import random_network


def region():
    """Lines without node ids, loads and sites: 25 substations with about 4,000 segments each."""
    own_lines, own_loads = random_network(1, side=63, ties=0.01, loads=0.1)
    sites = [(10_000 * x, 10_000 * y) for x in range(5) for y in range(5)]
    lines = [
        row(f"{number}-{line['id']}", translate(line["shape"], *site), open=line["open"])
        for number, site in enumerate(sites)
        for line in own_lines
    ]
    loads = [(x + east, y + north, mva / 4) for east, north in sites for x, y, mva in own_loads]
    return lines, (), loads, sites


def main():
    lines, *others = region()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        drawn_study(folder / "lines", lines, *others)
        run_in_desktop(Path(__file__).with_name("lines_window.py"), folder)
        if not (folder / "passed").exists():
            raise RuntimeError((folder / "qgis.log").read_text())
        rows = json.loads((folder / "lines.json").read_text())
    print_table(
        f"{len(lines):,} existing lines in the panel",
        ("step", "seconds", "longest stall, s", "most processor time in a stall, s"),
        [
            (step, f"{seconds:.1f}", *(f"{x:.2f}" for x in stalls))
            for step, seconds, *stalls in rows
        ],
    )

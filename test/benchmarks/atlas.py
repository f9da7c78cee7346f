"""How long the window stalls while the real desktop exports Porto's atlas."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.running import data_folder
from benchmarks.tables import print_table
from substation_planner.core import run_study
from substation_planner.scripts.desktop import run_in_desktop
from support.studies import quick


def main():
    study = replace(quick(data_folder() / "porto/study.json", generations=3), staging=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_study(study, folder / "porto")
        run_in_desktop(Path(__file__).with_name("atlas_window.py"), folder)
        if not (folder / "passed").exists():
            raise RuntimeError((folder / "qgis.log").read_text())
        rows = json.loads((folder / "atlas.json").read_text())
    print_table(
        "Porto's atlas as a PDF file",
        ("format", "pages", "seconds", "longest stall, s", "most processor time in a stall, s"),
        [
            (name, pages, f"{seconds:.0f}", f"{stall:.2f}", f"{processor:.2f}")
            for name, pages, seconds, stall, processor in rows
        ],
    )

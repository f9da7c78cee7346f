"""The plugin in the real QGIS desktop, installed from its ZIP into a clean profile."""

import subprocess
from pathlib import Path

from substation_planner.scripts.desktop import run_in_desktop
from support.studies import write_study


def perform(scenario, folder):
    status = run_in_desktop(Path(__file__).parent / "scenarios" / scenario, folder, timeout=150)
    assert (status, (folder / "passed").exists()) == (0, True), (folder / "qgis.log").read_text()


def test_a_first_visit(tmp_path):
    perform("first_visit.py", tmp_path)
    text = subprocess.run(
        ["pdftotext", tmp_path / "map.pdf", "-"], capture_output=True, text=True
    ).stdout
    assert "Sample town (generated)" in text


def test_fifty_runs_neither_crash_nor_leak_layers(tmp_path):
    # Another working CRS than the layers' own, so that every run goes through pyproj.
    settings = {"crs": "EPSG:25833", "solver": {"generations": 1}}
    write_study(tmp_path / "study", [(1, 1, 4), (2, 0, 5)], [(0, 0, "15", "")], **settings)
    perform("fifty_runs.py", tmp_path)

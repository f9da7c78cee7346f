"""The plugin in the real QGIS desktop, installed from its ZIP into a clean profile."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest
from qgis.core import Qgis

from substation_planner.core import read_plan
from substation_planner.scripts.desktop import run_in_desktop
from substation_planner.scripts.make_zip import make_zip
from support.studies import write_study
from support.two_tables import write_two_tables


def perform(scenario, folder):
    status = run_in_desktop(Path(__file__).parent / "scenarios" / scenario, folder)
    assert (status, (folder / "passed").exists()) == (0, True), (folder / "qgis.log").read_text()


def test_a_first_visit(tmp_path):
    perform("first_visit.py", tmp_path)
    text = subprocess.run(
        ["pdftotext", tmp_path / "map.pdf", "-"], capture_output=True, text=True
    ).stdout
    assert "Sample town (generated)" in text


def test_two_csv_files_give_a_first_plan_in_few_clicks(tmp_path):
    files = write_two_tables(tmp_path / "My data")
    before = [file.read_bytes() for file in files]
    perform("two_tables.py", tmp_path)
    clicks, keys = map(int, (tmp_path / "effort.txt").read_text().split())
    # The toolbar; a folder button, then a name and Open for the folder and for each file; Plan.
    assert (clicks, keys) == (10, 0)
    assert [file.read_bytes() for file in sorted(files[0].parent.iterdir())] == before


@pytest.mark.skipif(Qgis.QGIS_VERSION_INT < 34000, reason="the crash needs a recent pyproj")
def test_fifty_runs_neither_crash_nor_leak_layers(tmp_path):
    # Another working CRS than the layers' own, so that every run goes through pyproj.
    settings = {"crs": "EPSG:25833", "solver": {"generations": 1}}
    write_study(tmp_path / "study", [(1, 1, 4), (2, 0, 5)], [(0, 0, "15", "")], **settings)
    perform("fifty_runs.py", tmp_path)


def test_what_if_and_hand_over(tmp_path):
    perform("what_if.py", tmp_path)
    assert (tmp_path / "atlas.pdf").exists() and (tmp_path / "drop.png").exists()
    assert "PNG driver" not in (tmp_path / "qgis.log").read_text()


def test_designed_feeders(tmp_path):
    perform("feeders.py", tmp_path)
    assert b"Bill of cable and bays" in subprocess.check_output(
        ["pdftotext", tmp_path / "map.pdf", "-"]
    )


def test_ipatinga_goes_from_its_geopackage_to_a_map_of_works(data, tmp_path):
    before = (data / "ipatinga/ipatinga.gpkg").read_bytes()
    (tmp_path / "ipatinga.gpkg").write_bytes(before)
    perform("ipatinga.py", tmp_path)
    text = subprocess.check_output(["pdftotext", tmp_path / "works.pdf", "-"], text=True)
    assert all(words in text for words in ("Works, at today", "Existing line", "Switch to open"))
    assert (tmp_path / "ipatinga.gpkg").read_bytes() == before


def test_connecting_a_load(tmp_path):
    perform("connect_load.py", tmp_path)


def test_room_a_new_load_switching_and_outages_on_existing_lines(tmp_path):
    perform("existing_lines.py", tmp_path)
    text = subprocess.check_output(["pdftotext", tmp_path / "outage.pdf", "-"], text=True)
    assert all(x in text for x in ("All of Central fails", "Switching, in order", "Edits by hand"))


def test_the_need_and_the_questions(tmp_path):
    perform("questions.py", tmp_path)


def test_streets_outages_years_and_scenarios(tmp_path):
    perform("resilience.py", tmp_path)


def test_qgis_process_runs_a_study_and_exports_its_map(town, tmp_path):
    plugins = tmp_path / "profiles/default/python/plugins"
    shutil.unpack_archive(make_zip(tmp_path), plugins)
    environment = {
        **os.environ,
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path),
        "PYTHONPATH": sysconfig.get_path("purelib"),
    }
    # Debian 12's wrapper script passes a flag that the program rejects.
    program, plan = shutil.which("qgis_process.bin") or "qgis_process", tmp_path / "plan"
    for arguments in (
        ["plugins", "enable", "substation_planner"],
        [
            "run",
            "substationplanner:runstudy",
            f"--STUDY={town}",
            "--TIME_LIMIT=1",
            f"--OUTPUT={plan}",
        ],
        [
            "run",
            "substationplanner:exportmap",
            f"--PLAN={plan}",
            "--ATLAS=true",
            f"--OUTPUT={plan}.pdf",
        ],
    ):
        done = subprocess.run(
            [program, *arguments], env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
    text = subprocess.run(["pdftotext", f"{plan}.pdf", "-"], capture_output=True, text=True).stdout
    assert text.count("Made with Substation Planner") == 1 + len(read_plan(plan).substations)

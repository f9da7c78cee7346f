"""Start the real QGIS desktop with a clean profile, and run a script inside it."""

from __future__ import annotations

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

from .make_zip import make_zip

SCRIPTS = Path(__file__).resolve().parent
SCREEN = "1366x768"


def run_in_desktop(
    script: Path, folder: Path, headless: bool = True, timeout: float | None = 600
) -> int:
    """Start QGIS with `script`, wait for it to end, and return its exit code.

    The script can import `robot` (scripts/inside/robot.py), which clicks through the plugin. It
    finds the plugin's ZIP and its own files in `folder`, where QGIS's output goes to qgis.log.
    `headless` uses a virtual screen, and `timeout` is in seconds.
    """
    make_zip(folder)
    shutil.rmtree(folder / "profile", ignore_errors=True)
    settings = folder / "profile/profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True)
    # A new profile would otherwise fetch news and plugin lists from the internet.
    settings.write_text(
        "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
        "plugin_installer\\checkOnStart=false\n"
        "[plugin-manager]\nautomatically-check-for-updates=false\n"
    )
    # QGIS marks every layer in its temporary folder as a scratch layer, and `folder` may lie there.
    (folder / "temporary").mkdir(exist_ok=True)
    command = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(folder / "profile")]
    command += ["--code", str(script)]
    environment = {
        **os.environ,
        # QGIS runs the system's Python, which sees this environment's libraries only this way.
        "PYTHONPATH": os.pathsep.join([sysconfig.get_path("purelib"), str(SCRIPTS / "inside")]),
        "ROBOT_FOLDER": str(folder),
        "TMPDIR": str(folder / "temporary"),
    }
    if headless:
        command = ["xvfb-run", "--auto-servernum", f"--server-args=-screen 0 {SCREEN}x24", *command]
        environment.update(QT_QPA_PLATFORM="xcb", ROBOT_HEADLESS="1")
    if timeout:
        command = ["timeout", "--kill-after=5", str(timeout), *command]
    with (folder / "qgis.log").open("w") as log:
        return subprocess.run(
            command, env=environment, stdout=log, stderr=log, check=False
        ).returncode

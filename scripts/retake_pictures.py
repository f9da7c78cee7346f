"""Retake the manual's pictures from the sample town in the real QGIS. `make pictures` calls it."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

from .desktop import SCRIPTS, run_in_desktop

PICTURES = SCRIPTS.parent / "docs" / "images"


def main(target: Path = PICTURES) -> int:
    """Write every picture into `target`, and return 0. If one is missing, write none.

    With ONLY=outage.png in the environment, that picture alone is replaced.
    """
    folder = SCRIPTS.parent / "build" / "pictures"
    shutil.rmtree(folder, ignore_errors=True)
    run_in_desktop(SCRIPTS / "inside" / "take_pictures.py", folder, timeout=1800)
    names = os.environ.get("ONLY", "").split() or sorted(x.name for x in PICTURES.glob("*.png"))
    taken = [folder / name for name in names]
    if not all(file.exists() for file in (folder / "passed", *taken)):
        print(f"No picture was replaced. See {folder / 'qgis.log'}", file=sys.stderr)
        return 1
    for file in taken:
        shutil.copy(file, target)
        print(target / file.name)
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])))

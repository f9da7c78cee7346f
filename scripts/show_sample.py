"""Plan the sample town through the real plugin, and export its map. `make run` calls this."""

from __future__ import annotations

import os
import sys
from datetime import datetime

from .desktop import SCRIPTS, run_in_desktop


def main() -> int:
    """Run QGIS, on a virtual screen if there is no display. Return 0 if the map was exported."""
    folder = SCRIPTS.parent / "build" / f"sample-{datetime.now():%Y%m%d-%H%M%S}"
    headless = not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    print(f"Starting QGIS. Its files go to {folder}", flush=True)
    run_in_desktop(
        SCRIPTS / "inside" / "plan_sample.py", folder, headless, 600 if headless else None
    )
    if not (folder / "map.pdf").exists():
        print(f"No map was exported. See {folder / 'qgis.log'}", file=sys.stderr)
        return 1
    print(f"The map is {folder / 'map.pdf'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())

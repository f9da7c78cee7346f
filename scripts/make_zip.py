"""Write dist/substation_planner-VERSION.zip, the file that QGIS installs. It needs no QGIS."""

from __future__ import annotations

import configparser
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FILES = (
    "__init__.py",
    "i18n.py",
    "plugin.py",
    "version.py",
    "metadata.txt",
    "requirements.txt",
    "LICENSE",
    "README.md",
)
FOLDERS = ("core", "ui", "resources")


def make_zip(folder: Path) -> Path:
    """Write the plugin's ZIP into `folder`, without hidden files or caches, and return its path."""
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    target = folder / f"substation_planner-{metadata['general']['version']}.zip"
    paths = [ROOT / name for name in FILES]
    paths += [
        path for name in FOLDERS for path in sorted((ROOT / name).rglob("*")) if path.is_file()
    ]
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in paths:
            name = path.relative_to(ROOT)
            if not any(part.startswith(".") or part == "__pycache__" for part in name.parts):
                archive.write(path, Path("substation_planner", name))
    return target


if __name__ == "__main__":
    print(make_zip(ROOT / "dist"))

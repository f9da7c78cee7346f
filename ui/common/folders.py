"""Chooses the folders into which the plugin writes its results."""

from __future__ import annotations

import itertools
from datetime import datetime
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QStandardPaths

from ...core.common.formatting import file_name
from ...i18n import tr


def results_root(chosen: str) -> Path:
    """Return the folder under which each run gets a folder of its own.

    It is the one that the planner has `chosen`. If that is blank or relative, it lies beside the
    QGIS project, or in the planner's documents while the project is unsaved.
    """
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(QgsProject.instance().homePath() or documents, chosen or tr("Substation plans"))


def unused_folder_path(home: Path, title: str) -> Path:
    """Return a path in `home` that does not exist yet, named after `title` and the time.

    Folders are never reused, because Windows cannot replace a GeoPackage that QGIS has open.
    """
    name = f"{file_name(title)} {datetime.now():%Y-%m-%d %H.%M}"
    paths = (home / (f"{name} ({number})" if number > 1 else name) for number in itertools.count(1))
    return next(path for path in paths if not path.exists())

"""Where the panel puts what it writes."""

from __future__ import annotations

import itertools
from datetime import datetime
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QStandardPaths

from ...core.common.formatting import file_name
from ...i18n import tr


def results_home(chosen: str) -> Path:
    """The folder the planner chose; else one beside the project, or in their documents."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(QgsProject.instance().homePath() or documents, chosen or tr("Substation plans"))


def fresh_folder(home: Path, title: str) -> Path:
    """A path that does not exist yet. Windows cannot replace a GeoPackage that QGIS has open."""
    name = f"{file_name(title)} {datetime.now():%Y-%m-%d %H.%M}"
    paths = (home / (f"{name} ({number})" if number > 1 else name) for number in itertools.count(1))
    return next(path for path in paths if not path.exists())

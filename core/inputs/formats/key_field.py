"""Finds the name of a layer's key, the field that numbers its rows, such as fid or OBJECTID.

QGIS shows the key as a field, but GDAL hands it out apart from the others.
"""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing
from pathlib import Path

_HEAD_BYTES = 1 << 16


def key_field(path: Path, layer_name: str) -> str | None:
    """Return the name of the layer's key, or None if the format stores none."""
    suffix = path.suffix.lower()
    if suffix == ".gdb":
        return "OBJECTID"
    if suffix in (".geojson", ".json"):
        with path.open("rb") as file:
            return "id" if re.search(rb'"id"\s*:\s*\d', file.read(_HEAD_BYTES)) else None
    if suffix not in (".gpkg", ".sqlite", ".db"):
        return None
    # Opened as immutable, the database gets no lock and no journal beside it.
    address = f"{path.resolve().as_uri()}?immutable=1"
    if not address.startswith("file:///"):  # SQLite wants a server's name as part of the path
        address = address.replace("file://", "file:////", 1)
    query = "SELECT name FROM pragma_table_info(?) WHERE pk AND upper(type) = 'INTEGER'"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            keys = database.execute(query, (layer_name,)).fetchall()
    except sqlite3.Error:
        return None
    return str(keys[0][0]) if len(keys) == 1 else None

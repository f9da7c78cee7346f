"""Decides whether the core reads a layer from its file or gets a copy of what QGIS shows.

The two can see a text file or a spreadsheet differently. QGIS takes a title row for the header,
where the core looks further down. The core in turn knows fewer ways to split a line into cells. The
fields that the panel offers must be those of whichever will do the reading.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ...core.common import limits
from ...core.common.errors import InputError
from ...core.inputs.formats.open_layer import TEXT_SUFFIXES, read_sample
from ...core.inputs.guessing.row_fields import are_degrees, holds_degrees
from ...core.inputs.guessing.sample import Column, Sample
from ...core.inputs.parsing.table import find_field
from ...core.study.layers import CustomerLayer, Layer, SiteLayer
from .layer_files import ORIGIN_PROPERTY, file_keys_of, is_table_file
from .transfer_check import features_of, is_remote

# A sample has every row of a layer of sites, unless the window would wait for a server.
_SAMPLE_ROWS = limits.SITES
_REMOTE_SAMPLE_ROWS = 100


class Reading(NamedTuple):
    """How a layer is read.

    `file_keys` name its file for the core, and are None if it must be copied. `own_sample` has the
    fields that the core finds there, and is None where QGIS's fields hold. `has_geometry` says
    whether the rows have positions without X and Y fields.
    """

    file_keys: dict[str, str] | None
    own_sample: Sample | None
    has_geometry: bool


def reading_of(layer: QgsVectorLayer, settings: Mapping[str, Any]) -> Reading:
    """Return how the layer is read with these settings, which may name its fields and encoding."""
    keys = file_keys_of(layer) if layer.isValid() else None
    is_view = bool(layer.customProperty(ORIGIN_PROPERTY))
    if not keys or not (is_view or is_table_file(keys)):
        return Reading(keys, None, layer.isSpatial())
    wanted = _settings_for_sample(
        {**keys, **{k: v for k, v in settings.items() if v and k != "source"}}
    )
    try:
        sample, has_geometry = _file_sample(wanted, _version_of(wanted.path))
    except (InputError, OSError):
        # QGIS reads a faulty line of text somehow, so there the core's refusal must be heard.
        is_text = wanted.title.lower().endswith(TEXT_SUFFIXES)
        return Reading(keys if is_view or is_text else None, None, layer.isSpatial())
    if is_view:
        return Reading(keys, sample, layer.isSpatial())
    has_geometry = has_geometry or "x_field" in keys
    if (layer.isSpatial() and not has_geometry) or _qgis_sees_better(layer, sample, wanted):
        return Reading(None, None, layer.isSpatial())
    return Reading(keys, sample, has_geometry)


def sample_of(layer: QgsVectorLayer, settings: Mapping[str, Any]) -> Sample:
    """Return the first rows of the layer, with the fields that a run can read."""
    if own_sample := reading_of(layer, settings).own_sample:
        return Sample(layer.name(), own_sample.columns)
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    # The request has no limit, as QGIS drops a limited download when the map asks for all rows.
    most = _REMOTE_SAMPLE_ROWS if is_remote(layer) else _SAMPLE_ROWS
    rows = [feature.attributes() for feature in islice(features_of(layer, request), most)]
    columns = [
        Column(name, [_text(row[index]) for row in rows])
        for index, name in enumerate(layer.fields().names())
    ]
    return Sample(layer.name(), columns)


def is_in_degrees(layer: QgsVectorLayer, settings: Mapping[str, Any]) -> bool | None:
    """Return whether a layer with no CRS plainly holds longitude and latitude.

    Return None if it has a CRS, or if its positions are not known yet.
    """
    if layer.crs().isValid():
        return None
    fields = {**(file_keys_of(layer) or {}), **settings}
    if fields.get("x_field") and fields.get("y_field"):
        sample = sample_of(layer, settings)
        x, y = sample.column(fields["x_field"]), sample.column(fields["y_field"])
        return holds_degrees(x, y) if x and y else None
    if not layer.isSpatial():
        return None
    shapes = (row.geometry() for row in islice(layer.getFeatures(), _REMOTE_SAMPLE_ROWS))
    points = [shape.vertexAt(0) for shape in shapes if not shape.isEmpty()]
    return are_degrees([point.x() for point in points], [point.y() for point in points])


def _settings_for_sample(settings: Mapping[str, Any]) -> Layer:
    """Return the settings that bear on a sample. The named fields help to find the header."""
    kind = CustomerLayer if "demand_field" in settings else SiteLayer
    names = {"source", "layer", "encoding"}
    names |= {name for name in kind.__dataclass_fields__ if name.endswith("_field")}
    if not ("x_field" in settings and "y_field" in settings):
        names -= {"x_field", "y_field"}
    return kind.from_document({name: settings[name] for name in names if name in settings})


def _version_of(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size


@lru_cache(maxsize=16)
def _file_sample(wanted: Layer, _version: tuple[int, int]) -> tuple[Sample, bool]:
    """Return the core's sample of a file, and whether it has geometry. A changed file is reread."""
    table = read_sample(wanted, _SAMPLE_ROWS)
    return Sample.of(table), table.geometry is not None


def _qgis_sees_better(layer: QgsVectorLayer, sample: Sample, wanted: Layer) -> bool:
    """Return whether the core has misjudged the columns of a table that QGIS has right."""
    shown, found = layer.fields().names(), sample.names
    if len(found) <= 1 < len(shown):
        return True
    # In a table without a header, the core takes the first row for one. Years may head columns.
    has_no_header = all(re.fullmatch(r"field_?\d+", name, re.IGNORECASE) for name in shown)
    if has_no_header and any(re.fullmatch(r"(?!(19|20)\d\d$)-?\d[\d.,]*", name) for name in found):
        return True
    missing = [name for name in wanted.field_names if not find_field(name, found)]
    return bool(missing) and all(find_field(name, shown) for name in wanted.field_names)


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    # QGIS has a NULL of its own, which is false.
    return str(value) if value or isinstance(value, (int, float)) else ""

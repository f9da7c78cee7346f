"""Building the tables of a network's feeders, sections, supply points and open points."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ....i18n import tr
from ...model.works import Work
from ..formats.columns import ResultTable, layer_table
from ..layers.frames import Layers

# Each table shows those of these columns that its layer has.
INDEX_COLUMNS = "saifi_before saifi saidi_before_min saidi_min unsupplied_before_mwh unsupplied_mwh"
_FEEDER_COLUMNS = (
    "feeder name supply_points customers load_mva length_km loading voltage_drop cost conductor "
    f"loss_kw ties {INDEX_COLUMNS}"
)
_SECTION_COLUMNS = (
    "id feeder from_node to_node conductor circuits length_km current_a loading loss_kw cost "
    "status replaces open work faults_per_year plan_number"
)
_POINT_COLUMNS = f"id feeder mva customers distance_km voltage_pu {INDEX_COLUMNS}"
_OPEN_POINT_COLUMNS = (
    "id from_node to_node from_feeder to_feeder status conductor length_km cost restores"
)
_STATUSES = {"existing": tr("existing"), "replaced": tr("replaced"), "new": tr("new")}
_AFTER_LABELS = {
    "saifi": tr("SAIFI after"),
    "saidi_min": tr("SAIDI after (minutes)"),
    "unsupplied_mwh": tr("Not supplied after (MWh)"),
}
YES_OR_NO = {1: tr("yes"), 0: tr("no")}


def network_tables(
    layers: Layers, site_names: dict[str, str], works: Sequence[Work] | None = None
) -> dict[str, ResultTable]:
    """Return the tables by key. That of the open points is there only if the network has any."""
    feeders, sections = layers["feeders"], layers["sections"]
    feeders = feeders.assign(name=feeders["substation"].map(site_names))
    sections = sections.assign(open=sections["open"].map(YES_OR_NO))
    if works is not None:
        sections["work"] = sections["id"].map({x: w.number for w in works for x in w.sections})
    tables = {
        "feeders": table_of(tr("Feeders"), feeders, _FEEDER_COLUMNS, name=tr("Substation")),
        "sections": table_of(tr("Sections"), sections, _SECTION_COLUMNS),
        "supply_points": table_of(tr("Supply points"), layers["supply_points"], _POINT_COLUMNS),
    }
    if len(ties := layers["open_points"]):
        tables["open_points"] = table_of(tr("Open points"), ties, _OPEN_POINT_COLUMNS)
    return tables


def table_of(title: str, frame: pd.DataFrame, names: str, **labels: str) -> ResultTable:
    """Return a table of those of the named columns that a layer has, with any status in words."""
    if "status" in frame:
        frame = frame.assign(status=frame["status"].map(_STATUSES))
    if "saifi_before" in frame:
        labels |= _AFTER_LABELS
    return layer_table(title, frame, " ".join(x for x in names.split() if x in frame), **labels)

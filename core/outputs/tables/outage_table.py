"""Building the table of outages.

An outage is the loss of a substation's largest transformer, or of the whole substation, at the
peak. Its load is kept, picked up by other substations, or left "dark", which is without supply.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ....i18n import tr
from ...model.plan import Outage
from ..formats.columns import Column, ResultTable

DARK_LABEL = tr("Dark (MVA)")
_LOST_LABELS = {"unit": tr("its largest unit"), "substation": tr("everything")}


def outage_table(outages: Sequence[Outage], names: Mapping[str, str]) -> ResultTable:
    """Return a table with a row for each outage. `names` has the substations' names by id."""
    columns = [Column(tr("Substation")), Column(tr("Loses"))]
    columns += [
        Column(label, ",.1f") for label in (tr("Keeps (MVA)"), tr("Picked up (MVA)"), DARK_LABEL)
    ]
    rows: list[tuple] = [
        (
            names[outage.substation],
            _LOST_LABELS[outage.lost],
            outage.kept_mva,
            sum(outage.picked_up_mva.values()),
            outage.dark_mva,
            ", ".join(f"{names[site]} ({mva:.1f})" for site, mva in outage.picked_up_mva.items()),
        )
        for outage in outages
    ]
    note = tr("search cut short: less may be dark")
    if any(outage.ties is not None for outage in outages):
        columns.insert(2, Column(tr("Ties to others"), ",.0f"))
        columns += [Column(tr("Customers dark"), ",.0f"), Column(tr("Picked up by"))]
        rows = [
            (*row[:2], outage.ties, *row[2:-1], outage.dark_customers, row[-1])
            for row, outage in zip(rows, outages)
        ]
        note = tr("upper limit: less may be dark")
    else:
        columns.append(Column(tr("Picked up by (ties assumed)")))
    if any(outage.cut_short for outage in outages):
        columns.append(Column(tr("Note")))
        rows = [(*row, note if outage.cut_short else "") for row, outage in zip(rows, outages)]
    return ResultTable(tr("Outages"), columns, rows)

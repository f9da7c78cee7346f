"""Finds the lines that are in the layer twice, and leaves the copies out."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....i18n import tr
from ...common.graphs import components
from ...model.data_findings import DUPLICATE
from .node_ids import UNNAMED
from .shared_places import CROSSING_ENDS
from .wiring import Wiring


def leave_out_duplicates(wiring: Wiring) -> None:
    """Keep one of the branches that have the same course, nodes, conductor, feeder and state."""
    middles = wiring.courses.at(wiring.spans.mean(axis=1)).round(2) @ [1, 1j]
    _, place, counts = np.unique(middles, return_inverse=True, return_counts=True)
    # Several switches may stand on one point, and only node ids could tell that two are one.
    is_told = (np.diff(wiring.spans)[:, 0] > 0) | (wiring.ends != UNNAMED).all(axis=1)
    alike = np.flatnonzero((counts[place] > 1) & is_told)
    tips = np.sort(wiring.courses.at(wiring.spans[alike]).round(2) @ [1, 1j])
    rows, row = wiring.rows, wiring.row[alike]
    columns = (
        *(place[alike], *tips.real.T, *tips.imag.T, *np.sort(wiring.ends[alike]).T),
        *(x[row] for x in (rows.conductor, rows.feeder, rows.is_open, rows.device, rows.circuits)),
    )
    frame = pd.DataFrame(dict(enumerate(columns)))
    group = frame.groupby(list(frame.columns), sort=False).ngroup().to_numpy()
    original = alike[np.unique(group, return_index=True)[1]][group]
    text = tr(
        "{id} repeats {other}, and is left out. If it is a second circuit, give the layer a field "
        "for the circuits or the feeders."
    )
    is_copy = alike != original
    copies, original = alike[is_copy], original[is_copy]
    is_left_out = ~_are_second_circuits(wiring, copies)
    for copy, first in zip(copies[is_left_out], original[is_left_out]):
        wiring.monitor.checkpoint()
        words = text.format(id=wiring.ids_of([copy])[0], other=wiring.ids_of([first])[0])
        wiring.note_branches(DUPLICATE, words, np.array([copy]))
    wiring.keep(~np.isin(np.arange(len(wiring.ends)), copies[is_left_out]))


def _are_second_circuits(wiring: Wiring, copies: np.ndarray) -> np.ndarray:
    """Tell which copies without node ids are in a run where two circuits share their poles.

    Both circuits go on at every pole of such a run, so each pole has four ends or more.
    """
    if not len(copies):
        return np.zeros(0, dtype=bool)
    tips = wiring.courses.at(wiring.spans).round(2) @ [1, 1j]
    pole = np.unique(tips.ravel(), return_inverse=True)[1].reshape(-1, 2)
    ends = np.bincount(pole[wiring.is_line].ravel(), minlength=pole.max() + 1)
    run = components(len(ends), pole[copies])[pole[copies, 0]]
    stops = run[(ends[pole[copies]] < CROSSING_ENDS).any(axis=1)]
    return (wiring.ends[copies] == UNNAMED).all(axis=1) & ~np.isin(run, stops)

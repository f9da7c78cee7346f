"""Finds the rows of a table that sum up other rows, by their labels and by their values.

A label alone proves nothing, because a customer may be called Total. Such a customer has a position
of its own, and a demand that is not the sum of the others'.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..parsing.number_cells import NOT_A_NUMBER, parse_cell
from ..parsing.units import money_unit, power_unit

_WORDS = (
    "(?:sub-?)?tota(?:l|ls|le|li|les|is|ux|al|alt)|sous-total|eindtotaal|sum|summ?a|somm?a|somme"
    "|som|(?:zwischen|gesamt|end)?summe|(?:ins)?gesamt|(?:gesamt)?ergebnis|razem|ogółem|celkem"
    "|spolu|összesen|yhteensä|ukupno|toplam|σύνολο|итого|всего|σ|∑"
)
_AVERAGE_WORD = re.compile(
    r"(?m)^(average|mean|média|media|moyenne|mittelwert|durchschnitt|gemiddelde|promedio):?$"
)
_QUALIFIERS = "grand|gran|general|générale?|geral|generale|complessivo|sub|końcowa|sum|total"
_HAS_WORD = re.compile(rf"(?<!\w)(?:{_WORDS})(?!\w)")
_ONLY_WORD = re.compile(rf"\W*(?:(?:{_QUALIFIERS}) )?(?:{_WORDS})(?: (?:{_QUALIFIERS}))?\W*")
# Each of the words has one of these in it, and they are much quicker to search for.
_STEMS = re.compile(
    "tot|top|sum|som|spo|ges|gem|erg|raz|ogó|cel|öss|yht|uku|σ|∑|ито|все|ave|m[eéoi][adyt]|dur"
)
# A row is labelled by a cell that is only such a word, or by one that has it, as "Total North" has.
_PLAIN = 3
_PARTIAL = 2
# Média also means medium voltage, so an average counts only among this many last rows.
_AVERAGE = 1
_LAST_ROWS = 5
_PROBED_ROWS = 20  # how many labelled rows with a position show whether such rows are subtotals
_TOLERANCE = 0.005  # the share by which rounding may make a total miss the sum of its rows
_FEWEST_SUMMED = 3  # a row with a position may equal the sum of fewer rows by chance


def label_of(cells: Sequence[Any]) -> int:
    """Return how plainly some cell of a row calls it a total: 0 for not at all."""
    text = "\n".join([cell for cell in cells if isinstance(cell, str)]).lower()
    if not _STEMS.search(text):
        return 0
    if not _HAS_WORD.search(text):
        return _AVERAGE if _AVERAGE_WORD.search(text) else 0
    return _PLAIN if any(map(_ONLY_WORD.fullmatch, text.split("\n"))) else _PARTIAL


def find_totals(
    labels: Mapping[int, int], coordinates: Sequence[list[Any]], figures: Sequence[list[Any]]
) -> list[int]:
    """Return the positions of the rows of totals, in order.

    `labels` has the `label_of` each row that has one. `coordinates` are the columns that place the
    rows, if the table has any, and `figures` are the columns that a total may sum.
    """
    columns = [*coordinates, *figures]
    if not columns or not columns[0]:
        return []
    last = len(columns[0]) - 1
    placed = [row for row in labels if coordinates and _is_placed(coordinates, row)]
    unplaced = labels.keys() - set(placed)
    placed = [row for row in placed if labels[row] != _AVERAGE]
    candidates = {row for row in unplaced if labels[row] != _AVERAGE or row > last - _LAST_ROWS}
    candidates |= {0, last}.intersection(placed)
    if coordinates and (not _is_placed(coordinates, last) or _may_be_summed(coordinates)):
        candidates.add(last)
    if not candidates and len(placed) < 2:
        return []
    sums = [_Sums(column) for column in columns]
    # Rows with a position are subtotals, as in a pivot table, only if most of them add up.
    if len(placed) > 1:
        probed = placed[:_PROBED_ROWS]
        found = _judge(candidates.union(probed), labels, coordinates, sums)
        if len(set(found).intersection(probed)) > len(probed) / 2:
            candidates.update(placed)
    return _judge(candidates, labels, coordinates, sums)


def _judge(
    candidates: set[int],
    labels: Mapping[int, int],
    coordinates: Sequence[list[Any]],
    sums: Sequence[_Sums],
) -> list[int]:
    """Return the candidates that are totals. `sums` has the coordinates' and then the figures'."""
    for column in sums:
        column.restart()
    totals = []
    for row in sorted(candidates):
        label = labels.get(row, 0)
        is_placed = bool(coordinates) and _is_placed(coordinates, row)
        fewest = _FEWEST_SUMMED if is_placed else 1 if label else 2
        verdicts = [column.is_sum(row, fewest) for column in sums[len(coordinates) :]]
        if is_placed:
            sums_positions = all(column.is_sum(row, 2) for column in sums[: len(coordinates)])
            is_total = sums_positions or (label >= _PARTIAL and any(verdicts))
        elif label in (_PLAIN, _AVERAGE) and coordinates:
            is_total = True
        else:
            is_total = any(verdicts) or (label > 0 and bool(coordinates) and False not in verdicts)
        if is_total:
            totals.append(row)
            for column in sums:
                column.set_aside(row)
    return totals


def _is_placed(coordinates: Sequence[list[Any]], row: int) -> bool:
    """Return whether the row has coordinates other than 0, 0."""
    cells = [str(column[row]) for column in coordinates]
    has_digits = all(re.search(r"\d", cell) and not cell.startswith("=") for cell in cells)
    return has_digits and bool(re.search("[1-9]", "".join(cells)))


def _may_be_summed(coordinates: Sequence[list[Any]]) -> bool:
    """Return whether the last row's coordinates are far larger than the first row's."""
    ends = [[abs(min(parse_cell(column[row])[:2])) for row in (0, -1)] for column in coordinates]
    return all(last > 1.5 * first for first, last in ends)


def _readings(cell: Any) -> tuple[float, float]:
    """Return the cell's value under either decimal mark, in thousands of VA, W or Wh if it says."""
    with_point, with_comma, key = parse_cell(cell)
    unit = power_unit(key) if key else None
    size = 1000 * unit.mega if unit else 1 if not key or money_unit(key) else None
    return (with_point * size, with_comma * size) if size else (NOT_A_NUMBER, NOT_A_NUMBER)


class _Sums:
    """The running sums of a column, under a decimal point and under a decimal comma."""

    def __init__(self, cells: Sequence[Any]) -> None:
        readings = np.array([_readings(cell) for cell in cells])
        self._values = np.where(np.isinf(readings), readings[:, ::-1], readings)
        self._is_number = np.isfinite(self._values[:, 0])
        self._has_text = np.isinf(self._values[:, 0]).sum() > 1
        self._values[~self._is_number] = 0
        # The third column counts the numbers.
        figures = np.column_stack([self._values, self._is_number])
        self._before = np.vstack([np.zeros(3), figures.cumsum(axis=0)])
        self.restart()

    def restart(self) -> None:
        """Forget the rows that were set aside."""
        self._set_aside = np.zeros(3)
        self._block_start = 0

    def is_sum(self, row: int, fewest: int) -> bool | None:
        """Return whether the cell is the sum of at least `fewest` rows, or None if it cannot tell.

        They may be the rows since the last total, all the rows above, or all the other rows.
        """
        if not self._is_number[row] or not self._values[row, 0]:
            return None
        above = self._before[row] - self._set_aside
        block = self._before[row] - self._before[self._block_start]
        others = above + self._before[-1] - self._before[row + 1]
        matches = any(
            count >= fewest and np.isclose(sums, self._values[row], rtol=_TOLERANCE, atol=0).any()
            for *sums, count in (block, above, others)
        )
        return None if self._has_text and not matches else matches

    def set_aside(self, row: int) -> None:
        """Leave a row of totals out of the later sums."""
        self._set_aside += self._before[row + 1] - self._before[row]
        self._block_start = row + 1

"""Decides whether a column's texts have a decimal point (1,250.5) or a decimal comma (1.250,5).

A whole column must use one mark. Its `readings` are an array of shape (rows, 2), with each cell's
value under a decimal point and under a decimal comma, and infinity where it has none.
"""

from __future__ import annotations

import numpy as np

from ....i18n import tr
from ...common.errors import InputError
from .number_cells import parse_cell
from .table import Table

_POINT = 0
_COMMA = 1
_SAMPLE_ROWS = 2000  # how many rows of each field are searched for a sign of the decimal mark
# The two readings of 1.250 differ a thousandfold, so this ratio lies halfway between them.
_HALFWAY = 1000**0.5


def choose_reading(
    table: Table, field: str, readings: np.ndarray, typical: float | None
) -> np.ndarray:
    """Return one value for each row. Only a cell that is no number stays infinite.

    `typical` is a usual size for the field's values, if there is one.
    """
    fails = np.isinf(readings)
    with np.errstate(invalid="ignore"):
        doubtful = ~fails.any(axis=1) & (np.abs(readings[:, _POINT] - readings[:, _COMMA]) > 0)
    if fails.all(axis=1).any():
        return np.where(fails[:, _POINT], readings[:, _COMMA], readings[:, _POINT])
    fitting = [mark for mark in (_POINT, _COMMA) if not fails[:, mark].any()]
    # The setting settles doubts. It does not forbid, say, coordinates with the other mark.
    if table.layer.decimal != "auto" and (doubtful.any() or not fitting):
        return readings[:, _COMMA if table.layer.decimal == "comma" else _POINT]
    if not fitting:
        raise _mixed_marks_error(table, field, *fails.argmax(axis=0))
    if len(fitting) == 1 or not doubtful.any():
        return readings[:, fitting[0]]
    return readings[:, _guess_mark(table, field, readings, doubtful, typical)]


def _guess_mark(
    table: Table, field: str, readings: np.ndarray, doubtful: np.ndarray, typical: float | None
) -> int:
    """Return the likelier mark for a column whose every value, such as 1,250, fits both.

    The guess comes with a warning, unless another field of figures bears it out. With nothing to go
    by, a point is taken as a decimal point, but a comma raises an InputError.
    """
    first = int(doubtful.argmax())
    sizes = np.abs(readings[doubtful])
    as_decimal = int(sizes[0].argmin())  # the mark under which the separator is a decimal mark
    as_thousands = 1 - as_decimal
    small = np.median(sizes.min(axis=1))
    sure = np.abs(readings[~doubtful, _POINT])
    sure = sure[sure > 0]
    layer = table.layer
    coordinates = {layer.x_field, layer.y_field}
    texts = {layer.id_field, getattr(layer, "name_field", None)}
    others = set(table.fields.columns) - texts
    marks = _evident_marks(table, others)
    mark = None
    if (sizes.argmin(axis=1) != as_decimal).any():  # both 1.250 and 1,250
        mark = marks.pop() if len(marks) == 1 else None
    elif len(sure) and np.median(sure) > _HALFWAY * small:
        mark = as_thousands
    elif typical and field not in coordinates:
        mark = as_thousands if typical > _HALFWAY * small else as_decimal
    elif len(marks) == 1:
        mark = marks.pop()
        # Coordinates often come from another program than the figures, so they vouch for little.
        witnesses = others if field in coordinates else others - coordinates
        if mark == as_decimal and _evident_marks(table, witnesses):
            return mark
    elif typical:
        mark = as_thousands if typical > _HALFWAY * small else as_decimal
    elif as_decimal == _POINT:
        mark = _POINT
    doubt = tr("“{value}” in the field “{field}” can mean {point} or {comma}.").format(
        value=table.fields[field].iloc[first],
        field=field,
        point=f"{parse_cell(table.fields[field].iloc[first])[0]:g}",
        comma=f"{parse_cell(table.fields[field].iloc[first])[1]:g}",
    )
    remedy = tr("Set the layer's decimal mark (the key decimal) to point or comma.")
    if mark is None:
        raise table.row_error(first, f"{doubt} {remedy}")
    if mark == as_thousands:
        taken = tr("It was taken to have a thousands separator.")
    elif mark == _POINT:
        taken = tr("The point was taken as a decimal point.")
    else:
        taken = tr("The comma was taken as a decimal comma.")
    table.warn(f"{doubt} {taken} {remedy}")
    return mark


def _evident_marks(table: Table, fields: set[str]) -> set[int]:
    """Return each decimal mark that is the only one to fit one of the fields."""
    marks = set()
    for field in fields:
        cells = table.fields[field][:_SAMPLE_ROWS].tolist()
        fails = np.isinf([parse_cell(cell)[:2] for cell in cells]).any(axis=0)
        if fails.sum() == 1:
            marks.add(int(fails.argmin()))
    return marks


def _mixed_marks_error(table: Table, field: str, comma: int, point: int) -> InputError:
    """Return the error for a decimal comma at the index `comma` and a decimal point at `point`."""
    problem = tr(
        "“{comma}” in the field “{field}” has a decimal comma, but “{point}” in row {row} has a "
        "decimal point. Write all its numbers one way."
    )
    cells = table.fields[field]
    figures = {"comma": cells.iloc[comma], "point": cells.iloc[point], "row": table.rows[point]}
    return table.row_error(comma, problem.format(field=field, **figures))

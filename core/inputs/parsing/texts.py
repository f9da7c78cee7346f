"""Reads a layer's fields as names and ids, and makes repeated ids unique."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....i18n import tr
from ...common.formatting import abbreviated_list
from .blanks import is_null_word
from .table import Table

_WHOLE_NUMBER = re.compile(r"(-?\d+)\.0+")


def read_texts(table: Table, field: str | None) -> list[str]:
    """Return the field as a trimmed text for each row, "" where it is blank or `field` is None."""
    if not field:
        return [""] * len(table)
    column = table.fields[field]
    return [
        "" if missing else cell_text(value)
        for value, missing in zip(column.tolist(), column.isna().tolist())
    ]


def read_codes(table: Table, field: str | None) -> tuple[np.ndarray, list[str]]:
    """Return each row's index into the field's distinct values, and the `plain_id` of each."""
    if not field:
        return np.zeros(len(table), dtype=int), [""]
    codes, values = pd.factorize(table.fields[field])
    values = values.tolist()
    texts = list(map(plain_id, values)) + [""] * bool((codes < 0).any())
    if texts == values:
        return codes, texts
    merged, distinct = pd.factorize(np.array(texts, dtype=object))
    return merged[codes], distinct.tolist()


def plain_id(value: object) -> str:
    """Return a cell as text, in which 12, 12.0 and "12.0" are all "12"."""
    if isinstance(value, str) and value.isascii() and value.isalnum():
        return "" if is_null_word(value) else value
    text = cell_text(value)
    return whole[1] if (whole := _WHOLE_NUMBER.fullmatch(text)) else text


def cell_text(value: object) -> str:
    """Return a cell as trimmed text, which is empty for a program's word for "no value"."""
    # A whole-number field with a blank in it arrives as floats.
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    text = unicodedata.normalize("NFC", str(value).replace("\xa0", " ").replace("\0", "").strip())
    if text.startswith('="') and text.endswith('"'):  # makes a spreadsheet keep leading zeros
        return text[2:-1]
    return "" if is_null_word(text) else text


def read_ids(table: Table, field: str | None, prefix: str, first: int = 1) -> list[str]:
    """Return each row's id. A row without one gets `prefix` and a running number from `first`."""
    texts = read_texts(table, field)
    return [text or f"{prefix}{number}" for number, text in enumerate(texts, first)]


def make_unique(ids: Sequence[str]) -> list[str]:
    """Return the ids, with " (2)", " (3)" and so on after each repeat."""
    taken = set(ids)
    uses: Counter[str] = Counter()
    unique = []
    for name in ids:
        uses[name] += 1
        if uses[name] > 1:
            while f"{name} ({uses[name]})" in taken:
                uses[name] += 1
            name = f"{name} ({uses[name]})"
            taken.add(name)
        unique.append(name)
    return unique


def repeated_ids(ids: Sequence[str]) -> list[str]:
    """Return the ids that occur more than once."""
    return [name for name, count in Counter(ids).items() if count > 1]


def repeat_warnings(ids: Sequence[str], what: str) -> list[str]:
    """Return a warning if any ids are repeated, or else none. `what` is a plural, like "sites"."""
    repeated = repeated_ids(ids)
    text = tr("Several {what} share an id ({ids}). Each is kept, with a number after its id.")
    return [text.format(what=what, ids=abbreviated_list(repeated))] if repeated else []

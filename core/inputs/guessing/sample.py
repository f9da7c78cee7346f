"""The first rows of a layer, and what the values of each field look like.

Numbers are read roughly here, as a guess needs only their size. A study is read by `parsing`.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..parsing.blanks import is_blank, plain_text
from ..parsing.table import Table, find_field
from ..parsing.texts import read_texts
from ..parsing.units import PowerUnit, power_unit, unit_key
from .words import unit_in

_UNIT = r"[kmg]?(?:va|wh?)(?: ?/ ?\w+)?"
_DIGITS = r"(?:\d+(?:(?:[.,' ]\d{2,3})*[.,' ]\d{3})?)?(?:[.,·]\d*)?(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"[€$£]? ?([+-]?{_DIGITS}) ?(?:{_UNIT}|[€$£]|eur|usd)?", re.I)
_SET = re.compile(r"\(?\d[\d., ]*([km]va)?\)?( ?[x×*х+;&] ?\(?\d[\d., ]*([km]va)?\)?)+", re.I)
_PREFIXES = {1e-6: "", 1e-3: "k", 1.0: "M", 1e3: "G"}
_KINDS = {"va": "VA", "w": "W", "wh": "Wh"}
_YEARS = range(1880, 2101)


@dataclass(frozen=True)
class Column:
    """A field's name, and its value in each row of the sample as text, "" where there is none.

    `row_unit` is what a row of units below the header has in this column.
    """

    name: str
    texts: Sequence[str]
    row_unit: str = ""

    @cached_property
    def filled(self) -> list[str]:
        """The values that are not blank."""
        return [plain_text(text).strip() for text in self.texts if not is_blank(text.strip())]

    @cached_property
    def numbers(self) -> list[float]:
        """The values that are numbers, with or without a unit after them."""
        matches = (_NUMBER.fullmatch(text) for text in self.filled)
        numbers = (_rough_number(match[1]) for match in matches if match)
        return [number for number in numbers if number is not None]

    @cached_property
    def set_count(self) -> int:
        """How many values are several transformers, such as 2x15 or 15+30."""
        return sum(bool(_SET.fullmatch(text)) for text in self.filled)

    @cached_property
    def cell_unit(self) -> PowerUnit | None:
        """The unit in a row of units or in the first value, such as kWh/month, if there is one."""
        keys = (self.row_unit, *(unit_key(text).lstrip("0123456789,'") for text in self.filled[:1]))
        return next(filter(None, map(power_unit, keys)), None)

    @cached_property
    def unit(self) -> str | None:
        """The unit in the cells, or else in the name, without any period."""
        if unit := self.cell_unit:
            return _PREFIXES[unit.mega] + _KINDS[unit.kind]
        return unit_in(self.name)

    def is_mostly(self, count: int) -> bool:
        """Return whether `count` values are all but a few, such as a unit or a remark."""
        return count > 0 and len(self.filled) - count <= min(count - 1, 1 + len(self.filled) // 5)

    @property
    def holds_amounts(self) -> bool:
        """Whether the values are numbers, and most of those that are not 0 are positive."""
        signs = sum((number > 0) - (number < 0) for number in self.numbers)
        return self.is_mostly(len(self.numbers)) and signs > 0

    @property
    def holds_years(self) -> bool:
        """Whether every number could be a year, or is the 0 that some programs write for none."""
        given = [number for number in self.numbers if number]
        return bool(given) and all(
            number.is_integer() and int(number) in _YEARS for number in given
        )

    @property
    def is_numbering(self) -> bool:
        """Whether the values count the rows: five or more whole numbers in a run."""
        numbers = sorted(self.numbers)
        return len(numbers) >= 5 and all(b - a == 1 for a, b in zip(numbers, numbers[1:]))

    @property
    def distinct_share(self) -> float:
        """The share of the rows that have a value of their own."""
        return len(set(self.filled)) / len(self.texts) if self.texts else 1.0


class Sample(NamedTuple):
    """A layer's title, and the first values of each of its fields."""

    title: str
    columns: Sequence[Column]

    @classmethod
    def of(cls, table: Table) -> Sample:
        """Return the sample that a table's rows make."""
        columns = [
            Column(name, read_texts(table, name), table.units.get(name, ""))
            for name in table.fields.columns
        ]
        return cls(table.layer.title, columns)

    @property
    def names(self) -> list[str]:
        """The names of the fields."""
        return [column.name for column in self.columns]

    def column(self, name: str | None) -> Column | None:
        """Return the column of the field that a study calls `name`, or None if there is none."""
        found = find_field(name, self.names) if name else None
        return next((column for column in self.columns if column.name == found), None)


class Guess(NamedTuple):
    """The likely field for a setting, or None. `rivals` are those left to the planner's choice."""

    field: str | None = None
    rivals: tuple[str, ...] = ()


def best_of(ranks: dict[str, Any]) -> Guess:
    """Return the field with the lowest rank, unless several share it. A rank of None is unfit."""
    fit = {name: rank for name, rank in ranks.items() if rank is not None}
    best = tuple(name for name, rank in fit.items() if rank == min(fit.values()))
    return Guess(best[0]) if len(best) == 1 else Guess(None, best)


def _rough_number(text: str) -> float | None:
    """Return the number in a text. The last mark is the decimal one, unless it is repeated."""
    text = re.sub(r"[ ']", "", text).replace("·", ".")
    marks = re.findall(r"[.,]", text)
    if marks and marks.count(marks[-1]) == 1:
        whole, _, fraction = text.rpartition(marks[-1])
    else:
        whole, fraction = text, ""
    try:
        return float(re.sub(r"[.,]", "", whole) + (f".{fraction}" if fraction else ""))
    except ValueError:
        return None

"""Declares and validates the settings of a run, which together are called a study.

A setting is declared once, by `setting`, with its label, unit, tooltip and rule. The rule says
which values it may hold. Both the reader of the study file and the forms in QGIS are driven by
those declarations. A "document" is a group of settings as plain JSON values.
"""

from __future__ import annotations

import dataclasses
import difflib
import math
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from ...i18n import tr
from ..common.errors import InputError

S = TypeVar("S", bound="Settings")
NO_DEFAULT: Any = dataclasses.MISSING


class SettingError(InputError):
    """A setting is not valid. `key` is its place in the study, such as customers[2].scale."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}" if key else problem)
        self.key = key
        self.problem = problem

    def under(self, parent: str) -> SettingError:
        """Return the same error with `parent`, the key of the enclosing part, before its key."""
        separator = "." if self.key and not self.key.startswith("[") else ""
        return SettingError(parent + separator + self.key, self.problem)


def _wrong_value(value: Any, wanted: str) -> SettingError:
    """Return the error that asks for `wanted` in place of `value`. Callers add the key."""
    found = tr("nothing") if value is None else repr(value)[:60]
    return SettingError("", tr("give {wanted}, not {found}.").format(wanted=wanted, found=found))


class Rule(Protocol):
    """A rule decides which values a setting may hold."""

    def accept(self, value: Any) -> Any:
        """Return `value` in its proper type, or raise a SettingError."""


@dataclass(frozen=True)
class Number:
    """Accepts a number from `low` to `high` inclusive, which must be an integer if `whole`."""

    low: float = 0
    high: float = 1e12
    whole: bool = False

    def accept(self, value: Any) -> float:
        is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
        fits = is_number and self.low <= value <= self.high
        if not fits or (self.whole and value != math.floor(value)):
            kind = tr("a whole number") if self.whole else tr("a number")
            span = tr("{kind} from {low:g} to {high:g}")
            raise _wrong_value(value, span.format(kind=kind, low=self.low, high=self.high))
        return int(value) if self.whole else float(value)


@dataclass(frozen=True)
class Text:
    """Accepts a string that can be stored: one without NUL characters or lone surrogates."""

    def accept(self, value: Any) -> str:
        if not isinstance(value, str) or any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
            raise _wrong_value(value, tr("a text in quotes"))
        return value


@dataclass(frozen=True)
class Flag:
    """Accepts true or false."""

    def accept(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise _wrong_value(value, tr("true or false"))
        return value


@dataclass(frozen=True)
class Choice:
    """Accepts one of the keys of `labels`, whose values are the texts that the user sees."""

    labels: dict[str, str]

    def accept(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.labels:
            wanted = tr("one of {choices}") if len(self.labels) > 1 else "'{choices}'"
            raise _wrong_value(value, wanted.format(choices=", ".join(self.labels)))
        return value


@dataclass(frozen=True)
class ById:
    """Accepts a dictionary from ids, such as those of sites, to values that each meet `rule`."""

    rule: Rule

    def accept(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise _wrong_value(value, tr("ids with their values, in curly brackets"))
        accepted = {}
        for name, entry in value.items():
            try:
                accepted[Text().accept(name)] = self.rule.accept(entry)
            except SettingError as error:
                raise error.under(ascii(name)[1:-1]) from None
        return accepted


@dataclass(frozen=True)
class Partial:
    """Accepts any dictionary, as changes to some of a study's keys.

    The changes are validated later, once they have been applied to the study.
    """

    def accept(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise _wrong_value(value, tr("settings in curly brackets"))
        return value


@dataclass(frozen=True)
class Section:
    """Accepts a nested group of settings of the class `kind`, as an instance or a document."""

    kind: type[Settings]

    def accept(self, value: Any) -> Settings:
        return value if isinstance(value, self.kind) else self.kind.from_document(value)


@dataclass(frozen=True)
class Rows:
    """Accepts one group of settings of the class `kind`, or a list of them, and gives a tuple."""

    kind: type[Settings]
    may_be_empty: bool = False

    def accept(self, value: Any) -> tuple[Settings, ...]:
        section = Section(self.kind)
        if not isinstance(value, (list, tuple)):
            return (section.accept(value),)
        if not value and not self.may_be_empty:
            raise SettingError("", tr("at least one is required. Add one."))
        rows = []
        for number, row in enumerate(value, 1):
            try:
                rows.append(section.accept(row))
            except SettingError as error:
                raise error.under(f"[{number}]") from None
        return tuple(rows)


def setting(default: Any, rule: Rule, label: str = "", unit: str = "", tip: str = "") -> Any:
    """Return the dataclass field that declares a setting.

    A default of None makes the setting optional, and NO_DEFAULT makes it required. A setting whose
    unit is % is shown as a percentage but stored as a ratio.
    """
    metadata = {"rule": rule, "label": label, "unit": unit, "tip": tip}
    return dataclasses.field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Settings:
    """The base class of a study and of its parts, whose attribute names are the stored keys.

    An instance cannot be made with a value that breaks its rules.
    """

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if value is None and field.default is None:
                continue
            try:
                object.__setattr__(self, field.name, field.metadata["rule"].accept(value))
            except SettingError as error:
                raise error.under(field.name) from None
        self.validate()

    def validate(self) -> None:
        """Raise a SettingError if settings that are each valid do not fit together."""

    def uses(self, name: str) -> bool:
        """Return whether the setting `name` has any effect, given the other settings."""
        return True

    @classmethod
    def from_document(cls: type[S], document: Any) -> S:
        """Return the settings that a JSON object holds. Unknown or missing keys are refused."""
        if not isinstance(document, dict):
            raise _wrong_value(document, tr("settings in curly brackets"))
        fields = {field.name: field for field in dataclasses.fields(cls)}
        for key in document:
            if key not in fields:
                nearest = difflib.get_close_matches(str(key), fields, 1, cutoff=0)[0]
                problem = tr("unknown key. The nearest known one is {key}.")
                raise SettingError(ascii(key)[1:-1], problem.format(key=nearest))
        for name, field in fields.items():
            if field.default is NO_DEFAULT and name not in document:
                raise SettingError(name, tr("this is required. Add it."))
        return cls(**document)

    def to_document(self) -> dict[str, Any]:
        """Return the settings as JSON values, with defaults filled in and None left out."""

        def plain(value: Any) -> Any:
            if isinstance(value, (tuple, list)):
                return [plain(row) for row in value]
            if isinstance(value, dict):
                return {name: plain(entry) for name, entry in value.items()}
            return value.to_document() if isinstance(value, Settings) else value

        values = ((field.name, getattr(self, field.name)) for field in dataclasses.fields(self))
        return {name: plain(value) for name, value in values if value is not None}

"""What each kind of setting may hold, and the base class that holds a study to it.

A setting is declared once, with its rule, label, unit and tooltip. The file reader and the panel's
forms are both driven by those declarations.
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
    """A bad setting. `key` is its place in the study, such as customers[2].scale."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}" if key else problem)
        self.key, self.problem = key, problem

    def under(self, parent: str) -> SettingError:
        joint = "." if self.key and not self.key.startswith("[") else ""
        return SettingError(parent + joint + self.key, self.problem)


def refuse(value: Any, wanted: str) -> SettingError:
    found = tr("nothing") if value is None else repr(value)[:60]
    return SettingError("", tr("give {wanted}, not {found}.").format(wanted=wanted, found=found))


class Rule(Protocol):
    def accept(self, value: Any) -> Any:
        """`value` in its proper type, or a SettingError."""


@dataclass(frozen=True)
class Number:
    low: float = 0
    high: float = 1e12
    whole: bool = False

    def accept(self, value: Any) -> float:
        is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
        fits = is_number and self.low <= value <= self.high
        if not fits or (self.whole and value != math.floor(value)):
            kind = tr("a whole number") if self.whole else tr("a number")
            span = tr("{kind} from {low:g} to {high:g}")
            raise refuse(value, span.format(kind=kind, low=self.low, high=self.high))
        return int(value) if self.whole else float(value)


@dataclass(frozen=True)
class Text:
    def accept(self, value: Any) -> str:
        if not isinstance(value, str) or any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
            raise refuse(value, tr("a text in quotes"))
        return value


@dataclass(frozen=True)
class Flag:
    def accept(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise refuse(value, tr("true or false"))
        return value


@dataclass(frozen=True)
class Choice:
    """One of some keys, each with its label."""

    labels: dict[str, str]

    def accept(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.labels:
            raise refuse(value, tr("one of {choices}").format(choices=", ".join(self.labels)))
        return value


@dataclass(frozen=True)
class ById:
    """A value for each of some ids."""

    rule: Rule

    def accept(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise refuse(value, tr("ids with their values, in curly brackets"))
        accepted = {}
        for name, entry in value.items():
            try:
                accepted[Text().accept(name)] = self.rule.accept(entry)
            except SettingError as error:
                raise error.under(ascii(name)[1:-1]) from None
        return accepted


@dataclass(frozen=True)
class Partial:
    """Some of a study's keys. They are judged once they are laid over the study."""

    def accept(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise refuse(value, tr("settings in curly brackets"))
        return value


@dataclass(frozen=True)
class Section:
    kind: type[Settings]

    def accept(self, value: Any) -> Settings:
        return value if isinstance(value, self.kind) else self.kind.from_document(value)


@dataclass(frozen=True)
class Rows:
    """One section or a list of them."""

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
    """Declare a setting. A default of None makes it optional; a unit of % is stored as a ratio."""
    about = {"rule": rule, "label": label, "unit": unit, "tip": tip}
    return dataclasses.field(default=default, metadata=about)


@dataclass(frozen=True)
class Settings:
    """A part of a study. It cannot be made with a value that breaks its rules."""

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
        """Check the rules that tie several settings together."""

    def uses(self, name: str) -> bool:
        """Whether a setting has any effect, given the others."""
        return True

    @classmethod
    def from_document(cls: type[S], document: Any) -> S:
        if not isinstance(document, dict):
            raise refuse(document, tr("settings in curly brackets"))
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
        """The settings as JSON values, with every default filled in."""

        def plain(value: Any) -> Any:
            if isinstance(value, (tuple, list)):
                return [plain(row) for row in value]
            if isinstance(value, dict):
                return {name: plain(entry) for name, entry in value.items()}
            return value.to_document() if isinstance(value, Settings) else value

        values = ((field.name, getattr(self, field.name)) for field in dataclasses.fields(self))
        return {name: plain(value) for name, value in values if value is not None}

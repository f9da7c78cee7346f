"""Formats lists, transformer sets, money and file names for the texts that users read."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from ...i18n import tr


def abbreviated_list(names: Sequence[object], limit: int = 5) -> str:
    """Return the first `limit` names and a count of the rest, such as "a, b, c and 12 more"."""
    shown = ", ".join(str(name) for name in names[:limit])
    if len(names) <= limit:
        return shown
    return tr("{names} and {count:,} more").format(names=shown, count=len(names) - limit)


def spoken_list(names: Sequence[str], limit: int = 4) -> str:
    """Return names as they are spoken, such as "a, b and c", and count those past `limit`."""
    if not 1 < len(names) <= limit:
        return abbreviated_list(names, limit)
    return tr("{names} and {last}").format(names=", ".join(names[:-1]), last=names[-1])


def bare_id(name: str) -> str:
    """Return an id to follow the word "line" or "switch", with which a row without one is named."""
    return re.sub(r"^(line|switch) (?=\d)", "", name)


def whole_id(piece: str) -> str:
    """Return a line's id, which the pieces of one that was split have before a #."""
    return re.sub(r"#\d+$", "", piece)


def conductor_text(name: str, circuits: int) -> str:
    """Return a conductor's name, after its number of circuits if it has several."""
    return f"{circuits} × {name}" if circuits > 1 else name


def length_text(km: float) -> str:
    """Return a length of line, such as "2.4 km" or "350 m"."""
    text = tr("{km:,.1f} km") if round(km, 3) >= 1 else tr("{metres:.0f} m")
    return text.format(km=km, metres=1000 * km)


def units_text(sizes_mva: Iterable[float]) -> str:
    """Return a set of transformer ratings as planners write it, such as "2×15 + 30"."""
    counts = sorted(Counter(sizes_mva).items())
    return " + ".join(f"{count}×{size:g}" if count > 1 else f"{size:g}" for size, count in counts)


def change_text(added_mva: Iterable[float], removed_mva: Iterable[float]) -> str:
    """Return the transformers that a site adds and removes, such as "2×30 in place of 15"."""
    added, removed = units_text(added_mva), units_text(removed_mva)
    text = tr("{added} in place of {removed}")
    return text.format(added=added or 0, removed=removed) if removed else added


def works_label(added_mva: Sequence[float], removed_mva: Sequence[float], year: int | None) -> str:
    """Return a map's label for one year's works, such as "+30 MVA, 2028" or "+30 −15 MVA"."""
    sums = (("+", sum(added_mva)), ("−", sum(removed_mva)))
    change = " ".join(f"{sign}{mva:g}" for sign, mva in sums if mva)
    text = tr("{change} MVA, {year}") if year else tr("{change} MVA")
    return text.format(change=change, year=year)


def out_of_memory_message() -> str:
    """Return the message that the user sees after a MemoryError."""
    return tr("The memory ran out, and nothing was written. Use larger domains or fewer sites.")


def round_down(length: float) -> float:
    """Return `length` rounded down to 1, 2 or 5 times a power of ten, for a scale bar."""
    power = 10.0 ** math.floor(math.log10(length))
    return max(step * power for step in (1, 2, 5) if step == 1 or step * power <= length)


def file_name(title: str) -> str:
    """Return `title` as a file name of at most 60 characters that is safe on any system."""
    return re.sub(r"[^\w()]+", " ", title)[:60].strip() or "plan"


def estimate(amount: float, currency: str) -> str:
    """Return an amount to three significant digits, such as "10.2 M USD" or "240,000 USD"."""
    rounded = float(f"{amount:.3g}")
    if abs(rounded) < 1e6:
        return money(rounded, currency)
    return (
        tr("{millions:,.10g} M {currency}")
        .format(millions=rounded / 1e6, currency=currency)
        .strip()
    )


def money(amount: float, currency: str, decimals: int = 0) -> str:
    """Return an amount with thousands separators and its currency, such as "1,250 USD"."""
    return f"{amount:,.{decimals}f} {currency}".strip()

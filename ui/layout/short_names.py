"""Shorten substations' names for a map that has no room for them. Its table has them in full."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import dropwhile

# A name of up to so many characters is never replaced by a number. The second is for a bold label,
# whose line of works is about that long anyway.
_SHORT_CHARS, _SHORT_BOLD_CHARS = 8, 14
# A word says nothing about a substation if it starts this many names, and most of the long ones.
_LEAST_SHARED = 5


def without_shared_word(names: Mapping[str, str]) -> dict[str, str]:
    """Return the names by id, with "Subestação da Luz" as "Luz" if most names start like that."""
    long = {site: x.split() for site, x in names.items() if len(x.strip()) > _SHORT_CHARS}
    short = dict(names)
    for shared, count in Counter(words[0] for words in long.values()).most_common(1):
        if count < max(_LEAST_SHARED, 2 / 3 * len(long)):
            break
        for site, (first, *others) in long.items():
            rest = " ".join(dropwhile(str.islower, others))
            if first == shared and rest[:1].isalpha():  # A bare number would be taken for a row's.
                short[site] = rest
    uses = Counter(short.values())
    return {site: name if uses[name] == 1 else names[site] for site, name in short.items()}


def row_numbers(names: Mapping[str, str], rows: Sequence[str], bold: set[str]) -> dict[str, str]:
    """Return the number of each substation whose name is long. `rows` has the table's ids."""
    return {
        site: str(number)
        for number, site in enumerate(rows, 1)
        if len(names[site]) > (_SHORT_BOLD_CHARS if site in bold else _SHORT_CHARS)
    }

"""Guesses from their names which layer, field and unit the planner is likely to want.

A "role" is what a layer or field is wanted for. It is named by its key in the study (the settings
of a run), such as "customers" or "demand_field".
"""

from __future__ import annotations

import re
from collections.abc import Sequence

# For each role, patterns from the most to the least likely.
_PATTERNS = {
    "customers": ("customer|consumer|client", "meter|load|demand|address"),
    "domains": ("ward|parish|district", "tract|zone|domain|neighbou?rhood"),
    "sites": ("site|candidate", "substation"),
    "demand_field": ("peak|demand", r"(\b|_)[km]va", r"(\b|_)[km]wh?", "load|energy|consum|power"),
    "id_field": ("^id$", "^code$", "(_id|_code|_no)$|^(id|code?)_"),
    "name_field": ("^name$", "name|nome|nombre|label"),
    "installed_field": ("installed|existing", "transformer|units|capacity|^mva$"),
    "cost_field": ("site.?cost", "cost|price"),
    "rule_field": ("^rule$",),
    "x_field": ("^x$", "^(lon|lng|east)", "^x_|_x$"),
    "y_field": ("^y$", "^(lat|north)", "^y_|_y$"),
}
# They are tried in this order, so "kwh" must come before "kw".
_UNITS = {"kva": "kVA", "mva": "MVA", "kwh": "kWh/year", "mwh": "MWh/year", "kw": "kW", "mw": "MW"}


def likely(role: str, names: Sequence[str]) -> str | None:
    """Return the one of `names` that best suits the role, or None if none does."""
    for pattern in _PATTERNS.get(role, ()):
        for name in names:
            if re.search(pattern, name, re.IGNORECASE):
                return name
    return None


def likely_unit(field_name: str) -> str | None:
    """Return the demand unit that a field's name suggests, such as kVA for peak_kva, or None."""
    return next((unit for letters, unit in _UNITS.items() if letters in field_name.lower()), None)

"""Translation of every text a user reads, through gettext, so that the core needs no Qt."""

from __future__ import annotations

import gettext
from pathlib import Path

_catalogue = gettext.NullTranslations()


def use_language(code: str) -> None:
    """Translate into `code`, such as pt_BR. Call it before importing modules that hold labels."""
    global _catalogue
    folder = Path(__file__).parent / "resources" / "locale"
    _catalogue = gettext.translation("substation_planner", folder, [code], fallback=True)


def tr(text: str) -> str:
    """`text` in the user's language, or as it is where there is no translation."""
    return _catalogue.gettext(text)

"""Translates the texts that users read.

It uses gettext rather than Qt's translator, so that the `core` package needs no Qt.
"""

from __future__ import annotations

import gettext
from pathlib import Path

_catalogue = gettext.NullTranslations()


def use_language(code: str) -> None:
    """Translate all later texts into the language `code`, such as pt_BR.

    Call it before importing modules that hold labels, which are translated on import.
    """
    global _catalogue
    folder = Path(__file__).parent / "resources" / "locale"
    _catalogue = gettext.translation("substation_planner", folder, [code], fallback=True)


def tr(text: str) -> str:
    """Return `text` in the user's language, or unchanged if it has no translation."""
    return _catalogue.gettext(text)

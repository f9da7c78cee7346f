"""Holds and shows the planner's overrides, which are site rules and pins.

A site rule requires, excludes or limits one site. A pin ties a load point (the summed customers of
one small area) to a site. Both are set on the What if tab, and are shown and cleared here.
"""

from __future__ import annotations

import copy
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...core.common.formatting import abbreviated_list
from ...i18n import tr
from ..common.widgets import plain_label, push_button, row, stack

_SUMMARY_TEXTS = {
    "site_rules": tr("Rules for sites: {ids}."),
    "pins": tr("Pinned load points: {ids}."),
}


class Overrides(QWidget):
    """A summary of the overrides with a button that clears them. It is hidden if there are none."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.label = plain_label()
        self.clear_button = push_button(tr("Clear"), tr("Remove every site rule and pin."))
        self.clear_button.clicked.connect(lambda: self.restore({}))
        stack(self, row(self.label, self.clear_button))
        self._entries: dict[str, dict[str, Any]] = {}
        self.restore({})

    def state(self) -> dict[str, Any]:
        """Return copies of `site_rules` by site id and `pins` by load point id, unless empty."""
        return {key: copy.deepcopy(entries) for key, entries in self._entries.items() if entries}

    def restore(self, state: dict[str, Any]) -> None:
        """Replace the overrides by those in a whole study's settings."""
        self._entries = {key: dict(state.get(key, {})) for key in _SUMMARY_TEXTS}
        self._refresh()

    def put(self, key: str, entries: dict[str, Any]) -> None:
        """Add or replace entries, by id, under "site_rules" or "pins". None removes an entry."""
        merged = {**self._entries[key], **entries}
        self._entries[key] = {name: value for name, value in merged.items() if value is not None}
        self._refresh()

    def _refresh(self) -> None:
        lines = [
            _SUMMARY_TEXTS[key].format(ids=abbreviated_list([*ids]))
            for key, ids in self.state().items()
        ]
        self.label.setText("\n".join(lines))
        self.setVisible(bool(lines))
        self.changed.emit()

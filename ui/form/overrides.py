"""Holds and shows the planner's overrides, which are site rules and pins.

A site rule requires, excludes or limits one site. A pin ties a load point (the summed customers of
one small area) to a site. Both are set on the What if tab, and are shown and cleared here. Their
anchors record the places that their ids stood for.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...core.anchoring.overrides import AnchoredOverrides
from ...core.common.formatting import abbreviated_list
from ...core.model.site import Site
from ...core.study.rules import Anchors, SiteRule
from ...i18n import tr
from ..common.widgets import plain_label, push_button, row, stack
from .override_texts import override_texts

_MOST_LINES = 8


class Overrides(QWidget):
    """A summary of the overrides with a button that clears them. It is hidden if there are none."""

    changed = pyqtSignal()
    summarised = pyqtSignal(str)  # carries the summary

    def __init__(self) -> None:
        super().__init__()
        self.sites: Sequence[Site] = ()  # those that were last counted, which have the names
        self.label = plain_label()
        self.clear_button = push_button(tr("Clear"), tr("Remove every site rule and pin."))
        self.clear_button.clicked.connect(lambda: self.restore({}))
        stack(self, row(self.label, self.clear_button))
        self.restore({})

    def state(self) -> dict[str, Any]:
        """Return the study's keys `site_rules`, `pins` and `anchors`, unless they are empty."""
        state = {
            "site_rules": {name: x.to_document() for name, x in self.value.site_rules.items()},
            "pins": dict(self.value.pins),
            "anchors": self.value.anchors.to_document(),
        }
        return {key: entries for key, entries in state.items() if entries}

    def restore(self, state: dict[str, Any]) -> None:
        """Replace the overrides by those in a whole study's settings."""
        rules = {name: SiteRule(**rule) for name, rule in state.get("site_rules", {}).items()}
        anchors = Anchors(**state.get("anchors", {}))
        self.set_value(AnchoredOverrides(rules, dict(state.get("pins", {})), anchors))

    def set_value(self, value: AnchoredOverrides) -> None:
        """Replace the overrides, and show their summary."""
        self.value = value
        self._show()
        self.changed.emit()

    def set_sites(self, sites: Sequence[Site]) -> None:
        """Take the names in the summary from these sites, whose x and y are in degrees."""
        self.sites = sites
        self._show()

    def _show(self) -> None:
        rules, pins = override_texts(self.value, self.sites)
        pinned = tr("Load points pinned to {site}: {ids}.")
        if self.value.anchors.supply_points:
            pinned = tr("Pinned to {site}: {ids}.")
        lines = [
            *(f"{site}: {rule}." for site, rule in rules.items()),
            *(pinned.format(site=site, ids=abbreviated_list(ids)) for site, ids in pins.items()),
        ]
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [tr("And {count:,} more.").format(count=len(lines) - _MOST_LINES)]
        self.label.setText("\n".join(lines))
        self.setVisible(bool(lines))
        self.summarised.emit(self.label.text())

    def adopt_anchors(self, used: AnchoredOverrides) -> None:
        """Take the anchors from a run that `used` these overrides, if they have none yet."""
        if self.value == replace(used, anchors=Anchors()) != used:
            self.set_value(used)

"""The lists in which the planner chooses what the map's colours show, and for which year."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ...i18n import tr
from ..common.widgets import choice, row, stack
from ..maps.themes import THEMES, Colouring


class ColourChooser(QWidget):
    """Chooses a theme, which is a ready-made colouring. `chosen` follows the planner's choices.

    The list of years shows only beside a theme that has years, or while `needs_year` asks for it.
    """

    chosen = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._is_year_needed = False
        self.themes = choice(tr("What the colours on the map show."))
        self.years = QComboBox()
        self.years.setToolTip(tr("The year of the headroom."))
        stack(self, row(self.themes, self.years, label=tr("Colour by")))
        self.themes.currentIndexChanged.connect(self._show_years)
        for box in (self.themes, self.years):
            box.activated.connect(self.chosen)

    @property
    def year(self) -> int:
        """The calendar year that is chosen."""
        return int(self.years.currentData())

    @property
    def colouring(self) -> Colouring:
        """The theme that is chosen, with the year if it has years."""
        theme = self.themes.currentData()
        return Colouring(theme, self.year if THEMES[theme].is_yearly else None)

    def offer(self, themes: Mapping[str, str], years: range) -> None:
        """List these themes' labels by key, and calendar years. Choose the first and the last."""
        self.years.clear()
        for year in years:
            self.years.addItem(str(year), year)
        self.years.setCurrentIndex(len(years) - 1)
        self.themes.clear()
        for name, label in themes.items():
            self.themes.addItem(label, name)

    def offers(self, theme: str) -> bool:
        """Tell whether the theme with this key is in the list."""
        return bool(self.themes.findData(theme) >= 0)

    def choose_theme(self, theme: str, year: int | None = None) -> None:
        """Select a theme, and a year if one is given, without applying them to the map."""
        self.themes.setCurrentIndex(max(self.themes.findData(theme), 0))
        if year is not None:
            self.years.setCurrentIndex(self.years.findData(year))

    def needs_year(self, is_needed: bool) -> None:
        """Say whether something else than the map follows the list of years."""
        self._is_year_needed = is_needed
        self._show_years()

    def _show_years(self, *_: object) -> None:
        theme = THEMES.get(self.themes.currentData())
        self.years.setVisible(self._is_year_needed or bool(theme and theme.is_yearly))

"""A drop-down list of questions about a plan, above the page that answers the chosen one."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...i18n import tr
from ..common.widgets import choice, row, stack


class Questions(QWidget):
    """Shows one page at a time. Each has a key, such as "budget".

    `asked` carries the key when the planner chooses a question, and `current_changed` whenever
    another page is shown.
    """

    asked = pyqtSignal(str)
    current_changed = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._pages: dict[str, QWidget] = {}
        self._questions: dict[str, str] = {}
        self.box = choice(tr("What you want to know about this plan."))
        self._column = stack(self, row(self.box, label=tr("Question")))
        self.box.currentIndexChanged.connect(self._show_page)
        self.box.activated.connect(lambda: self.asked.emit(self.current))

    @property
    def current(self) -> str:
        """The key of the page that is shown."""
        return str(self.box.currentData())

    def add(self, key: str, question: str, page: QWidget) -> None:
        """Add a question at the end of the list, with the page that answers it."""
        self._pages[key], self._questions[key] = page, question
        self._column.addWidget(page, 1)
        self.box.addItem(question, key)
        page.setVisible(key == self.current)

    def offer(self, key: str, is_offered: bool) -> None:
        """List the question of a page that only some runs have, or take it out of the list."""
        if (index := self.box.findData(key)) >= 0 and not is_offered:
            self.box.removeItem(index)
        elif index < 0 and is_offered:
            self.box.insertItem(list(self._pages).index(key), self._questions[key], key)

    def offer_only(self, key: str | None) -> None:
        """Grey out every question but the one with this key. With None, offer them all."""
        for index in range(self.box.count()):
            self.box.model().item(index).setEnabled(key in (None, self.box.itemData(index)))

    def turn_to(self, key: str) -> None:
        """Show the page that has this key."""
        self.box.setCurrentIndex(self.box.findData(key))

    def _show_page(self, *_: object) -> None:
        for key, page in self._pages.items():
            if key != self.current:
                page.hide()
        self._pages[self.current].show()
        self.current_changed.emit(self.current)

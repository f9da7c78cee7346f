"""Keep the form's counts of the demand and the sites fresh, so that a slip is seen before a run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject

from ...core.common.errors import InputError, PlannerError
from ...core.common.progress import Monitor
from ...i18n import tr
from ..common.task import Task
from ..common.widgets import debounce_timer
from ..form.figures_label import FiguresLabel
from ..form.study_form import StudyForm
from ..sources.counting import demand_count, line_count, site_count

_Work = Callable[[Monitor], Any]


def counters_of(form: StudyForm) -> list[Counter]:
    """Start the counters of the demand, the sites and the existing lines, and return them."""

    def prepare_demand() -> _Work:
        if not all(layer["source"] for layer in form.customers.state()):
            raise InputError(
                tr("Choose the layer of your customers, or press the folder to open its file.")
            )
        return demand_count(form.state())

    def prepare_sites() -> _Work:
        if not any(layer["source"] for layer in form.sites.state()):
            raise InputError(
                tr("Choose the layer or file of your substations and candidate sites.")
            )
        return site_count(form.state())

    def prepare_lines() -> _Work:
        if not form.lines.has_lines:
            raise InputError(tr("Choose the layer of your existing lines."))
        return line_count(form.state())

    line_parts = (form.lines.picker, form.conductors)
    demand_parts = (form.customers, form.parts["network"], form.parts["economics"])
    return [
        Counter(tr("Counting customers"), form.demand_label, prepare_demand, demand_parts),
        Counter(tr("Counting sites"), form.sites_label, prepare_sites, [form.sites]),
        Counter(tr("Counting lines"), form.lines.label, prepare_lines, line_parts),
    ]


class Counter(QObject):
    """Counts again in the background whenever one of the form's `parts` changes.

    `prepare` returns the work of one count, whose figures are shown in `label`.
    """

    def __init__(
        self, title: str, label: FiguresLabel, prepare: Callable[[], _Work], parts: Sequence[Any]
    ) -> None:
        super().__init__(label)
        self._title = title
        self._label = label
        self._prepare = prepare
        self._task: Task | None = None
        self._timer = debounce_timer(self, self._count)
        for part in parts:
            part.changed.connect(self._recount)
        self._count()

    def abandon(self) -> None:
        """Cancel any count that is waiting or under way."""
        self._timer.stop()
        if self._task is not None:
            self._task.abandon()
        self._task = None

    def _recount(self) -> None:
        self.abandon()
        self._label.show_text(tr("Counting…"))
        self._timer.start()

    def _count(self) -> None:
        try:
            work = self._prepare()
        except PlannerError as error:
            self._label.show_text(error)
            return
        self._task = Task(self._title, work, self._end, self._end, quiet=True).start()

    def _end(self, outcome: Any) -> None:
        """Show the figures of the count that has ended, or its error."""
        self._task = None
        if isinstance(outcome, BaseException):
            self._label.show_text(outcome)
        else:
            self._label.show_figures(outcome)

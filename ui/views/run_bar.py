"""The bar with the Plan button. It runs one job at a time, and shows how it is going."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from ...core.common.errors import Cancelled, PlannerError
from ...core.common.formatting import money, out_of_memory
from ...core.common.progress import Monitor, Progress
from ...i18n import tr
from ..common.messages import Messages
from ..common.task import Task
from ..common.widgets import plain_label, stack
from .convergence_chart import ConvergenceChart

Steps = Iterator[None]


class RunBar(QWidget):
    busy_changed = pyqtSignal(bool)
    refused = pyqtSignal(object)

    def __init__(self, messages: Messages) -> None:
        super().__init__()
        self._messages = messages
        self._task: Task | None = None
        self._steps: Steps | None = None
        self._currency = ""
        self._stepper = QTimer(self)
        self._stepper.setInterval(5)
        self._stepper.timeout.connect(self._step)

        self.plan_button = QPushButton(QgsApplication.getThemeIcon("/mActionStart.svg"), tr("Plan"))
        self.plan_button.setMinimumHeight(2 * self.fontMetrics().height())
        self.status, self.bar, self.chart = plain_label(), QProgressBar(), ConvergenceChart()
        self.stop_button = QPushButton(tr("Stop and keep the best"))
        self.cancel_button = QPushButton(tr("Cancel"))
        self.stop_button.clicked.connect(lambda: self._task and self._task.stop())
        self.cancel_button.clicked.connect(lambda: self._task and self._task.cancel())
        self._running = QWidget()
        buttons = QHBoxLayout()
        buttons.addWidget(self.stop_button, 1)
        buttons.addWidget(self.cancel_button)
        stack(self._running, self.chart, self.status, self.bar).addLayout(buttons)
        stack(self, self.plan_button, self._running)
        self._show_busy()

    @property
    def busy(self) -> bool:
        return self._task is not None or self._steps is not None

    def run(
        self,
        title: str,
        work: Callable[[Monitor], Any],
        present: Callable[[Any], Steps | None],
        currency: str = "",
    ) -> None:
        """Do `work` in the background, then `present` its result on the main thread.

        If `present` is a generator, the window gets a turn at each of its yields.
        """

        def end_with(show: Callable[[Any], Steps | None], outcome: Any) -> None:
            def steps() -> Steps:
                yield from show(outcome) or ()

            # Not at once, or QGIS's own "Task complete" would cover our message.
            self._task, self._steps = None, steps()
            self._stepper.start()

        succeeded, failed = partial(end_with, present), partial(end_with, self._report)
        self._messages.clear()
        self._currency = currency
        self.chart.clear()
        self._task = Task(title, work, succeeded, failed)
        self._task.progressed.connect(self._show_progress)
        self._show_progress(Progress(title, 0))
        self._show_busy()
        self._task.start()

    def abandon(self) -> None:
        """Drop whatever is under way, without a word."""
        if self._task is not None:
            self._task.abandon()
        self._task = self._steps = None
        self._show_busy()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Turn an error into a message."""
        try:
            yield
        except Exception as error:
            self._report(error)

    def _report(self, error: BaseException) -> None:
        if isinstance(error, Cancelled):
            self._messages.note(tr("Cancelled. Nothing was written."))
        elif isinstance(error, PlannerError):
            self._messages.error(str(error))
            self.refused.emit(error)
        elif isinstance(error, MemoryError):
            self._messages.error(out_of_memory())
        else:
            self._messages.fault(error)

    def _step(self) -> None:
        self._stepper.stop()
        steps = self._steps
        with self.guarded():
            for _ in steps or ():
                self._stepper.start()
                return
        if steps is not None and self._steps is steps:
            self._steps = None
            self._show_busy()

    def _show_progress(self, progress: Progress) -> None:
        text = progress.stage
        if progress.best_cost is not None:
            best = tr("best so far {cost}").format(cost=money(progress.best_cost, self._currency))
            text = f"{text}, {best}"
            if progress.lower_bound:
                self.chart.add(progress.best_cost, progress.lower_bound)
        self.status.setText(text)
        self.bar.setValue(round(100 * progress.fraction))
        self.stop_button.setEnabled(progress.best_cost is not None)

    def _show_busy(self) -> None:
        self.plan_button.setVisible(not self.busy)
        self._running.setVisible(self.busy)
        self.busy_changed.emit(self.busy)

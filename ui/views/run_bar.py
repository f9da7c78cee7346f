"""The bar with the Plan button. It runs one background task at a time, and shows its progress."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from ...core.common.errors import Cancelled, PlannerError
from ...core.common.formatting import money, out_of_memory_message
from ...core.common.progress import Monitor, Progress
from ...i18n import tr
from ..common.messages import Messages
from ..common.task import Task
from ..common.widgets import plain_label, push_button, row, stack
from .convergence_chart import ConvergenceChart

# Work on the main thread, written as a generator that yields whenever the window may redraw.
Steps = Iterator[None]


class RunBar(QWidget):
    """Shows the Plan button when idle, and progress with Stop and Cancel buttons when busy.

    `planner_error_raised` carries each PlannerError, an error that the user can correct, after its
    message is shown.
    """

    busy_changed = pyqtSignal(bool)
    planner_error_raised = pyqtSignal(object)

    def __init__(self, messages: Messages) -> None:
        super().__init__()
        self._messages = messages
        self._task: Task | None = None
        self._steps: Steps | None = None
        self._currency = ""
        self._is_cancelled = False
        self._step_timer = QTimer(self)
        self._step_timer.setInterval(5)
        self._step_timer.timeout.connect(self._step)

        self.plan_button = QPushButton(QgsApplication.getThemeIcon("/mActionStart.svg"), tr("Plan"))
        self.plan_button.setMinimumHeight(2 * self.fontMetrics().height())
        self.needs_button = push_button(
            tr("What if we do nothing?"),
            tr("See when today's substations go over their limits. It takes no search."),
        )
        self.needs_button.setMinimumHeight(self.plan_button.minimumHeight())
        self.needs_button.hide()
        self._idle = row(self.plan_button, self.needs_button)
        self._idle.layout().setStretchFactor(self.needs_button, 0)
        self.status = plain_label()
        self.bar = QProgressBar()
        self.chart = ConvergenceChart()
        self.stop_button = QPushButton(tr("Stop and keep the best"))
        self.cancel_button = QPushButton(tr("Cancel"))
        self.stop_button.clicked.connect(lambda: self._task and self._task.stop())
        self.cancel_button.clicked.connect(self._cancel)
        self._running = QWidget()
        buttons = QHBoxLayout()
        buttons.addWidget(self.stop_button, 1)
        buttons.addWidget(self.cancel_button)
        stack(self._running, self.chart, self.status, self.bar).addLayout(buttons)
        stack(self, self._idle, self._running)
        self._show_busy()

    @property
    def busy(self) -> bool:
        """Whether a task is running, or its result is still being presented."""
        return self._task is not None or self._steps is not None

    def run(
        self,
        title: str,
        work: Callable[[Monitor], Any],
        present: Callable[[Any], Steps | None],
        currency: str = "",
        cancelled: Callable[[], None] | None = None,
    ) -> None:
        """Do `work` in the background, then `present` its result on the main thread.

        If `present` is a generator, the window handles its events at each yield. `currency` labels
        the best cost in the progress text. If the work is cancelled, `cancelled` is called in place
        of the message that nothing was written.
        """

        def show_failure(error: BaseException) -> None:
            if cancelled and isinstance(error, Cancelled):
                cancelled()
            else:
                self.show_error(error)

        def end_with(show: Callable[[Any], Steps | None], outcome: Any) -> None:
            def steps() -> Steps:
                yield from show(outcome) or ()

            # Wait for the timer, or QGIS's own "Task complete" would cover our message.
            self._task = None
            self._steps = steps()
            self._step_timer.start()

        succeeded = partial(end_with, present)
        failed = partial(end_with, show_failure)
        self._messages.clear()
        self._currency = currency
        self.chart.clear()
        self._task = Task(title, work, succeeded, failed)
        self._task.progressed.connect(self._show_progress)
        self._show_progress(Progress(title, 0))
        self._show_busy()
        self._task.start()

    def run_in_steps(self, work: Generator[Progress, None, None]) -> None:
        """Do work that must stay on the main thread. Cancel closes it at its next yield."""

        def steps() -> Steps:
            with closing(work):
                for progress in work:
                    self._show_progress(progress)
                    yield
                    if self._is_cancelled:
                        raise Cancelled

        self._messages.clear()
        self.chart.clear()
        self._is_cancelled = False
        self._steps = steps()
        self._show_progress(Progress("", 0))
        self._show_busy()
        self._step_timer.start()

    def _cancel(self) -> None:
        self._is_cancelled = True
        if self._task is not None:
            self._task.cancel()

    def abandon(self) -> None:
        """Drop whatever is under way, and show no message about it."""
        if self._task is not None:
            self._task.abandon()
        self._task = self._steps = None
        self._show_busy()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Catch any error in the `with` block, and show it in the message bar."""
        try:
            yield
        except Exception as error:
            self.show_error(error)

    def show_error(self, error: BaseException) -> None:
        """Show an error in the message bar, as suits its kind."""
        if isinstance(error, Cancelled):
            self._messages.note(tr("Cancelled. Nothing was written."))
        elif isinstance(error, PlannerError):
            self._messages.error(str(error))
            self.planner_error_raised.emit(error)
        elif isinstance(error, MemoryError):
            self._messages.error(out_of_memory_message())
        else:
            self._messages.fault(error)

    def _step(self) -> None:
        """Run the presentation up to its next yield. When it ends or fails, become idle."""
        self._step_timer.stop()
        steps = self._steps
        with self.guarded():
            for _ in steps or ():  # takes one step only; the timer brings the next
                self._step_timer.start()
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
        self._idle.setVisible(not self.busy)
        self._running.setVisible(self.busy)
        self.busy_changed.emit(self.busy)

"""Runs long work in the background as a QGIS task, so that the window stays responsive."""

from __future__ import annotations

import threading
from typing import Any, Callable

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ...core.common.deadline import now
from ...core.common.errors import Cancelled
from ...core.common.progress import Monitor, Progress

# How often the latest progress is passed on to the window. Reports in between are dropped.
_PROGRESS_INTERVAL_S = 0.05


class Task(QgsTask):
    """Runs `work` in the background, then calls `on_result` or `on_error` on the main thread.

    `work` is given a `Monitor`, through which it reports progress and learns that it should stop.
    It must not touch layers, the project or widgets. The signal `progressed` carries its latest
    `Progress`. A `quiet` task is hidden from QGIS's list of tasks, and is cancelled without a
    question when QGIS closes.
    """

    progressed = pyqtSignal(object)

    def __init__(
        self,
        title: str,
        work: Callable[[Monitor], Any],
        on_result: Callable[[Any], None],
        on_error: Callable[[BaseException], None],
        quiet: bool = False,
    ) -> None:
        flags = QgsTask.Flag.CanCancel
        flags |= getattr(QgsTask.Flag, "Silent", flags)  # the panel announces the end itself
        if quiet:
            flags |= QgsTask.Flag.CancelWithoutPrompt
            flags |= getattr(QgsTask.Flag, "Hidden", flags)  # since QGIS 3.26
        super().__init__(title, flags)
        self._work = work
        self._on_result = on_result
        self._on_error = on_error
        self._stop_requested = threading.Event()
        self._abandoned = False
        self._latest_progress: Progress | None = None
        self._result: Any = None
        # This stays the outcome if the task is cancelled before the work has begun.
        self._error: BaseException | None = Cancelled()

    def start(self) -> Task:
        """Hand the task to QGIS, and return it. The caller must keep a reference to it."""
        QgsApplication.taskManager().addTask(self)
        return self

    def stop(self) -> None:
        """Ask the work to end its search early. Unlike `cancel`, this keeps the best plan."""
        self._stop_requested.set()

    def abandon(self) -> None:
        """Cancel the work and call neither callback, because whoever asked for it has gone."""
        self._abandoned = True
        self.cancel()

    def run(self) -> bool:
        # pyproj keeps state per thread, and crashes QGIS when Qt reuses a pooled thread
        # (pyproj issue 1509). A thread that Python starts and ends itself is safe.
        thread = threading.Thread(target=self._run_work, name="substation-planner")
        thread.start()
        shown = None
        while thread.is_alive():
            thread.join(_PROGRESS_INTERVAL_S)
            latest = self._latest_progress
            if latest is not None and latest is not shown and not self._abandoned:
                shown = latest
                self.setProgress(100 * latest.fraction)
                self.progressed.emit(latest)
        return self._error is None

    def finished(self, _succeeded: bool) -> None:
        result = self._result
        error = self._error
        del self._work  # which releases the copies of layers that it holds
        self._result = self._error = None
        if self._abandoned:
            return
        if error is None:
            self._on_result(result)
        else:
            self._on_error(error)

    def _run_work(self) -> None:
        """Run the work, and store its result or its error for `finished`."""

        def keep_latest(progress: Progress) -> None:
            self._latest_progress = progress

        try:
            self._result = self._work(
                Monitor(keep_latest, self._stop_requested.is_set, self.isCanceled, now())
            )
            self._error = None
        except Exception as error:
            self._error = error

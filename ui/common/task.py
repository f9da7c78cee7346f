"""Work in the background, as a QGIS task."""

from __future__ import annotations

import threading
from typing import Any, Callable

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ...core.common.errors import Cancelled
from ...core.common.progress import Monitor, Progress

_POLL_S = 0.05


class Task(QgsTask):
    """Runs `work`, then calls `on_result` or `on_error` on the main thread.

    `work` must not touch layers, the project or widgets.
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
        self._on_result, self._on_error = on_result, on_error
        self._stop, self._abandoned = threading.Event(), False
        self._latest: Progress | None = None
        self._result: Any = None
        self._error: BaseException | None = Cancelled()

    def start(self) -> Task:
        QgsApplication.taskManager().addTask(self)
        return self

    def stop(self) -> None:
        """End the search, and keep its best plan."""
        self._stop.set()

    def abandon(self) -> None:
        """Cancel, and call nobody back: whoever asked for the work has gone."""
        self._abandoned = True
        self.cancel()

    def run(self) -> bool:
        # pyproj keeps state per thread, and crashes QGIS when Qt reuses a pooled thread
        # (pyproj issue 1509). A thread that Python starts and ends itself is safe.
        thread = threading.Thread(target=self._attempt, name="substation-planner")
        thread.start()
        shown = None
        while thread.is_alive():
            thread.join(_POLL_S)
            latest = self._latest
            if latest is not None and latest is not shown and not self._abandoned:
                shown = latest
                self.setProgress(100 * latest.fraction)
                self.progressed.emit(latest)
        return self._error is None

    def finished(self, _succeeded: bool) -> None:
        result, error = self._result, self._error
        del self._work  # and with it the layers' copies
        self._result = self._error = None
        if self._abandoned:
            return
        if error is None:
            self._on_result(result)
        else:
            self._on_error(error)

    def _attempt(self) -> None:
        def note(progress: Progress) -> None:
            self._latest = progress

        try:
            self._result = self._work(Monitor(note, self._stop.is_set, self.isCanceled))
            self._error = None
        except Exception as error:
            self._error = error

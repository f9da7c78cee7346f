"""Lets a planner's clicks take turns, where some of them start work in the background."""

from __future__ import annotations

from collections import deque
from typing import Any, Callable

from ...core.common.progress import Monitor
from .task import Task


class TaskQueue:
    """Runs one quiet task at a time. No action sees a task's data half changed, and none is lost.

    `on_error` gets any error of a task or an action.
    """

    def __init__(self, on_error: Callable[[BaseException], None]) -> None:
        self._on_error = on_error
        self._task: Task | None = None
        self._waiting: deque[Callable[[], None]] = deque()

    @property
    def busy(self) -> bool:
        """Whether a task is running."""
        return self._task is not None

    def in_turn(self, action: Callable[[], None]) -> None:
        """Call `action` on the main thread: now, or else after the tasks of earlier actions."""
        self._waiting.append(action)
        self._go_on()

    def start(
        self, title: str, work: Callable[[Monitor], Any], present: Callable[[Any], None]
    ) -> None:
        """From an action, do `work` in the background and then `present` its result."""

        def end_with(show: Callable[[Any], None]) -> Callable[[Any], None]:
            def end(outcome: Any) -> None:
                self._task = None
                self._waiting.appendleft(lambda: show(outcome))
                self._go_on()

            return end

        ends = end_with(present), end_with(self._on_error)
        self._task = Task(title, work, *ends, quiet=True).start()

    def abandon(self) -> None:
        """Drop the task and the actions that wait."""
        if self._task is not None:
            self._task.abandon()
        self._task = None
        self._waiting.clear()

    def _go_on(self) -> None:
        while self._waiting and not self.busy:
            try:
                self._waiting.popleft()()
            except Exception as error:
                self._on_error(error)

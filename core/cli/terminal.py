"""Shows a planning run in a terminal: it draws the progress bar and tables, and handles Ctrl+C."""

from __future__ import annotations

import shutil
import signal
import sys
import textwrap
from itertools import zip_longest
from typing import Any

from ...i18n import tr
from ..common.formatting import money
from ..common.progress import Progress
from ..outputs.formats.columns import ResultTable

_BAR_WIDTH = 20
_MOST_UNWRAPPED_COLUMNS, _LABEL_WIDTH = 8, 9


def table_text(table: ResultTable) -> str:
    """Return the table as plain text under its title, with numbers aligned to the right."""
    rows = [[column.show(value) for column, value in zip(table.columns, row)] for row in table.rows]
    # In a table of many columns the labels are wrapped, so that it fits a terminal.
    width = _LABEL_WIDTH if len(table.columns) > _MOST_UNWRAPPED_COLUMNS else sys.maxsize
    labels = [textwrap.wrap(x.label, width, break_long_words=False) for x in table.columns]
    rows[:0] = map(list, zip_longest(*labels, fillvalue=""))
    widths = [max(map(len, cells)) for cells in zip(*rows)]
    alignments = [
        f"{'>' if column.form else '<'}{width}" for column, width in zip(table.columns, widths)
    ]
    return "\n".join(
        [table.title, *("  ".join(map(format, row, alignments)).rstrip() for row in rows)]
    )


class Terminal:
    """A context manager that draws a run's progress bar and handles Ctrl+C.

    Once a plan has been found, the first Ctrl+C stops the search and keeps the best plan. Any other
    Ctrl+C cancels the run.
    """

    def __init__(self, currency: str) -> None:
        self._currency = currency
        self._has_plan = False
        self._stop_requested = False

    def __enter__(self) -> Terminal:
        self._previous_handler = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        signal.signal(signal.SIGINT, self._previous_handler)
        self._draw("")

    def show(self, progress: Progress) -> None:
        """Redraw the progress bar, with the best cost so far if there is one."""
        done = round(_BAR_WIDTH * progress.fraction)
        line = f"[{'#' * done:{_BAR_WIDTH}}] {progress.fraction:4.0%} {progress.stage}"
        if progress.best_cost is not None:
            self._has_plan = True
            line += ", " + tr("best so far {cost}").format(
                cost=money(progress.best_cost, self._currency)
            )
        self._draw(line)

    def should_stop(self) -> bool:
        """Return whether the user has asked to stop the search and keep the best plan."""
        return self._stop_requested

    def _interrupt(self, *_: Any) -> None:
        if self._stop_requested or not self._has_plan:
            raise KeyboardInterrupt
        self._stop_requested = True

    def _draw(self, line: str) -> None:
        """Overwrite the present line of standard error, unless that is not a terminal."""
        if sys.stderr and sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{line[:width]:{width}}\r", end="", file=sys.stderr, flush=True)

"""Runs independent tasks in parallel, in one process for each processor core.

Only the command line may use it: inside QGIS each new process would open another QGIS window.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Callable


def process_count(task_count: int) -> int:
    """Return how many processes to use: one for each task, but at most one for each core."""
    return max(min(task_count, os.cpu_count() or 1), 1)


@contextmanager
def parallel_map(processes: int) -> Iterator[Callable]:
    """Yield a function like the built-in map that works in this many processes.

    The workers ignore Ctrl+C. This process receives it, and ends them.
    """
    with ProcessPoolExecutor(
        max_workers=processes,
        mp_context=multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    ) as pool:
        try:
            yield pool.map
        except BaseException as error:
            for worker in multiprocessing.active_children():
                worker.terminate()
            if isinstance(error, BrokenProcessPool):  # the system has killed a worker
                raise MemoryError from error
            raise

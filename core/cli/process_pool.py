"""Spreading work over the cores. Only for the command line: in QGIS it would open new windows."""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Callable


@contextmanager
def every_core(tasks: int) -> Iterator[Callable]:
    """Yield a function like map. Workers leave Ctrl+C to this process, which ends them."""
    count = max(min(tasks, os.cpu_count() or 1), 1)
    context, deaf = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
    with ProcessPoolExecutor(count, context, signal.signal, deaf) as pool:
        try:
            yield pool.map
        except BaseException as error:
            for worker in multiprocessing.active_children():
                worker.terminate()
            if isinstance(error, BrokenProcessPool):  # the system has killed a worker
                raise MemoryError from error
            raise

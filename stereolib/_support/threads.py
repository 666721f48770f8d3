"""Short tasks spread over threads.

These are Python threads around loops that release the GIL, not numba's own pool. So
Ctrl-C is seen between tasks, a fork or a caller's own threads are safe, and numba's
threading layer is left for the user to choose.
"""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

import numba

from .progress import Progress

T = TypeVar("T")

#: `stop` is set while this thread is inside a task; `limit` overrides the count.
_local = threading.local()


@cache
def _pool() -> futures.Executor:
    return futures.ThreadPoolExecutor(max(32, os.cpu_count() or 1), "stereolib")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def thread_count() -> int:
    """What NUMBA_NUM_THREADS or numba.set_num_threads asks for; 1 inside a task."""
    if getattr(_local, "stop", None):
        return 1
    if limit := getattr(_local, "limit", None):
        return limit
    try:
        numba.threading_layer()
    except ValueError:  # not started, and asking numba for its count would start it
        return numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    return numba.get_num_threads()


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Use `count` threads for work started from this thread. None changes nothing."""
    before = getattr(_local, "limit", None)
    _local.limit = count or before
    try:
        yield
    finally:
        _local.limit = before


def run_tasks(
    task: Callable[[int], T], count: int, label: str | None = None
) -> list[T]:
    """[task(0), ..., task(count - 1)], with a progress bar if labelled."""
    if count == 1:
        return [task(0)]
    outer = getattr(_local, "stop", None)
    stop = outer or threading.Event()
    results: list[Any] = [None] * count
    lock, pending = threading.Lock(), iter(range(count))
    progress = Progress(None if outer else label, count)

    def work() -> None:
        _local.stop = stop
        try:
            while not stop.is_set():
                with lock:
                    index = next(pending, None)
                if index is None:
                    return
                results[index] = task(index)
                progress.step()
        except futures.CancelledError:
            pass  # another thread failed, and its error is the one to raise
        except BaseException:
            stop.set()
            raise
        finally:
            _local.stop = outer

    helpers = []
    try:
        with progress:
            # Once the main thread has ended, Python starts no more. Then work alone.
            with suppress(RuntimeError):
                for _ in range(min(count, thread_count()) - 1):
                    helpers.append(_pool().submit(work))
            work()
            for helper in helpers:
                if not helper.cancel():
                    helper.result()
    except BaseException:
        stop.set()
        raise
    if stop.is_set():
        raise futures.CancelledError
    return results

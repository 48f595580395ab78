"""A parallel map on threads. Arrow, NumPy and hashing release the GIL, so they use every core."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

_MOST_THREADS = 4  # each may hold a whole file in memory


Item = TypeVar("Item")
Result = TypeVar("Result")


def on_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Like `map`, several items at a time. The first error stops what has not begun."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)


# Like `map`, but free to work on several items at once, here or on other machines.
ParallelMap = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]

"""Using every core. Arrow, NumPy and hashing let go of Python's lock, so threads are enough."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

_MOST_THREADS = 4  # each may hold a whole file in memory


def on_threads(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    """Like `map`, several items at a time. The first error stops what has not begun."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)

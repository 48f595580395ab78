"""A background process that runs Great Expectations and draws charts while the main one reads.

Both are pure Python and slow to import, so a thread could not do them in parallel. The process only
saves time: a call that fails there, for any reason, is repeated in the main process.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _answer_calls(calls: Connection, answers: Connection) -> None:
    # Ctrl+C reaches both processes. If this one ended first, the other would repeat its work.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    gc.set_threshold(200_000)  # as in the command: imports make millions of lasting objects
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    from tqdm import tqdm

    # Great Expectations' progress bars would make a named semaphore, which a kill leaks.
    tqdm.set_lock(threading.RLock())
    while True:
        try:
            answers.send([calls.recv()()])
        except Exception:
            answers.send([])


class _Process:
    """Does one call at a time, in order.

    Not a ProcessPoolExecutor, which hangs if its worker dies after a call was cancelled.
    """

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        calls, self._calls = context.Pipe(duplex=False)
        self._answers, answers = context.Pipe(duplex=False)
        self._process = context.Process(target=_answer_calls, args=[calls, answers], daemon=True)
        was_set = "PYTHONSAFEPATH" in os.environ
        # Else it could import a file of the working directory in place of a standard module.
        os.environ.setdefault("PYTHONSAFEPATH", "1")
        with suppress(OSError), calls, answers:
            self._process.start()
        if not was_set:
            del os.environ["PYTHONSAFEPATH"]
        self.queue = ThreadPoolExecutor(1)

    def call(self, function: Callable[[], Result]) -> list[Result]:
        """A list of the result; empty if the call failed, cannot be sent, or the process died."""
        with suppress(Exception):
            self._calls.send(function)
            return self._answers.recv()
        return []

    def stop(self) -> None:
        if self._process.is_alive():
            self._process.kill()  # it may be busy with an import that is no longer needed
            self._process.join()
        self.queue.shutdown()


_is_enabled = False
_process: _Process | None = None
_lock = threading.Lock()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _is_fresh_command() -> bool:
    """A spawned process would run a user's script again, and loaded libraries leave no gain."""
    script = Path(getattr(sys.modules["__main__"], "__file__", "__main__"))
    return script.stem in {"outagebook", "__main__"} and "pandas" not in sys.modules


@contextmanager
def enabled() -> Iterator[None]:
    """Allow the process while the block lasts. It starts with the first call of `submit`."""
    global _is_enabled, _process
    _is_enabled = _cores() > 1 and _is_fresh_command()
    try:
        yield
    finally:
        with _lock:
            if _process:
                _process.stop()
            _is_enabled, _process = False, None


def is_enabled() -> bool:
    return _is_enabled


def submit(
    function: Callable[..., Result], *arguments: Any, or_here: bool = False
) -> Callable[[], Result]:
    """Start a call in the background process, and return a function that waits for its result.

    `function` must be importable and have no side effects. Without the process, it is called when
    its result is asked for. With `or_here`, so is a call that is still queued by then.
    """
    global _process
    call = partial(function, *arguments)
    with _lock:
        if not _is_enabled:
            return call
        _process = _process or _Process()
        answer = _process.queue.submit(_process.call, call)

    def result() -> Result:
        is_taken_back = or_here and answer.cancel()
        return call() if is_taken_back or not answer.result() else answer.result()[0]

    return result

"""A second Python process, for work in pure Python that a thread could not do beside ours.

It imports Great Expectations and matplotlib while this one reads, and then judges and draws. It
is only ever a shortcut: whatever it does not answer, for whatever reason, is done here instead.
Its two pipes lead to this process alone, and it ends as soon as they close.
"""

import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO, Any, TypeVar

Result = TypeVar("Result")
_COMMAND = ("-P", "-c", "from outagebook.second import serve; serve()")
_READY = b"outagebook answers from here on\n"


def _send(pipe: IO[bytes], message: bytes) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


class _Second:
    """Does one call at a time, in the order in which they came. It starts at the first."""

    def __init__(self) -> None:
        self.turns = ThreadPoolExecutor(1)
        self._process: subprocess.Popen[bytes] | None = None
        self._starting, self._is_stopped = threading.Lock(), False

    def ask(self, call: bytes) -> bytes:
        """The answer; none if the call failed or the process is gone."""
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            if (process := self._process or self._start()) and process.stdin and process.stdout:
                _send(process.stdin, call)
                return pickle.load(process.stdout)
        return b""

    def _start(self) -> subprocess.Popen[bytes] | None:
        with self._starting:
            if self._is_stopped:
                return None
            self._process = subprocess.Popen(
                [sys.executable, *_COMMAND],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        # What a site's own start-up code prints is no answer.
        for line in self._process.stdout or ():
            if line.endswith(_READY):
                break
        return self._process

    def stop(self) -> None:
        with self._starting:
            self._is_stopped = True
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()
        self.turns.shutdown()


_second: _Second | None = None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def second_process() -> Iterator[None]:
    """Allow one meanwhile. A program that has loaded the libraries itself would gain nothing."""
    global _second
    if _cores() > 1 and "pandas" not in sys.modules:
        _second = _Second()
    try:
        yield
    finally:
        ending, _second = _second, None
        if ending:
            ending.stop()


def has_second() -> bool:
    return _second is not None


def begin(
    function: Callable[..., Result], *arguments: Any, or_here: bool = False
) -> Callable[[], Result]:
    """Begin a call in the second process, and give a function that waits for its result.

    `function` is found there by its name, and must change nothing. If it fails there it is called
    again here, where its error can be told. If nobody waits, it is never called here. With
    `or_here` it is taken back if its turn has not come by the time that its result is wanted.
    """
    here = partial(function, *arguments)
    if (second := _second) is None:
        return here
    try:
        answer = second.turns.submit(second.ask, pickle.dumps(here, pickle.HIGHEST_PROTOCOL))
    except Exception:  # it cannot be sent
        return here

    def result() -> Result:
        if (or_here and answer.cancel()) or not answer.result():
            return here()
        return pickle.loads(answer.result())

    return result


def _listen(pipe: IO[bytes], calls: "queue.SimpleQueue[bytes]") -> None:
    try:
        while True:
            calls.put(pickle.load(pipe))
    finally:
        os._exit(0)  # the first process has ended, or was killed


def serve() -> None:
    """The life of the second process."""
    asked, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A library's print must not garble an answer. And Windows cannot load one while a thread
    # waits on the standard input.
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    # Ctrl+C reaches both. If this one ended first, the other would begin its work all over.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers.write(_READY)
    answers.flush()
    gc.set_threshold(200_000)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[asked, calls], daemon=True).start()
    while True:
        call, answer = calls.get(), b""
        with suppress(Exception):
            answer = pickle.dumps(pickle.loads(call)(), pickle.HIGHEST_PROTOCOL)
        _send(answers, answer)

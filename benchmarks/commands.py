"""The command in a process of its own, for benchmarks that start and kill many.

Each is forked from one process that has imported the libraries, which would else take most of the
time. That process keeps the environment that the first command saw.
"""

import multiprocessing
import os
import sys
from collections.abc import Sequence
from multiprocessing.process import BaseProcess
from pathlib import Path

KILLED = 99
_CAN_FORK = "forkserver" in multiprocessing.get_all_start_methods()
_CONTEXT = multiprocessing.get_context("forkserver" if _CAN_FORK else "spawn")


def import_once(*more: str) -> None:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    stages = ["outagebook.tasks.validate", "outagebook.tasks.report", "outagebook.tasks.studies"]
    libraries = ["great_expectations", "dvc.repo", "matplotlib.figure"]
    _CONTEXT.set_forkserver_preload([*stages, *libraries, *more])


def _command(arguments: Sequence[str], folder: Path, log: Path, dies_before: str) -> None:
    from outagebook.cli.main import main

    def die(event: str, about: tuple) -> None:
        if event == "os.rename" and Path(about[1]).name == dies_before:
            os._exit(KILLED)  # as in a kill, nothing is cleared up

    if dies_before:
        sys.addaudithook(die)
    os.chdir(folder)
    sys.argv = ["outagebook", *arguments]
    sys.stdout = sys.stderr = log.open("a", buffering=1, encoding="utf-8")
    main()


class Command:
    """`outagebook ARGUMENTS` under way in `folder`.

    It dies just before a finished file or folder takes the name `dies_before`.
    """

    def __init__(self, folder: Path, *arguments: object, dies_before: str = "") -> None:
        self._log = folder.with_name(f"{folder.name}.log")
        self._log.write_bytes(b"")
        given = ([*map(str, arguments)], folder, self._log, dies_before)
        self.process: BaseProcess = _CONTEXT.Process(target=_command, args=given)
        self.process.start()

    @property
    def printed(self) -> str:
        return self._log.read_text("utf-8", "replace")

    def status(self) -> int | None:
        self.process.join()
        return self.process.exitcode

    def kill_after(self, seconds: float) -> None:
        self.process.join(seconds)
        self.process.kill()
        self.process.join()

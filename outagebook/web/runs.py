"""A run on its own thread, and how far it has got."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from outagebook.errors import GateError, OutagebookError
from outagebook.store.files import system_fault
from outagebook.workspace.stage_graph import declared_stages
from outagebook.workspace.versions import Version

log = logging.getLogger(__name__)


class Result(Protocol):
    """What the stages' runner gives."""

    @property
    def version(self) -> Version: ...

    @property
    def is_new(self) -> bool: ...

    @property
    def unchanged(self) -> str: ...


@dataclass
class Step:
    name: str
    status: str = ""
    seconds: float = 0


class Run(logging.Handler):
    """Watches the stages, and hears what the library says between them."""

    def __init__(self, work: Callable[["Run"], Result]) -> None:
        super().__init__(logging.INFO)
        self.steps: list[Step] = []
        self.doing = ""
        self.result: Result | None = None
        self.problem = ""
        self.failed_gate = False
        self.seconds: float | None = None  # once it has ended
        threading.Thread(target=self._do, args=[work], daemon=True).start()

    @property
    def is_going(self) -> bool:
        return self.seconds is None

    @property
    def steps_ahead(self) -> list[str]:
        begun = {step.name for step in self.steps}
        return [
            name for name in dict.fromkeys(["settings", *declared_stages()]) if name not in begun
        ]

    def begin(self, name: str) -> None:
        self.steps, self.doing = [*self.steps, Step(name)], ""

    def end(self, name: str, status: str, seconds: float) -> None:
        self.steps[-1] = Step(name, status, seconds)

    def emit(self, record: logging.LogRecord) -> None:
        self.doing = record.getMessage()

    def _do(self, work: Callable[["Run"], Result]) -> None:
        started, library = time.monotonic(), logging.getLogger("outagebook")
        library.addHandler(self)
        try:
            self.result = work(self)
        except OutagebookError as error:
            self.problem, self.failed_gate = str(error), isinstance(error, GateError)
        except OSError as error:
            self.problem = system_fault(error)
        except Exception as error:
            log.exception("the run failed")
            self.problem = f"A fault in outagebook itself: {error!r}. The terminal has the details."
        finally:
            library.removeHandler(self)
            self.seconds = time.monotonic() - started

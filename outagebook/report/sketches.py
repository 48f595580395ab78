"""Charts that are yet to be drawn, and keeping those that were.

A chart is kept by its function's code and by all of its arguments. It is given nothing else, so
a kept chart cannot be stale.
"""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import TypeVar

import numpy as np
import pandas as pd

from outagebook import second
from outagebook.report.style import Chart, Tip
from outagebook.workspace.files import digest, read_json
from outagebook.workspace.fingerprint import code_fingerprint
from outagebook.workspace.shelf import Shelf

_Block = TypeVar("_Block")
_FILE = "chart.json"


def _spelt_out(value: object) -> object:
    """All that a function could read from the value, as JSON. Other kinds are refused."""
    if isinstance(value, pd.DataFrame):
        return ["table", _spelt_out(value.index), [_spelt_out(own) for _, own in value.items()]]
    if isinstance(value, pd.Series | pd.Index):
        about = [value.name, str(value.dtype), repr(value.tolist())]
        if isinstance(value.dtype, pd.CategoricalDtype):
            about += [_spelt_out(value.dtype.categories), value.dtype.ordered]
        return [*about, isinstance(value, pd.Series) and repr(value.index.tolist())]
    if isinstance(value, dict | list | tuple):
        items = value.items() if isinstance(value, dict) else value
        return [type(value).__name__, *map(_spelt_out, items)]
    if value is None or isinstance(value, str | int | float | np.number | np.bool):
        return repr(value)
    raise TypeError(f"A chart cannot be kept by a {type(value).__name__}.")


@dataclass(frozen=True, eq=False)
class Sketch:
    """A chart's function and arguments. The function may find that there is nothing to draw."""

    function: Callable[..., Chart | None]
    arguments: tuple[object, ...]

    @cached_property
    def key(self) -> str:
        module, name = self.function.__module__, self.function.__qualname__
        return digest([module, name, code_fingerprint(module), _spelt_out(self.arguments)])

    def draw(self) -> Chart | None:
        return self.function(*self.arguments)


def sketch(function: Callable[..., Chart | None], *arguments: object) -> Sketch:
    if not isinstance(function, FunctionType) or "<" in function.__qualname__:
        raise TypeError("Only a module's own function is sure to read nothing but its arguments.")
    return Sketch(function, arguments)


@dataclass(frozen=True)
class Easel:
    """Turns the sketches among a page's blocks into charts, drawing only those not on the shelf."""

    shelf: Shelf
    _begun: dict[str, Callable[[], Chart | None]] = field(default_factory=dict)
    _used: list[Path] = field(default_factory=list)

    def begin(self, blocks: Iterable[object]) -> None:
        for block in blocks:
            if isinstance(block, Sketch) and not self.shelf.has(block.key):
                self._begun[block.key] = second.begin(block.function, *block.arguments)

    def _chart(self, wanted: Sketch) -> Chart | None:
        def make(folder: Path) -> None:
            chart = self._begun.get(wanted.key, wanted.draw)()
            (folder / _FILE).write_bytes(json.dumps(chart and asdict(chart)).encode())

        self._used.append(folder := self.shelf.get(wanted.key, make))
        if (stored := read_json(folder / _FILE)) is None:
            return None
        return replace(Chart(**stored), tips=[Tip(**tip) for tip in stored["tips"]])

    def finished(self, blocks: Iterable[_Block]) -> list[_Block | Chart]:
        done = [self._chart(block) if isinstance(block, Sketch) else block for block in blocks]
        return [block for block in done if block is not None]

    def clear_away(self) -> None:
        """Drop the kept charts that this page did not have."""
        self.shelf.keep_only(self._used)

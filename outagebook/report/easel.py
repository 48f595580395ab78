"""Turning the sketches among a page's blocks into charts, drawing only those that are not kept."""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from outagebook import second
from outagebook.report.facts import Block, Fold, fold
from outagebook.report.sketches import Drawn, Sketch
from outagebook.report.style import Chart, Tip
from outagebook.workspace.files import read_json
from outagebook.workspace.shelf import Shelf

_FILE = "charts.json"


@dataclass(frozen=True)
class Easel:
    shelf: Shelf
    _begun: dict[str, Callable[[], Drawn]] = field(default_factory=dict)

    def begin(self, blocks: Iterable[Block], or_here: bool = False) -> None:
        for block in blocks:
            if isinstance(block, Fold):
                # A study's drawings are many, and worth importing matplotlib here as well.
                self.begin(block.blocks, or_here=True)
            elif isinstance(block, Sketch) and not self.shelf.has(block.key):
                self._begun[block.key] = second.begin(
                    block.function, *block.arguments, or_here=or_here
                )

    def _charts(self, wanted: Sketch) -> list[Chart]:
        def make(folder: Path) -> None:
            drawn = self._begun.get(wanted.key, wanted.draw)()
            charts = [drawn] if isinstance(drawn, Chart) else drawn or []
            (folder / _FILE).write_bytes(json.dumps([*map(asdict, charts)]).encode())

        folder = self.shelf.get(wanted.key, make)
        return [
            replace(Chart(**stored), tips=[Tip(**tip) for tip in stored["tips"]])
            for stored in read_json(folder / _FILE)
        ]

    def finished(self, blocks: Iterable[Block]) -> list[Block]:
        done: list[Block] = []
        for block in blocks:
            if isinstance(block, Fold):
                inside = self.finished(block.blocks)
                block = replace(block, title=block.title or fold(inside).title, blocks=inside)
            done += self._charts(block) if isinstance(block, Sketch) else [block]
        return done

    def clear_away(self) -> None:
        """Drop the kept charts that this page did not have."""
        self.shelf.keep_only(self.shelf.used)

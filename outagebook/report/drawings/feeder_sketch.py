"""A single-line diagram of feeders as geometry. A point is x + iy, in typographic points."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from outagebook.report.drawings.bars import clipped
from outagebook.report.drawings.labels import text_size
from outagebook.studies.feeders.network import JOINT
from outagebook.studies.feeders.result import LoadJson, NetworkJson, SectionJson, TieJson

RIGHT, UP, LEFT, DOWN = 1 + 0j, 1j, -1 + 0j, -1j
SYMBOL_PT, FONT_PT = 12.0, 7.0
_NAME_LENGTH = 22
_TRANSFORMER_WORDS = ("tr", "xf", "тр")


class Label(NamedTuple):
    """Text beside a point, on the first of its `sides` that is free."""

    text: str
    at: complex
    sides: Sequence[complex]
    about: str  # load, section or node
    gap_pt: float = 4.0


class Mark(NamedTuple):
    """A symbol. `device` is the name of the switch or tie that it stands for."""

    kind: str
    at: complex
    way: complex
    device: str = ""
    remote: bool = False


@dataclass
class Sketch:
    sections: dict[str, tuple[complex, complex]] = field(default_factory=dict)
    wires: list[Sequence[complex]] = field(default_factory=list)
    ties: list[Sequence[complex]] = field(default_factory=list)
    busbars: list[tuple[complex, complex]] = field(default_factory=list)
    dots: list[complex] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


def short(name: str) -> str:
    return clipped(" ".join(name.split()), _NAME_LENGTH)


def label_size(text: str) -> complex:
    return text_size(text, FONT_PT)


class Sketcher:
    """What stands at each node and on each section of one picture, and how it is drawn."""

    def __init__(self, data: NetworkJson, sections: Sequence[SectionJson]) -> None:
        self.sketch = Sketch()
        self.leaving: dict[str, list[SectionJson]] = defaultdict(list)
        for row in sections:
            self.leaving[row["near"]].append(row)
        self.sources = [node for node in data["sources"] if node in self.leaving]
        self.nodes = [*self.sources, *(row["far"] for row in sections)]
        self.loads: dict[str, list[LoadJson]] = defaultdict(list)
        for load in data["loads"]:
            self.loads[load["node"]].append(load)
        self.ties: dict[str, list[TieJson]] = defaultdict(list)
        for tie in data["ties"]:
            for node in tie["ends"]:
                self.ties[node].append(tie)
        self.switches = defaultdict(list)
        for switch in data["switches"]:
            self.switches[switch["section"], switch["at_node"]].append(switch)
        drawn = {row["name"] for row in sections}
        self.undrawn: dict[str, int] = defaultdict(int)
        for row in data["sections"]:
            self.undrawn[row["near"]] += row["name"] not in drawn

    def is_transformer(self, row: SectionJson) -> bool:
        words = row["type"].casefold().replace("_", " ").replace("-", " ").split()
        return not row["per_km"] and any(word.startswith(_TRANSFORMER_WORDS) for word in words)

    def devices(self, row: SectionJson, node: str) -> list[Mark]:
        """The symbols at one end of a section, not yet placed; one of each kind."""
        found = self.switches[row["name"], node]
        marks = {s["kind"]: Mark(s["kind"], 0, 0, s["name"], s["remote"]) for s in found}
        return list(marks.values())

    def room_pt(self, row: SectionJson) -> float:
        """The length that a section's symbols need."""
        count = len(self.devices(row, row["near"])) + len(self.devices(row, row["far"]))
        return 12 + (SYMBOL_PT + 2) * (count + self.is_transformer(row))

    def add_section(self, row: SectionJson, near: complex, far: complex) -> None:
        length = abs(far - near)
        way = (far - near) / length if length else DOWN
        self.sketch.sections[row["name"]] = (near, far)
        free = []
        for node, end, inward in ((row["near"], near, way), (row["far"], far, -way)):
            marks = self.devices(row, node)
            for count, mark in enumerate(marks):
                at = end + inward * min(13 + (SYMBOL_PT + 2) * count, length * 0.45)
                self.sketch.marks.append(mark._replace(at=at, way=way))
            free.append(end + inward * (SYMBOL_PT + 2) * len(marks))
        if self.is_transformer(row):
            self.sketch.marks.append(Mark("transformer", sum(free) / 2, way))
        if row["type"] != JOINT:
            sides = (UP, DOWN) if abs(way.real) > abs(way.imag) else (LEFT, RIGHT)
            ends = (row["near"], row["far"])
            is_remote = any(mark.remote for node in ends for mark in self.devices(row, node))
            gap_pt = 5.5 if sides[0] == UP else 12 if is_remote else 6
            label = Label(short(row["name"]), (near + far) / 2, sides, "section", gap_pt)
            self.sketch.labels.append(label)

    def add_source(self, node: str, at: complex) -> None:
        centre = at + 22 * UP
        self.sketch.wires.append((at, centre))
        self.sketch.marks.append(Mark("source", centre, DOWN))
        self.sketch.labels.append(Label(short(node), centre, (RIGHT, LEFT, UP), "load", 9))

    def load_text(self, node: str) -> str:
        return f"{short(node)}\n{self.loads[node][0]['outage_h_per_year']:.3g} h"

    def add_load(self, node: str, at: complex, way: complex) -> None:
        self.sketch.marks.append(Mark("load", at + way * SYMBOL_PT / 2, way))
        sides = (way, way * UP, way * DOWN)
        self.sketch.labels.append(
            Label(self.load_text(node), at + way * SYMBOL_PT, sides, "load", 2)
        )

    def add_tie(self, tie: TieJson, path: Sequence[complex], text: str) -> None:
        """Draw a tie along a path, with its symbol on the middle stretch."""
        start, end = path[len(path) // 2 - 1], path[len(path) // 2]
        way = (end - start) / abs(end - start) if end != start else RIGHT
        way = way if way.real >= 0 else -way  # so that the blade opens upwards
        self.sketch.ties.append(path)
        self.sketch.marks.append(
            Mark("open tie", (start + end) / 2, way, tie["name"], tie["remote"])
        )
        if text:
            sides = (DOWN, UP, RIGHT, LEFT)
            self.sketch.labels.append(Label(text, (start + end) / 2, sides, "section", 6))

    def add_tie_stub(self, tie: TieJson, node: str, at: complex, way: complex) -> None:
        """Draw a tie's start only, with the name of its other end."""
        end = at + 30 * way
        self.add_tie(tie, (at, end), "")
        other = next(name for name in tie["ends"] if name != node)
        label = Label(f"{tie_name(tie)}to {short(other)}", end, (way, UP, DOWN), "section", 2)
        self.sketch.labels.append(label)


def tie_name(tie: TieJson) -> str:
    """A line with the tie's name, unless it was named after its ends."""
    return "" if all(node in tie["name"] for node in tie["ends"]) else f"{short(tie['name'])}\n"

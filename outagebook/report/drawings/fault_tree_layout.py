"""Cutting a fault tree into parts that fit the page's width, and those into sheets.

The inputs of a gate stand in columns below it. Each opened gate has columns of its own, and the
other inputs hang one below the other, which keeps the tree narrow.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil
from string import ascii_uppercase

from outagebook.studies.faulttree.result import NodeJson, TreeJson

COLUMNS = 6
GATE_ROWS = 1.75  # from a gate's box to those of its inputs, counted in rows of events
_SHEET_ROWS, _PART_ROWS, _SHEETS = 24, 14, 3
_STALK = 5
_TOP_INPUTS, _INPUTS = 26, 10  # the most that are drawn of a part's top gate, and of another


@dataclass(eq=False)
class Box:
    """One appearance of a gate or event.

    Attributes
    ----------
    inputs : of an opened gate. `more` are left out.
    letter : ties the appearances of a gate to the one that is opened.
    stalk : the most inputs that hang in one column.
    """

    item: NodeJson
    inputs: list["Box"] = field(default_factory=list)
    more: int = 0
    letter: str = ""
    stalk: int = _STALK

    @property
    def columns(self) -> list[list["Box"]]:
        """Each is one opened gate, or a stalk."""
        closed = [box for box in self.inputs if not box.inputs]
        length = ceil(len(closed) / ceil(len(closed) / self.stalk)) if closed else 1
        stalks = [closed[at : at + length] for at in range(0, len(closed), length)]
        found = [*([box] for box in self.inputs if box.inputs), *stalks]
        return sorted(found, key=lambda column: self.inputs.index(column[0]))

    @property
    def width(self) -> int:
        return sum(column[0].width for column in self.columns) or 1

    @property
    def rows(self) -> float:
        below = [sum(box.rows for box in column) for column in self.columns]
        return GATE_ROWS + max(below) + 0.3 * bool(self.more) if below else 1

    def all(self) -> Iterator["Box"]:
        yield self
        for box in self.inputs:
            yield from box.all()


def title_of(item: NodeJson) -> str:
    return item["label"] or item["name"]


def lay_out(tree: TreeJson) -> list[list[Box]]:
    """The parts on each sheet, from the top. A gate is opened once at most."""
    items = {item["name"]: item for item in (*tree["gates"], *tree["events"])}
    sheets: list[list[Box]] = [[]]
    opened: set[str] = set()
    waiting = [items[tree["top"]]]
    while waiting:
        part = _part(waiting[0], items, opened)
        if sum(max(b.rows for b in cache) for cache in shelves([*sheets[-1], part])) > _SHEET_ROWS:
            if len(sheets) == _SHEETS:
                break
            sheets.append([])
        sheets[-1].append(part)
        opened |= {box.item["name"] for box in part.all() if box.inputs}
        gates = [*waiting[1:], *(box.item for box in part.all() if box.item.get("inputs"))]
        waiting = _likeliest([gate for gate in gates if gate["name"] not in opened])
    if len(sheets[0]) == 1:
        _spread(sheets[0][0])
    _give_letters([box for sheet in sheets for part in sheet for box in part.all()])
    return sheets


def shelves(parts: Sequence[Box]) -> list[list[Box]]:
    """Parts side by side, each on the first shelf that has room."""
    found: list[list[Box]] = []
    for part in parts:
        free = [cache for cache in found if sum(b.width for b in cache) + part.width <= COLUMNS]
        if free:
            free[0].append(part)
        else:
            found.append([part])
    return found


def _spread(root: Box) -> None:
    """Stand inputs side by side, from the top down, as far as there is room."""
    for box in root.all():
        box.stalk = 1
        if root.width > COLUMNS:
            box.stalk = _STALK


def _likeliest(items: Sequence[NodeJson]) -> list[NodeJson]:
    return sorted(items, key=lambda item: -(item["probability"] or 0))


def _part(top: NodeJson, items: Mapping[str, NodeJson], elsewhere: set[str]) -> Box:
    """Open gates breadth first while they fit."""
    root, opened = Box(top), set(elsewhere)
    boxes = [root]
    for box in boxes:
        if box.item["name"] in opened:
            continue
        inputs = _likeliest([items[name] for name in box.item.get("inputs", [])])
        most = _TOP_INPUTS if box is root else _INPUTS
        shown = inputs if len(inputs) <= most else inputs[: most - 1]
        box.inputs, box.more = [Box(item) for item in shown], len(inputs) - len(shown)
        if root.width > COLUMNS or root.rows > _PART_ROWS:
            box.inputs, box.more = [], 0
        else:
            opened.add(box.item["name"])
            boxes += box.inputs
    return root


def _give_letters(boxes: Sequence[Box]) -> None:
    seen = Counter(box.item["name"] for box in boxes)
    names = [box.item["name"] for box in boxes if box.inputs and seen[box.item["name"]] > 1]
    letters = {n: f"{ascii_uppercase[at % 26]}{at // 26 or ''}" for at, n in enumerate(names)}
    for box in boxes:
        box.letter = letters.get(box.item["name"], "")

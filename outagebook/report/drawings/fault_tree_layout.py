"""Lay out a fault tree: split it into subtrees that fit the page's width, on a few pages.

The inputs of a gate stand in columns below it. Each expanded gate has its own columns, and the
other inputs are stacked one below the other, which keeps the tree narrow.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil
from string import ascii_uppercase

from outagebook.studies.faulttree.result import NodeJson, TreeJson

COLUMNS = 6
GATE_ROWS = 1.75  # from a gate's box to those of its inputs, counted in rows of events
_PAGE_ROWS, _SUBTREE_ROWS, _MAX_PAGES = 24, 14, 3
_STACK_HEIGHT = 5
_MAX_TOP_INPUTS, _MAX_INPUTS = 26, 10  # drawn of a subtree's top gate, and of any other


@dataclass(eq=False)
class Box:
    """One appearance of a gate or event in the drawing.

    Attributes
    ----------
    inputs : list of Box
        Those drawn, if the gate is expanded here. `more` are left out.
    letter : str
        The transfer mark that links a gate's appearances to the expanded one.
    stack_height : int
        The most inputs in one column.
    """

    item: NodeJson
    inputs: list["Box"] = field(default_factory=list)
    more: int = 0
    letter: str = ""
    stack_height: int = _STACK_HEIGHT

    @property
    def columns(self) -> list[list["Box"]]:
        """The inputs by column. A column is one expanded gate, or a stack of other inputs."""
        leaves = [box for box in self.inputs if not box.inputs]
        length = ceil(len(leaves) / ceil(len(leaves) / self.stack_height)) if leaves else 1
        stacks = [leaves[at : at + length] for at in range(0, len(leaves), length)]
        found = [*([box] for box in self.inputs if box.inputs), *stacks]
        return sorted(found, key=lambda column: self.inputs.index(column[0]))

    @property
    def width(self) -> int:
        return sum(column[0].width for column in self.columns) or 1

    @property
    def rows(self) -> float:
        below = [sum(box.rows for box in column) for column in self.columns]
        return GATE_ROWS + max(below) + 0.3 * bool(self.more) if below else 1

    def all(self) -> Iterator["Box"]:
        """Yield this box and all below it."""
        yield self
        for box in self.inputs:
            yield from box.all()


def title_of(item: NodeJson) -> str:
    return item["label"] or item["name"]


def lay_out(tree: TreeJson) -> list[list[Box]]:
    """Return the subtrees on each page, from the top. No gate is expanded twice."""
    items = {item["name"]: item for item in (*tree["gates"], *tree["events"])}
    pages: list[list[Box]] = [[]]
    expanded: set[str] = set()
    waiting = [items[tree["top"]]]
    while waiting:
        subtree = _subtree(waiting[0], items, expanded)
        if sum(max(b.rows for b in row) for row in pack_rows([*pages[-1], subtree])) > _PAGE_ROWS:
            if len(pages) == _MAX_PAGES:
                break
            pages.append([])
        pages[-1].append(subtree)
        expanded |= {box.item["name"] for box in subtree.all() if box.inputs}
        gates = [*waiting[1:], *(box.item for box in subtree.all() if box.item.get("inputs"))]
        waiting = _by_probability([gate for gate in gates if gate["name"] not in expanded])
    if len(pages[0]) == 1:
        _unstack(pages[0][0])
    _assign_transfer_letters([box for page in pages for subtree in page for box in subtree.all()])
    return pages


def pack_rows(subtrees: Sequence[Box]) -> list[list[Box]]:
    """Arrange subtrees in rows, each in the first row that is wide enough for it."""
    found: list[list[Box]] = []
    for subtree in subtrees:
        free = [row for row in found if sum(b.width for b in row) + subtree.width <= COLUMNS]
        if free:
            free[0].append(subtree)
        else:
            found.append([subtree])
    return found


def _unstack(root: Box) -> None:
    """Put inputs side by side instead of stacking them, wherever the width allows."""
    for box in root.all():
        box.stack_height = 1
        if root.width > COLUMNS:
            box.stack_height = _STACK_HEIGHT


def _by_probability(items: Sequence[NodeJson]) -> list[NodeJson]:
    return sorted(items, key=lambda item: -(item["probability"] or 0))


def _subtree(top: NodeJson, items: Mapping[str, NodeJson], already_expanded: set[str]) -> Box:
    """Return the subtree under `top`, with gates expanded breadth first while they fit."""
    root, expanded = Box(top), set(already_expanded)
    boxes = [root]
    for box in boxes:
        if box.item["name"] in expanded:
            continue
        inputs = _by_probability([items[name] for name in box.item.get("inputs", [])])
        most = _MAX_TOP_INPUTS if box is root else _MAX_INPUTS
        shown = inputs if len(inputs) <= most else inputs[: most - 1]
        box.inputs, box.more = [Box(item) for item in shown], len(inputs) - len(shown)
        if root.width > COLUMNS or root.rows > _SUBTREE_ROWS:
            box.inputs, box.more = [], 0
        else:
            expanded.add(box.item["name"])
            boxes += box.inputs
    return root


def _assign_transfer_letters(boxes: Sequence[Box]) -> None:
    seen = Counter(box.item["name"] for box in boxes)
    names = [box.item["name"] for box in boxes if box.inputs and seen[box.item["name"]] > 1]
    letters = {n: f"{ascii_uppercase[at % 26]}{at // 26 or ''}" for at, n in enumerate(names)}
    for box in boxes:
        box.letter = letters.get(box.item["name"], "")

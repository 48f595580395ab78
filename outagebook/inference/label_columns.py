"""Counting the values of label columns, and suggesting a setting for rows with some values."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from outagebook.archive.status import PLANNED
from outagebook.findings import Value
from outagebook.inference.evidence import Evidence, Suggestion
from outagebook.inference.words import Vocabulary
from outagebook.reading.cells.text import fold

FEW_KINDS = 12
WORTH_ASKING = 0.02  # of the rows
_FEW_VALUES = 60


@dataclass(frozen=True)
class Labels:
    """A column of labels, with the count of each among the rows in doubt."""

    name: str
    header: str
    counts: dict[str, int]
    every: Sequence[str]

    def those(self, test: Callable[[str], bool]) -> list[str]:
        return sorted(filter(test, self.counts), key=lambda value: (-self.counts[value], value))

    def share(self, values: Sequence[str]) -> float:
        return sum(self.counts[value] for value in values) / max(sum(self.counts.values()), 1)

    @property
    def is_free_text(self) -> bool:
        return len(self.every) > _FEW_VALUES

    def answering(self, words: Vocabulary, answer: str) -> list[str]:
        """The cells that give this answer, if the column has nothing but yes and no."""
        asks = len(self.every) > 1 or words.is_only(
            self.header, "planned", "unplanned", "cancelled"
        )
        if asks and all(words.is_exactly(value, "yes", "no") for value in self.every):
            return self.those(lambda value: words.is_exactly(value, answer))
        return []


@dataclass(frozen=True)
class Marked:
    """Some values of a column. `rule` tells the question on them from others on that column."""

    values: list[str]
    sure: bool
    rule: str = ""


def labels_of(evidence: Evidence, name: str, unplanned: bool = False) -> Labels:
    """The rows in doubt are all, or the `unplanned` ones."""
    every, counts = evidence.label_counts(name), evidence.label_counts(name, unplanned=unplanned)
    return Labels(name, evidence.header(name), counts, list(every))


def label_columns(evidence: Evidence, unplanned: bool = False) -> Iterator[Labels]:
    # A column of kinds comes first: its few values will still serve when new causes appear.
    kinds = [
        name for name, header in evidence.headers.items() if evidence.words.has(header, "kind")
    ]
    for name in dict.fromkeys([*kinds, "cause", *evidence.headers]):
        if evidence.has_labels(name):
            yield labels_of(evidence, name, unplanned)


def _patterns(values: Sequence[str], every: Sequence[str]) -> list[Value]:
    """The values; many that begin or end alike as one pattern, if that takes in no other."""
    written: list[Value] = []
    left, others = dict.fromkeys(values), "\n".join(map(fold, set(every) - set(values)))
    for pattern, words in (("{}*", slice(2)), ("*{}", slice(-2, None)), ("{}*", slice(1))):
        alike = defaultdict(list)
        for value in left:
            alike[" ".join(value.split()[words])].append(value)
        for shared, members in sorted(alike.items(), key=lambda item: -len(item[1]))[:_FEW_VALUES]:
            if len(members) > (2 if " " in shared else FEW_KINDS) and fold(shared) not in others:
                written.append(pattern.format(shared))
                for value in members:
                    del left[value]
    return [*written, *left]


def marked_suggestion(
    evidence: Evidence, code: str, key: str, column: Labels, marked: Marked
) -> Suggestion:
    """`key` is the setting that a yes puts the values under."""
    values = marked.values
    rows = evidence.records_labelled(column.name, values)
    if key == "planned_when":
        rows = rows[rows["status"] != PLANNED]
    setting = {key: {column.header: _patterns(values, column.every)}}
    about: dict[str, Value] = {"header": column.header, "values": values[:20]}
    about["topic"] = f"{column.header} {marked.rule}"
    return evidence.suggestion(code, rows, setting, marked.sure, **about)

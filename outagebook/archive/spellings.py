"""One spelling for each label of the archive, settled from the labels' counts alone."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from outagebook.archive.look_alikes import look_alikes
from outagebook.archive.options import ReadOptions
from outagebook.archive.record_columns import stated_columns
from outagebook.reading.cells.text import commonest_spellings, counts_by_label, relabel
from outagebook.reading.columns import is_labels

# By column, how often each label occurs. One whose records have all been set aside has 0.
LabelCounts = Mapping[str, Mapping[str, int]]
# By column, the labels that change, and what they become.
Respelling = dict[str, dict[str, str]]


@dataclass(frozen=True)
class Spellings:
    """`by_source` is what changes in each source, and `labels` are each column's after that."""

    by_source: dict[str, Respelling]
    labels: dict[str, list[str]]


def label_counts(records: pd.DataFrame) -> LabelCounts:
    columns = {name: records[name] for name in stated_columns(records)}
    return {
        name: dict.fromkeys(column.cat.categories.tolist(), 0) | counts_by_label(column)
        for name, column in columns.items()
        if is_labels(column)
    }


def summed(counts: Iterable[LabelCounts], less: Iterable[LabelCounts] = ()) -> LabelCounts:
    total: dict[str, Counter[str]] = defaultdict(Counter)
    for change, many in ((Counter.update, counts), (Counter.subtract, less)):
        for own in many:
            for column, labels in own.items():
                change(total[column], labels)
    return total


def _counts_after(counts: Mapping[str, int], new: Mapping[str, str]) -> Counter[str]:
    after: Counter[str] = Counter()
    for label, records in counts.items():
        after[new[label]] += records
    return after


def _within_source(
    column: str, counts: Mapping[str, int], options: ReadOptions, renamed: Mapping[str, str]
) -> dict[str, str]:
    merges = options.merge_look_alikes and column in {"asset", "cause"}
    usual, today = look_alikes(counts) if merges else {}, renamed if column == "asset" else {}
    merged = {label: usual.get(label, label) for label in counts}
    return {label: today.get(name, name) for label, name in merged.items()}


def settle_spellings(
    counts: Mapping[str, LabelCounts],
    sources: Mapping[str, ReadOptions],
    renamed: Mapping[str, str],
) -> Spellings:
    """Look-alikes are merged where a source asks for it, and assets take today's names. Causes and
    factors that differ only in case or spacing become one, across all the sources."""
    names = {
        (source, column): _within_source(column, labels, sources[source], renamed)
        for source, own in counts.items()
        for column, labels in own.items()
    }
    totals = summed(
        {column: _counts_after(counts[source][column], new)}
        for (source, column), new in names.items()
        if column != "asset"
    )
    common = {column: commonest_spellings(labels) for column, labels in totals.items()}
    by_source: dict[str, Respelling] = {source: {} for source in counts}
    for (source, column), new in names.items():
        final = {old: common.get(column, {}).get(name, name) for old, name in new.items()}
        if changed := {old: name for old, name in final.items() if name != old}:
            by_source[source][column] = changed
    labels = {column: sorted(set(own.values()) - {""}) for column, own in common.items()}
    return Spellings(by_source, labels)


def respelt(records: pd.DataFrame, respelling: Respelling) -> pd.DataFrame:
    def column(name: str) -> pd.Categorical:
        return relabel(records[name], lambda label: respelling[name].get(label, label))

    return records.assign(**{name: column(name) for name in respelling})


def with_one_spelling(table: pd.DataFrame) -> pd.DataFrame:
    """A table that stands alone, such as the register."""
    counts = {name: own for name, own in label_counts(table).items() if name != "asset"}
    return respelt(table, {name: commonest_spellings(own) for name, own in counts.items()})

"""Keeping the totals and subtotals of customers served from being added to their parts."""

from collections import Counter
from collections.abc import Collection

import numpy as np
import pandas as pd

from outagebook.archive import table_words as words
from outagebook.archive.row_filters import same_value
from outagebook.archive.totals import (
    counted_again,
    is_near,
    lone_totals,
    named_totals,
    totals_by_name,
    totals_by_order,
)
from outagebook.findings import Finding, note
from outagebook.indices.served_sheets import Grouping

_DATES_LOOKED_AT = 6
# A company's total is often counted apart from its regions, on another day.
_WHOLE_SHARE, _NAMED_WHOLE_SHARE = 0.02, 0.2


def _sums_by_date(counts: pd.DataFrame, level: str) -> list[pd.Series]:
    """Return the customers under each name of a column, in the file's order, on a few dates."""
    counts = counts[(counts[level] != "") & counts["customers"].notna()]
    if level == "group":  # a group's own count stands for its feeders and classes
        detail = (counts["asset"] != "").astype(int) + (counts["class"] != "")
        keys = [counts[key] for key in ("group", "year", "month")]
        counts = counts[detail == detail.groupby(keys, dropna=False).transform("min")]
    date = counts.groupby(["year", "month"], dropna=False).ngroup()
    picked = np.unique(np.linspace(0, date.max(), _DATES_LOOKED_AT if len(date) else 0).round())
    return [counts[date == at].groupby(level, sort=False)["customers"].sum() for at in picked]


def _counted_twice(sums: pd.Series, grouping: Grouping) -> list[str]:
    """Return the subtotals; or their parts, if the records name the subtotals and not those."""
    is_named = named_totals(sums.index.tolist(), sums.to_numpy())
    twice = [name for name in sums.index[is_named] if not grouping.found_in([name])]
    names, values = sums.index[~is_named], sums.to_numpy()[~is_named]
    found = totals_by_name(names.tolist(), values)
    for first, stop in [(0, None), (1, None), (0, -1)]:  # a grand total may stand at either end
        by_order = totals_by_order(values[first:stop]).items()
        found = found or {at + first: [part + first for part in parts] for at, parts in by_order}
    if not found:  # the sum of all the others is left to `_whole_system`
        found = {at: rows for at, rows in lone_totals(values).items() if len(rows) < len(names) - 1}
    shapes = names.str.replace(r"\d+", "", regex=True)
    for at, parts in found.items():
        if shapes[at] in shapes[parts]:
            continue  # F3 beside F1 and F2 is one more feeder
        if not grouping.found_in([names[at]]):
            twice.append(names[at])
        elif not grouping.found_in(names[parts]):
            twice += names[parts].tolist()
    return twice


def _on_most_dates(dated: list[pd.Series], found: list[list[str]]) -> list[str]:
    """Return the names that were found on most of the dates on which they have a count."""
    times = Counter(name for names in found for name in set(names))
    return [n for n in sorted(times) if 2 * times[n] > sum(n in sums.index for sums in dated)]


def _whole_system(counts: pd.DataFrame, grouping: Grouping) -> list[str]:
    """Return a group that no record has and that is the sum of the others, if there is one.

    Without `indices.by` the records cannot tell, and the checks of plausibility ask.
    """
    dated = _sums_by_date(counts, "group") if grouping.by else []
    share = _WHOLE_SHARE if grouping.found_in(counts["group"].unique()) else 0

    def largest(sums: pd.Series) -> list[str]:
        is_sum = len(sums) > 2 and is_near(sums.max(), sums.sum() - sums.max(), share)
        return [str(sums.idxmax())] if is_sum else []

    return [n for n in _on_most_dates(dated, [*map(largest, dated)]) if not grouping.found_in([n])]


def _as_system(counts: pd.DataFrame, names: Collection[str]) -> pd.DataFrame:
    """Make the counts of these groups the whole system's, where it has none of its own."""
    is_whole = counts["group"].isin(names)
    if (counts["group"] == "").any():
        return counts[~is_whole]
    asset = counts["asset"].mask(is_whole & (counts["asset"] == counts["group"]), "")
    return counts.assign(group=counts["group"].mask(is_whole, ""), asset=asset)


def without_totals(
    counts: pd.DataFrame, grouping: Grouping, named: Collection[str]
) -> tuple[pd.DataFrame, list[Finding]]:
    """Drop subtotals, and make a grand total the system's count. `named` are known to be sums."""
    wanted, dropped = set(map(same_value, named)), list[str]()
    for level in ("class", "asset", "group"):
        if (counts[level] == (counts["group"] if level == "asset" else "")).all():
            continue
        given = [name for name in counts[level].unique() if name and same_value(name) in wanted]
        dated = _sums_by_date(counts[~counts[level].isin(given)], level)
        known = grouping if level == "group" else Grouping()
        twice = _on_most_dates(dated, [_counted_twice(sums, known) for sums in dated])
        if level == "class":
            again = [[*sums.index[counted_again([*sums.index], sums.to_numpy())]] for sums in dated]
            twice += _on_most_dates(dated, again)
        twice += [name for name in counts[level].unique() if words.has(name, words.OF_WHICH)]
        if level == "group":
            rest = counts[~counts[level].isin([*given, *twice])]
            parts = rest["customers"][rest["group"] != ""].sum()
            sums = counts[counts[level].isin(given)].groupby(level)["customers"].sum()
            whole = [n for n, total in sums.items() if is_near(total, parts, _NAMED_WHOLE_SHARE)]
            whole = whole[:1] or _whole_system(rest, grouping)
            counts, dropped = _as_system(counts, whole), dropped + whole
        counts = counts[~counts[level].isin([*given, *twice])]
        dropped += twice
    return counts, [note("served.totals", names=dropped[:20])] if dropped else []

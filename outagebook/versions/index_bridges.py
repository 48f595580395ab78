"""Bridges between the customer indices of two rules or two versions, as plain JSON values."""

from dataclasses import replace

import numpy as np
import pandas as pd

from outagebook.analysis.groups import ALL
from outagebook.indices.bridge import Step, bridge
from outagebook.indices.contributions import FIGURES
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.parts import column_named
from outagebook.report.comparison import IndexBridge, IndexStep, Row
from outagebook.store.tables import as_rows, plain_value
from outagebook.versions.index_rows import (
    PART,
    Asked,
    book_of,
    index_settings,
    ledger_of,
    with_year,
)
from outagebook.versions.published import PublishedVersion

_MOST_YEARS = 5


def _figures(values: np.ndarray) -> Row:
    return dict(zip(FIGURES, map(plain_value, values), strict=True))


def _step(step: Step, limit: int | None) -> IndexStep:
    largest = step.rows.sort_values("saidi_min", key=abs, ascending=False, kind="stable")
    return {
        "code": step.code,
        "text": step.text,
        "records": len(step.rows),
        "change": _figures(step.change),
        "rows": as_rows(largest[[*PART, *FIGURES]][:limit]),
    }


def _bridge(
    names: tuple[str, str],
    books: tuple[Interruptions, Interruptions],
    asked: tuple[Asked, Asked],
    limit: int | None,
) -> IndexBridge:
    old, new = (ledger_of(*side) for side in zip(books, names, asked, strict=True))
    named = [column_named(books[1].parts, name, "rules") for name in new.columns]
    found = bridge(old, new, None if books[0] is books[1] else named)
    return {
        "of": asked[1].text,
        "ends": [
            f"{name}, rule {own.rule.name}" for name, own in zip(names, (old, new), strict=True)
        ],
        "old": _figures(found.old),
        "new": _figures(found.new),
        "steps": [_step(step, limit) for step in found.steps],
    }


def index_bridge(
    old: PublishedVersion,
    new: PublishedVersion,
    asked: Asked,
    rules: tuple[str | None, str | None],
    limit: int | None,
) -> IndexBridge:
    """No rule means a version's first. No year means the latest of the old version."""
    before = book_of(old, new)
    after = before if old.name == new.name else book_of(new, old)
    asked = with_year(before, asked)
    sides = (replace(asked, rule=rules[0]), replace(asked, rule=rules[1]))
    return _bridge((old.name, new.name), (before, after), sides, limit)


def _years(edition: PublishedVersion) -> pd.DataFrame:
    """The whole system's years that have indices under the first rule."""
    rows = edition.table("indices").reindex(columns=["rule", "group", "span", "year", *FIGURES])
    first = rows["rule"] == index_settings(edition).rules[0].name
    rows = rows[first & (rows["group"] == ALL) & (rows["span"] == "year")]
    return rows.set_index("year")[FIGURES].astype(float).dropna(subset="saifi")


def moved_indices(
    old: PublishedVersion, new: PublishedVersion, limit: int | None
) -> list[IndexBridge]:
    """A bridge for each year whose headline indices moved; with a limit, for the latest few."""
    before, after = _years(old).align(_years(new), "inner")
    moved = before.index[~np.isclose(before, after, rtol=1e-9, equal_nan=True).all(axis=1)]
    if moved.empty:
        return []
    books = (book_of(old, new), book_of(new, old))
    years = [Asked(year=year) for year in sorted(moved.tolist(), reverse=True)]
    return [
        _bridge((old.name, new.name), books, (year, year), limit)
        for year in years[: limit and _MOST_YEARS]
    ]

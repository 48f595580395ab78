"""Where the customer-minutes came from: the largest events and the worst feeders."""

import math

import numpy as np
import pandas as pd

from outagebook.analysis.labels import column_labels
from outagebook.analysis.rates import ratio
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.served import assets_served

LARGEST_EVENTS = (
    *("span", "year", "rank", "incident", "start", "asset", "cause", "records", "customers"),
    *("longest_min", "customer_minutes", "saidi_min", "major", "file", "sheet", "row"),
)
WORST_FEEDERS = (
    *("rank", "asset", "on_list", "years_on_list", "years_running", "years_seen", "months"),
    *("customer_minutes", "share", "customers_interrupted", "interruptions", "customers_served"),
    *("saidi_min", "saifi", "times_system_saidi", "without_major_events"),
)
_EVENTS, _FEEDERS, _LIST_YEARS = 10, 25, 5


def _largest(book: Interruptions, rows: np.ndarray) -> pd.DataFrame:
    """The incidents with the most customer-minutes among these parts."""
    minutes = book.parts["customer_minutes"].take(rows).fillna(0)
    if "incident" in book.parts:
        incident = book.parts["incident"].take(rows)
        top = minutes.groupby(incident, sort=False).sum().nlargest(_EVENTS).index
        rows = rows[incident.isin(top).to_numpy()]
    else:
        rows = minutes.nlargest(_EVENTS).index.to_numpy()
    parts = book.parts.take(rows).assign(
        major=book.headline.major.of_parts[rows],
        served=book.served.customers[0][book.month[rows]],
    )
    first = {name: (name, "first") for name in ("asset", "cause", "file", "sheet", "row")}
    events = parts.assign(
        incident=parts.get("incident", parts["id"]),
        saidi_min=parts["customer_minutes"] / parts["served"],
    ).groupby("incident", sort=False, as_index=False)
    found = events.agg(
        start=("start_local", "min"),
        records=("row", "size"),
        customers=("customers", "sum"),
        longest_min=("minutes", "max"),
        customer_minutes=("customer_minutes", "sum"),
        saidi_min=("saidi_min", lambda own: own.sum(min_count=1)),
        major=("major", "any"),
        **first,
    )
    found = found[found["customer_minutes"] > 0]
    found = found.sort_values("customer_minutes", ascending=False, kind="stable")
    return found.assign(rank=np.arange(len(found)) + 1)


def largest_events_table(book: Interruptions) -> pd.DataFrame:
    """Of the scorecard's month and of its year so far, under the first rule."""
    now, counts = book.this_month, book.headline.judged.counts
    new_year = np.searchsorted(book.months.year, book.months.year[now])
    tables = [
        _largest(book, np.flatnonzero(counts & (book.month >= first) & (book.month <= now))).assign(
            span=span, year=book.months.numbers[now] // 12
        )
        for span, first in [("month", now), ("year_to_date", new_year)]
    ]
    return pd.concat(tables)[list(LARGEST_EVENTS)]


def _rolling_years(book: Interruptions) -> list[np.ndarray]:
    """The twelve months to the scorecard's, and those before them if they are wholly covered."""
    ago = (book.months.numbers[book.this_month] - book.months.numbers) // 12
    years = [ago == 0]
    while len(years) < _LIST_YEARS and (book.months.covered[ago == len(years)] == 1).sum() == 12:
        years.append(ago == len(years))
    return years


def worst_feeders_table(book: Interruptions) -> pd.DataFrame:
    """By customer-minutes in the rolling year, without major events where those are known."""
    assets, ruled = column_labels(book.parts, "asset"), book.headline
    years = _rolling_years(book)
    is_clean = bool(ruled.rule.major_events.is_on and ruled.major.is_known[years[0]].all())
    years = [own for own in years if ruled.major.is_known[own].all() or not is_clean]
    rows = ruled.judged.counts & ~(ruled.major.of_parts & is_clean)
    rows &= np.any(years, axis=0)[book.month]
    minutes = book.tally(assets, rows, book.parts["customer_minutes"])
    by_year = np.array([minutes[1:, own].sum(axis=1) for own in years])
    served, now = assets_served(book.counts, book.months, assets)[1:, years[0]], years[0]

    feeders = max(len(assets) - 1, book.counts["asset"].replace("", None).nunique())
    order = np.argsort(-by_year, axis=1, kind="stable")
    listed = (np.argsort(order, axis=1) < math.ceil(book.settings.worst_share * feeders)) & (
        by_year > 0
    )
    customers = book.tally(assets, rows, book.parts["customers"])[1:, now]
    saidi_min = (minutes[1:, now] / served).sum(axis=1)
    system_min = (minutes[:, now].sum(axis=0) / book.served.customers[0, now]).sum()
    table = pd.DataFrame(
        {
            "asset": pd.Series(assets.names[1:], dtype="str"),
            "on_list": listed[0],
            "years_on_list": listed.sum(axis=0),
            "years_running": listed.cumprod(axis=0).sum(axis=0),
            "years_seen": len(years),
            "months": int(now.sum()),
            "customer_minutes": by_year[0],
            "share": ratio(by_year[0], minutes[:, now].sum()),
            "customers_interrupted": customers.sum(axis=1),
            "interruptions": book.tally(assets, rows)[1:, now].sum(axis=1).astype(int),
            "customers_served": served.mean(axis=1),
            "saidi_min": saidi_min,
            "saifi": (customers / served).sum(axis=1),
            "times_system_saidi": ratio(saidi_min, system_min),
            "without_major_events": is_clean,
        }
    ).take(order[0][: max(_FEEDERS, listed[0].sum())])
    table = table[table["customer_minutes"] > 0]
    return table.assign(rank=np.arange(len(table)) + 1)[list(WORST_FEEDERS)]

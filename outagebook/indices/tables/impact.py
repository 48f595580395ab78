"""Where the customer-minutes came from: the largest events and the worst feeders."""

import math

import numpy as np
import pandas as pd

from outagebook.analysis.rates import ratio
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.rules import AppliedRule
from outagebook.indices.served import assets_served
from outagebook.store.database import exact_sum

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


def _largest(headline: AppliedRule, where: str) -> pd.DataFrame:
    """The incidents with the most customer-minutes among these records."""
    data, name = headline.data, "incident" if headline.data.has_incidents else "id"
    largest = f"""{data.incident} IN (
        SELECT {data.incident} FROM interruptions WHERE {where} GROUP BY {data.incident}
        ORDER BY {exact_sum("customer_minutes")} DESC, min(_row) LIMIT {_EVENTS}
    )"""
    first = {column: (column, "first") for column in ("asset", "cause", "file", "sheet", "row")}
    columns = [name, "start_local", "customers", "minutes", "customer_minutes", *first]
    rows = data.rows(f"{where} AND {largest}", columns, major=headline.is_major, month="month")
    if not data.has_incidents:  # records with one id are shown as one, at the largest's place
        rows = rows.sort_values("customer_minutes", ascending=False, kind="stable")
    events = rows.assign(
        incident=rows[name],
        saidi_min=rows["customer_minutes"] / data.served.customers[0][rows["month"]],
    ).groupby("incident", sort=False, as_index=False)
    found = events.agg(
        start=("start_local", "min"),
        records=("row", "size"),
        customers=("customers", "sum"),
        longest_min=("minutes", "max"),
        customer_minutes=("customer_minutes", "sum"),
        saidi_min=("saidi_min", lambda shares: shares.sum(min_count=1)),
        major=("major", "any"),
        **first,
    )
    found = found[found["customer_minutes"] > 0]
    found = found.sort_values("customer_minutes", ascending=False, kind="stable")
    return found.assign(rank=np.arange(len(found)) + 1)


def largest_events_table(headline: AppliedRule) -> pd.DataFrame:
    """Of the scorecard's month and of its year so far, under the first rule."""
    months, now = headline.data.months, headline.data.this_month
    new_year = np.searchsorted(months.year, months.year[now])
    tables = [
        _largest(headline, f"{headline.counts} AND month BETWEEN {first} AND {now}").assign(
            span=span, year=months.numbers[now] // 12
        )
        for span, first in [("month", now), ("year_to_date", new_year)]
    ]
    return pd.concat(tables)[list(LARGEST_EVENTS)]


def _rolling_years(data: Interruptions) -> list[np.ndarray]:
    """The twelve months to the scorecard's, and those before them if they are wholly covered."""
    ago = (data.months.numbers[data.this_month] - data.months.numbers) // 12
    years = [ago == 0]
    while len(years) < _LIST_YEARS and (data.months.covered[ago == len(years)] == 1).sum() == 12:
        years.append(ago == len(years))
    return years


def worst_feeders_table(headline: AppliedRule) -> pd.DataFrame:
    """By customer-minutes in the rolling year, without major events where those are known."""
    data, assets, is_known = headline.data, headline.data.assets, headline.knows_major
    years = _rolling_years(data)
    without_major = bool(headline.rule.major_events.is_on and is_known[years[0]].all())
    years = [months for months in years if is_known[months].all() or not without_major]
    counts = headline.is_ordinary if without_major else headline.counts
    where = f"{counts} AND {data.lookup('month', np.any(years, axis=0))}"
    sums = data.monthly([assets], where, "customers", "customer_minutes")
    minutes, now = sums.total["customer_minutes"], years[0]
    by_year = np.array([minutes[1:, months].sum(axis=1) for months in years])
    served = assets_served(data.counts, data.months, assets.names)[1:, now]

    feeders = max(len(assets) - 1, data.counts["asset"].replace("", None).nunique())
    order = np.argsort(-by_year, axis=1, kind="stable")
    listed = (np.argsort(order, axis=1) < math.ceil(data.settings.worst_share * feeders)) & (
        by_year > 0
    )
    customers = sums.total["customers"][1:, now]
    saidi_min = (minutes[1:, now] / served).sum(axis=1)
    system_min = (minutes[:, now].sum(axis=0) / data.served.customers[0, now]).sum()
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
            "interruptions": sums.records[1:, now].sum(axis=1).astype(int),
            "customers_served": served.mean(axis=1),
            "saidi_min": saidi_min,
            "saifi": (customers / served).sum(axis=1),
            "times_system_saidi": ratio(saidi_min, system_min),
            "without_major_events": without_major,
        }
    ).take(order[0][: max(_FEEDERS, listed[0].sum())])
    table = table[table["customer_minutes"] > 0]
    return table.assign(rank=np.arange(len(table)) + 1)[list(WORST_FEEDERS)]

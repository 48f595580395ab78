"""The plausibility of single records beside the others: totals, outliers, repeats and dates."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from outagebook.analysis.calendar import last_day, month_of
from outagebook.archive.status import PLANNED
from outagebook.checks.plausibility.check import (
    Fault,
    Measure,
    doubt,
    expect,
    in_worst_years,
    of_one,
)
from outagebook.checks.plausibility.inputs import (
    FAILED,
    IN_FILE_ORDER,
    TABLE,
    UNPLANNED,
    Inputs,
    total,
)
from outagebook.checks.plausibility.patterns import (
    gaps_from_top,
    shape_of,
    subtotals,
    sum_of_all_others,
)
from outagebook.findings import Finding, Subject
from outagebook.reading.dataframes import place_texts

_AMOUNTS = ("customers", "duration_h", "customer_minutes")
_COLUMNS = f"{IN_FILE_ORDER}, year, start_local, duration_h, customers, lost_min"
_MOST_SUBTOTALS = 60
_LARGEST_LOOKED_AT = 200
_LONGEST_INTERRUPTION_H = 27 * 24  # less than a mistyped month adds
_LARGEST_OFFSET_S = 14 * 3600


def _about(
    data: Inputs, rows: pd.DataFrame, *, are_failures: bool = True, **numbers: Any
) -> list[Finding]:
    """A finding on records that may not belong. If they are failures, only their amounts."""
    by_year = rows.set_index("year").assign(failures=1)
    figures = {} if are_failures else {"failures": "failures"}
    figures |= {"saifi": "customers", "saidi_min": "lost_min"} if data.has_indices else {}
    shares = pd.DataFrame({k: data.shares(by_year[c], c) for k, c in figures.items()})
    first = rows.iloc[0]
    return [
        doubt(
            sorted(rows["start_local"].astype("str") + rows["customers"].map(" ({:g})".format)),
            (1 - shares.max()).to_dict() if figures else None,
            subject=in_worst_years(shares.max(axis=1)) if figures else Subject(),
            records=len(rows),
            place=place_texts(rows[:1]).iloc[0],
            hours=float(np.nan_to_num(first["duration_h"])),
            customers=float(np.nan_to_num(first["customers"])),
            **numbers,
        )
    ]


def _sums_in(table: pd.DataFrame, column: str) -> list[int]:
    """The positions of a table's rows that add up others, and are not named as those are."""
    values = table[column].fillna(0).clip(lower=0).to_numpy(float)
    whole = sum_of_all_others(values, 0.002)
    is_at_an_end = whole in {0, len(table) - 1}
    if whole is not None and is_at_an_end and np.count_nonzero(values) > 5:
        return [whole]
    if not (found := subtotals(values) or ([] if whole is None else [whole])):
        return []
    shapes = table["asset"].fillna("").map(shape_of) + table["cause"].isna().astype("str")
    is_unnamed = table["asset"].iloc[found].isna().all()
    is_regular = len(found) > 1 and len(set(values[found])) == 1
    differs = set(shapes.iloc[found]).isdisjoint(shapes.drop(shapes.index[found]))
    is_chance = len(found) == 1 and whole is None and not is_unnamed
    return found if differs and not is_chance and (is_unnamed or not is_regular) else []


@expect("No record is the sum of others", Fault.ROWS, most=0, explains=[*Fault])
def _total_record(data: Inputs) -> Measure:
    # Only a table in which one row has a large share can have such a row.
    large = " OR ".join(
        f"{_MOST_SUBTOTALS * 1000} * max({c}) > {total(f'1000 * {c}')}" for c in _AMOUNTS
    )
    rows = data.database.frame(f"""
        SELECT {_COLUMNS}, customer_minutes, asset, cause, {FAILED} AS counts FROM records
        SEMI JOIN (
            SELECT source, file, sheet FROM records GROUP BY ALL
            HAVING count(*) BETWEEN 3 AND 20000 AND ({large})
        ) USING (source, file, sheet) ORDER BY {IN_FILE_ORDER}""")
    marks = pd.Series(0.0, rows.index)
    for _, table in rows.groupby(TABLE, observed=True):
        for column in _AMOUNTS:
            marks[table.index[_sums_in(table, column)]] = 1
    return Measure(
        marks * rows["counts"], lambda at: _about(data, rows.loc[at], are_failures=False)
    )


def _far_above(data: Inputs, column: str, gap: float, least: float) -> tuple[pd.DataFrame, float]:
    """The failures with the largest values, and the value from which they stand far above."""
    rows = data.database.frame(f"""
        SELECT {_COLUMNS} FROM records WHERE {FAILED} AND {column} > 0
        ORDER BY {column} DESC, {IN_FILE_ORDER} LIMIT {_LARGEST_LOOKED_AT}""")
    gaps = gaps_from_top(rows[column].to_numpy(), len(rows) // 4)
    return rows, min((v for v, ratio in gaps if ratio >= gap and v >= least), default=np.inf)


@expect("No failure lasts far longer than the others", Fault.AMOUNTS, most=0)
def _long_outage(data: Inputs) -> Measure:
    rows, limit_h = _far_above(data, "duration_h", 40, 48)
    is_long = rows["duration_h"] >= limit_h
    if data.has_indices:  # lines may be out for months, but customers are not
        # In a real disaster many outages last that long, and others nearly so.
        is_over = rows["duration_h"] > _LONGEST_INTERRUPTION_H
        nearly = (rows["duration_h"] > _LONGEST_INTERRUPTION_H / 3).sum()
        shares = data.shares(rows["lost_min"][is_over].set_axis(rows["year"][is_over]), "lost_min")
        is_long |= is_over & (shares.max() > 0.02) & (nearly < 3 * is_over.sum())
    else:
        is_long &= rows["duration_h"] <= 8784  # a longer one fails a rule of the records

    def describe(index: pd.Index) -> list[Finding]:
        return _about(data, rows.loc[index].assign(customers=0))

    return Measure(is_long.astype(float), describe)


@expect("No ordinary outage interrupts far more customers", Fault.AMOUNTS, most=0)
def _many_customers(data: Inputs) -> Measure | None:
    """A storm or a blackout also lasts longer than most."""
    if not data.has_indices:
        return None
    rows, limit = _far_above(data, "customers", 30, 1000)
    is_ordinary = ~(rows["duration_h"] >= 3 * rows["duration_h"].median())
    marks = (rows["customers"] >= limit) & is_ordinary
    return Measure(marks.astype(float), lambda index: _about(data, rows.loc[index]))


@expect("No outage stands in two files", Fault.ROWS, most=0, switch="conflicts")
def _outage_twice(data: Inputs) -> Measure | None:
    """With the same asset and start, or the same but for a time zone."""
    days = data.days[[*TABLE, "day"]]
    around = pd.concat([days, days.assign(day=days["day"] + 1)]).drop_duplicates()
    shared = around["day"][around.duplicated("day")].unique()
    if len(shared) <= 2 * len(data.tables) and not days["day"].duplicated().any():
        return None
    data.database.add_frame("shared_days", pd.DataFrame({"day": np.r_[shared - 1, shared]}))
    table = "(source, file, sheet)"
    rows = data.database.frame(f"""
        SELECT {_COLUMNS} FROM incidents SEMI JOIN shared_days USING (day) WHERE {FAILED}
        WINDOW
            at_once AS (PARTITION BY asset, start_s ORDER BY {IN_FILE_ORDER}),
            alike AS (PARTITION BY asset, duration_h, customers, start_s % 1800
                ORDER BY start_s, {IN_FILE_ORDER})
        QUALIFY (asset IS NOT NULL AND start_s % 86400 > 0 AND lag({table}) OVER at_once <> {table})
            OR (duration_h > 0 AND lag({table}) OVER alike <> {table}
                AND start_s - lag(start_s) OVER alike <= {_LARGEST_OFFSET_S})
        ORDER BY {IN_FILE_ORDER}""")
    share = data.shares(pd.Series(1, rows["year"]), "failures").max()
    return of_one(share > 0.02, lambda: _about(data, rows, are_failures=False))


def _dated(data: Inputs, where: str) -> Measure:
    """The measure of the records that meet a condition on their start."""
    found = data.database.frame(f"""
        SELECT count(*) AS records, count(*) FILTER (in_period) AS in_period,
            min(start_local) AS first FROM records WHERE {where}""").iloc[0]

    def describe() -> Iterator[Finding]:
        usual = max(data.years["failures"].median(), 1)
        yield doubt(
            [found["first"].date()],
            {} if found["in_period"] else {"failures": 1 + found["records"] / usual},
            records=int(found["records"]),
            date=str(found["first"].date()),
            place=data.first_place(f"{where} AND start_local = $first", first=found["first"]),
        )

    return of_one(found["records"], describe)


@expect("No outage begins in the future", Fault.DATES, most=0, explains=[Fault.REGISTER])
def _future(data: Inputs) -> Measure:
    """Work is planned ahead, but not by decades."""
    if data.span[1].date() <= (month_end := last_day(month_of(data.today))):
        return of_one(0, list)
    is_far = f"year(start_local) > {data.today.year + 10}"
    return _dated(
        data, f"start_local::DATE > '{month_end}' AND (status <> '{PLANNED}' OR {is_far})"
    )


@expect("No outage begins on a computer's day zero", Fault.DATES, most=0)
def _day_zero(data: Inputs) -> Measure:
    """Spreadsheets count from 1900 or 1904, and most other programs from 1970."""
    if data.span[0].year > 1970:
        return of_one(0, list)
    days = data.days["day"]
    is_alone = not (days.abs().between(25, 365)).any()  # nothing else is from about 1970
    return _dated(data, f"{UNPLANNED} AND (year < 1920 OR (abs(day) < 25 AND {is_alone}))")


OF_ROWS = (_future, _day_zero, _total_record, _outage_twice)
OF_AMOUNTS = (_long_outage, _many_customers)

"""Yearly SAIFI, SAIDI and CAIDI of unplanned interruptions over 5 min, and major event days."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from outagebook.analysis.calendar import year_of
from outagebook.analysis.coverage import DAY_S, Coverage
from outagebook.analysis.customer_indices import (
    HISTORY_YEARS,
    HOUR_MS,
    MINUTE_MS,
    MOMENTARY_MS,
    Indices,
    major_event_threshold,
)
from outagebook.analysis.rates import ratio
from outagebook.analysis.tables.building import Row, note_columns, stack, table
from outagebook.findings import note
from outagebook.store.database import Database, exact_sum

MAJOR_EVENT_DAYS = ("date", "year", "interruptions", "saifi", "saidi_min", "threshold_min")


@dataclass(frozen=True, kw_only=True)
class CustomerRow(Row):
    year: int
    customers_served: float
    interruptions: int
    saifi: float = np.nan
    saidi_min: float = np.nan
    caidi_min: float = np.nan
    threshold_min: float = np.nan
    major_event_days: int | None = None
    saifi_without_med: float = np.nan
    saidi_without_med_min: float = np.nan
    caidi_without_med_min: float = np.nan
    complete: bool
    note: str = ""
    note_code: str = ""


def customer_tables(
    interruptions: pd.DataFrame | None,
    coverage: Coverage,
    customers_served: float | Mapping[int, float] | np.ndarray | None,
) -> dict[str, pd.DataFrame]:
    """`customer_indices` by year and `major_event_days`; both empty without customer data.

    Parameters
    ----------
    interruptions : pandas.DataFrame
        The unplanned ones, with `start_local`, `in_period`, `duration_h` (h) and `customers`.
    coverage : Coverage
    customers_served
        A number, one for each year, or an array of one for each covered month.
    """
    if interruptions is None or "customers" not in interruptions or customers_served is None:
        return _as_tables([], [])
    rows = interruptions[["start_local", "in_period", "duration_h", "customers"]]
    query = f"""
        SELECT floor(epoch(start_local) / {DAY_S})::INTEGER AS day, customers::DOUBLE AS customers,
            duration_h::DOUBLE AS duration_h, NULL::DOUBLE AS stated_minutes
        FROM interruptions WHERE in_period
    """
    with Database() as database:
        database.add_frame("interruptions", rows)
        return customer_tables_of_query(database, query, coverage, customers_served)


def customer_tables_of_query(
    database: Database,
    query: str,
    coverage: Coverage,
    customers_served: float | Mapping[int, float] | np.ndarray,
) -> dict[str, pd.DataFrame]:
    """`customer_tables` of the interruptions that a query gives.

    Each has the `day` on which it began, from 1970, `customers`, `duration_h`, and the
    customer-minutes that it states as `stated_minutes`.
    """
    years, months = coverage.years(), coverage.months()
    if isinstance(customers_served, Mapping):
        customers_served = np.array([customers_served.get(y, np.nan) for y in months.year])
    served = pd.Series(customers_served, months.numbers, float)
    days, indices, major_days = _daily(database, query, coverage, served), [], []
    for year, covered in zip(years.year.tolist(), years.covered, strict=True):
        counts = served[months.year == year]
        count = counts.iloc[0] if counts.nunique(dropna=False) == 1 else counts.mean(skipna=False)
        row, major = _one_year(days, year, count, covered == 1)
        indices.append(row)
        major_days.append(major)
    return _as_tables(indices, major_days)


def _as_tables(years: list[CustomerRow], days: list[pd.DataFrame]) -> dict[str, pd.DataFrame]:
    return {
        "customer_indices": table(years, CustomerRow).astype({"major_event_days": "Int64"}),
        "major_event_days": stack(days, MAJOR_EVENT_DAYS),
    }


def _daily(database: Database, query: str, coverage: Coverage, served: pd.Series) -> pd.DataFrame:
    """Each day's totals. An interruption belongs whole to the day on which it began."""
    customer_ms = f"coalesce(stated_minutes * {MINUTE_MS}, customers * duration_ms)"
    totals = database.frame(f"""
        SELECT day, count(*) FILTER (counts) AS interruptions,
            count(*) FILTER (customers IS NULL OR duration_h IS NULL) AS unknown,
            {exact_sum("if(counts, customers, 0)")} AS customers,
            {exact_sum(f"if(counts, {customer_ms}, 0)")} AS customer_ms
        FROM (
            SELECT *, rint(duration_h * {HOUR_MS}) AS duration_ms,
                duration_ms > {MOMENTARY_MS} AND customers > 0 AS counts
            FROM ({query})
        )
        GROUP BY day
    """)
    dates = pd.date_range(coverage.first, coverage.last, unit="s")
    totals = totals.set_index("day").reindex(dates.astype(np.int64) // DAY_S, fill_value=0)
    months = dates.year * 12 + dates.month - 1
    years, base = year_of(months, coverage.first_month), served.reindex(months).to_numpy()
    return pd.DataFrame(
        {
            "date": dates.strftime("%Y-%m-%d"),
            "year": years,
            "interruptions": totals["interruptions"].to_numpy(),
            "unknown": totals["unknown"].to_numpy(),
            "saifi": ratio(totals["customers"].to_numpy(), base),
            "saidi_min": ratio(totals["customer_ms"].to_numpy() / MINUTE_MS, base),
        }
    )


def _one_year(
    days: pd.DataFrame, year: int, served: float, complete: bool
) -> tuple[CustomerRow, pd.DataFrame]:
    """The year's indices, and its major event days."""
    of_year = days[days["year"] == year]
    interruptions, unknown = int(of_year["interruptions"].sum()), int(of_year["unknown"].sum())
    row = CustomerRow(
        year=year, customers_served=served, interruptions=interruptions, complete=complete
    )
    if not served > 0:
        return replace(row, **note_columns(note("customers.not_served"))), of_year[:0]
    left_out = note("customers.left_out", interruptions=unknown) if unknown else None
    if unknown and not interruptions:  # not known is not zero
        return replace(row, **note_columns(left_out)), of_year[:0]
    whole = Indices(of_year["saifi"].sum(), of_year["saidi_min"].sum())
    row = replace(row, saifi=whole.saifi, saidi_min=whole.saidi_min, caidi_min=whole.caidi_min)

    history = days[days["year"].between(year - HISTORY_YEARS, year - 1) & (days["saidi_min"] > 0)]
    threshold_min = major_event_threshold(history["saidi_min"])
    if np.isnan(threshold_min):
        return replace(row, **note_columns(note("customers.no_threshold"), left_out)), of_year[:0]
    major = of_year["saidi_min"] > threshold_min
    rest = Indices(of_year["saifi"][~major].sum(), of_year["saidi_min"][~major].sum())
    earlier = history["year"].nunique()
    short = note("customers.short_history", found=earlier, wanted=HISTORY_YEARS)
    row = replace(
        row,
        threshold_min=threshold_min,
        major_event_days=major.sum(),
        saifi_without_med=rest.saifi,
        saidi_without_med_min=rest.saidi_min,
        caidi_without_med_min=rest.caidi_min,
        **note_columns(short if earlier < HISTORY_YEARS else None, left_out),
    )
    return row, of_year[major].assign(threshold_min=threshold_min)

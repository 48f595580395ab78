"""The customer indices by year, and the major event days."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from outagebook.analysis.calendar import year_of
from outagebook.analysis.coverage import DAY_S, Coverage
from outagebook.analysis.customer_indices import (
    MINUTE_MS,
    Indices,
    major_event_threshold,
    sustained_parts,
)
from outagebook.analysis.labels import chunks, start_seconds, window_labels
from outagebook.analysis.rates import ratio
from outagebook.analysis.tables.building import Row, noted, stack, table
from outagebook.findings import note

HISTORY_YEARS = 5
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

    The customers served are a number, one for each year, or an array of one for each month.
    """
    indices, major_days = [], []
    if interruptions is not None and "customers" in interruptions and customers_served is not None:
        years, months = coverage.years(), coverage.months()
        if isinstance(customers_served, Mapping):
            customers_served = np.array([customers_served.get(y, np.nan) for y in months.year])
        served = pd.Series(customers_served, months.numbers, float)
        days = _daily(interruptions, coverage, served)
        for year, covered in zip(years.year.tolist(), years.covered, strict=True):
            own = served[months.year == year]
            count = own.iloc[0] if own.nunique(dropna=False) == 1 else own.mean(skipna=False)
            row, major = _one_year(days, year, count, covered == 1)
            indices.append(row)
            major_days.append(major)
    return {
        "customer_indices": table(indices, CustomerRow).astype({"major_event_days": "Int64"}),
        "major_event_days": stack(major_days, MAJOR_EVENT_DAYS),
    }


def _daily(events: pd.DataFrame, coverage: Coverage, served: pd.Series) -> pd.DataFrame:
    """Each day's totals. An interruption belongs whole to the day on which it began."""
    dates = pd.date_range(coverage.first, coverage.last, unit="s")
    first_day = (pd.Timestamp(coverage.first) - pd.Timestamp(0)).days
    counted = window_labels(events, coverage.years()).codes > 0
    starts_s = start_seconds(events)
    customers, duration_h = (events[name].to_numpy(float) for name in ("customers", "duration_h"))
    totals = np.zeros((4, len(dates)))
    for rows in chunks(len(events)):
        keep = counted[rows]
        affected, length_h = customers[rows][keep], duration_h[rows][keep]
        count, customer_ms = sustained_parts(affected, length_h)
        if "stated_minutes" in events:
            stated = events["stated_minutes"].to_numpy()[rows][keep] & (count > 0)
            customer_ms[stated] = (
                events["customer_minutes"].to_numpy()[rows][keep][stated] * MINUTE_MS
            )
        day = starts_s[rows][keep] // DAY_S - first_day
        unknown = np.isnan(affected) | np.isnan(length_h)
        for total, weights in zip(totals, (count > 0, unknown, count, customer_ms), strict=True):
            total += np.bincount(day, weights, len(dates))
    months = dates.year * 12 + dates.month - 1
    years, base = year_of(months, coverage.first_month), served.reindex(months).to_numpy()
    return pd.DataFrame(
        {
            "date": dates.strftime("%Y-%m-%d"),
            "year": years,
            "interruptions": totals[0].astype(int),
            "unknown": totals[1].astype(int),
            "saifi": ratio(totals[2], base),
            "saidi_min": ratio(totals[3] / MINUTE_MS, base),
        }
    )


def _one_year(
    days: pd.DataFrame, year: int, served: float, complete: bool
) -> tuple[CustomerRow, pd.DataFrame]:
    """The year's indices, and its major event days."""
    own = days[days["year"] == year]
    interruptions, unknown = int(own["interruptions"].sum()), int(own["unknown"].sum())
    row = CustomerRow(
        year=year, customers_served=served, interruptions=interruptions, complete=complete
    )
    if not served > 0:
        return replace(row, **noted(note("customers.not_served"))), own[:0]
    left_out = note("customers.left_out", interruptions=unknown) if unknown else None
    if unknown and not interruptions:  # not known is not zero
        return replace(row, **noted(left_out)), own[:0]
    whole = Indices(own["saifi"].sum(), own["saidi_min"].sum())
    row = replace(row, saifi=whole.saifi, saidi_min=whole.saidi_min, caidi_min=whole.caidi_min)

    history = days[days["year"].between(year - HISTORY_YEARS, year - 1) & (days["saidi_min"] > 0)]
    threshold_min = major_event_threshold(history["saidi_min"])
    if np.isnan(threshold_min):
        return replace(row, **noted(note("customers.no_threshold"), left_out)), own[:0]
    major = own["saidi_min"] > threshold_min
    rest = Indices(own["saifi"][~major].sum(), own["saidi_min"][~major].sum())
    earlier = history["year"].nunique()
    short = note("customers.short_history", found=earlier, wanted=HISTORY_YEARS)
    row = replace(
        row,
        threshold_min=threshold_min,
        major_event_days=major.sum(),
        saifi_without_med=rest.saifi,
        saidi_without_med_min=rest.saidi_min,
        caidi_without_med_min=rest.caidi_min,
        **noted(short if earlier < HISTORY_YEARS else None, left_out),
    )
    return row, own[major].assign(threshold_min=threshold_min)

"""Records as the parts that indices sum: so many customers off for so many minutes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import DAY_S
from outagebook.analysis.labels import start_seconds
from outagebook.archive.status import month_numbers
from outagebook.errors import InputError, did_you_mean
from outagebook.reading.columns import is_labels
from outagebook.reading.headers import header_key

# What `as_parts` reads, where the records have it.
COLUMNS = (
    *("start_local", "in_period", "duration_h", "open", "status", "asset", "cause"),
    *("customers", "customer_id", "customer_minutes", "operation_count"),
    *("load_kva", "load_mw", "energy_mwh"),
)
_OF_CUSTOMERS = {"customers", "customer_id", "customer_minutes"}


def has_customers(columns: Sequence[str]) -> bool:
    return not _OF_CUSTOMERS.isdisjoint(columns)


def _stated(records: pd.DataFrame, name: str) -> np.ndarray:
    return records[name].to_numpy(float) if name in records else np.full(len(records), np.nan)


def energy_mwh(records: pd.DataFrame) -> np.ndarray:
    """Energy not supplied: as stated, or else the load times the length."""
    stated = _stated(records, "energy_mwh")
    worked_out = _stated(records, "load_mw") * records["duration_h"].to_numpy()
    return np.where(np.isnan(stated), worked_out, stated)


def as_parts(records: pd.DataFrame) -> pd.DataFrame:
    """The period's records, each with its day, month, minutes, customers and customer-minutes.

    A part belongs whole to the day on which it began. What is not known is NaN. Stated
    customer-minutes win over customers times minutes, and `stated_minutes` marks those rows.
    """
    if not records["in_period"].all():
        records = records[records["in_period"]].reset_index(drop=True)
    customers, stated = _stated(records, "customers"), _stated(records, "customer_minutes")
    if "customer_id" in records:
        customers = np.where(np.isnan(customers) & records["customer_id"].notna(), 1.0, customers)
    # To the millisecond, so that a length of exactly the limit is not taken for more or less.
    minutes = np.rint(records["duration_h"].to_numpy() * 3_600_000) / 60_000
    if (follows := np.isnan(minutes) & (customers > 0) & (stated >= 0)).any():
        minutes[follows] = stated[follows] / customers[follows]
    worked_out = np.where(customers == 0, 0.0, customers * minutes)
    if "energy_mwh" in records or "load_mw" in records:
        records = records.assign(energy_mwh=energy_mwh(records))
    return records.assign(
        day=(start_seconds(records) // DAY_S).astype(np.int32),
        month_number=month_numbers(records["start_local"]),
        minutes=minutes,
        customers=customers,
        customer_minutes=np.where(np.isnan(stated), worked_out, stated),
        stated_minutes=~np.isnan(stated),
    )


def column_named(parts: pd.DataFrame, name: str, setting: str) -> str:
    """The column of labels that a setting means, in any case."""
    labels = [own for own in parts if is_labels(parts[own])]
    if found := [own for own in labels if own == name] or [
        own for own in labels if header_key(own) == header_key(name)
    ]:
        return found[0]
    raise InputError(
        f"params.yaml, indices.{setting}: '{name}' is not a column of labels in the archive or the "
        f"register.{did_you_mean(name, labels)} Name it by its header, or by its key under a "
        "source's `columns`."
    )

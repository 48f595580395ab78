"""The tables of a part that most checks of the whole archive are made from."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import DAY_S
from outagebook.archive.flags import Flag
from outagebook.archive.in_parts import AT, InParts
from outagebook.archive.status import PLANNED
from outagebook.archive.unread_columns import cell_columns
from outagebook.reading.cells.text import categorical, constant
from outagebook.reading.columns import is_labels, stack


def local_days(records: pd.DataFrame) -> np.ndarray:
    return records["start_local"].array.asi8 // DAY_S


def by_day(records: pd.DataFrame) -> pd.DataFrame:
    """A row for all the `records` of a source that began on one day and are counted alike.

    It stands for them wherever only the day matters: `start_local` is the first of their starts.
    """
    own = records[["source", "status", "open", "year"]].assign(timed=records["duration_h"].notna())
    sources, statuses = own["source"].array, own["status"].array
    key = local_days(records) * len(sources.categories) + sources.codes
    key = (key * len(statuses.categories) + statuses.codes) * 4 + 2 * own["open"] + own["timed"]
    alike = records[["start_local", "duration_h"]].groupby(key.to_numpy(), sort=False)
    firsts = np.flatnonzero(~key.duplicated())
    return own.take(firsts).assign(
        records=alike.size().array,
        start_local=alike["start_local"].min().array,
        last_start=alike["start_local"].max().array,
        longest_h=alike["duration_h"].max().array,
        **{AT: firsts},
    )


def records_by(days: pd.DataFrame, numbers: np.ndarray | pd.Series, least: int = 0) -> np.ndarray:
    """The records for each of the `numbers` that the rows of `by_day` have, from 0."""
    return np.bincount(np.asarray(numbers, np.intp), days["records"], least).astype(np.int64)


def by_label(records: pd.DataFrame) -> pd.DataFrame:
    """The `records` that have each `label` of a `column`, by source and whether `planned`."""
    sources = records["source"].array
    kind = sources.codes.astype(np.intp) * 2 + (records["status"] == PLANNED).to_numpy()
    tables = []
    for name in ["file", "asset", "cause", *cell_columns(records)]:
        if is_labels(records[name]):
            labels = ["", *records[name].cat.categories.tolist()]
            counts = np.bincount(kind * len(labels) + records[name].array.codes + 1)
            cells = np.flatnonzero(counts)
            cells = cells[cells % len(labels) > 0]
            own, code = np.divmod(cells, len(labels))
            table = {
                "source": categorical(sources.categories, own // 2),
                "planned": own % 2 > 0,
                "column": constant(name, len(cells)),
                "label": categorical(labels, code),
                "records": counts[cells],
            }
            tables.append(pd.DataFrame(table))
    return stack(tables)


def label_totals(labels: pd.DataFrame, column: str) -> dict[str, int]:
    """From rows of `by_label`, in the labels' order."""
    totals = labels[labels["column"] == column].groupby("label", observed=True)["records"].sum()
    return dict(zip(totals.index.tolist(), totals.tolist(), strict=True))


def notable(records: pd.DataFrame) -> pd.DataFrame:
    """The records that are open, share their id or have an unreadable cell."""
    flagged = records["flags"].to_numpy() & int(Flag.ID_REPEATED | Flag.BAD_CELL) > 0
    rows = np.flatnonzero(flagged | records["open"].to_numpy())
    return records.take(rows).assign(**{AT: rows})


def begun_before(records: InParts, moment: pd.Timestamp, columns: Collection[str]) -> pd.DataFrame:
    """By the local clock. Only the first parts are loaded."""
    days = records.each(by_day)
    early = days["start_local"] < moment
    # Zones lie less than two days apart, so no such record stands after all of these.
    near = days["records"][days["start_local"] < moment + pd.Timedelta(days=2)]
    rows = records.rows(0, int(near.sum()) if early.any() else 0, ["start_local", *columns])
    return rows[rows["start_local"] < moment]

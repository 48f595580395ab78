"""A published series of rates, joined before the archive's own years."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from outagebook.errors import InputError, did_you_mean


def earlier_years(published: pd.DataFrame, annual: pd.DataFrame) -> pd.DataFrame:
    """Rows for `annual` from the years before its first, for the groups that it has."""
    units = dict(zip(annual["group"], annual["unit"], strict=True))
    series = published[["group", "year", "rate"]].dropna()
    series = series.astype({"group": str, "year": np.int64, "rate": float})
    earlier = series[series["group"].isin(units) & (series["year"] < annual["year"].min())]
    return earlier.assign(unit=earlier["group"].map(units), complete=True, origin="published")


def refuse_unknown_groups(published: pd.DataFrame, groups: Sequence[str]) -> None:
    """Raise an InputError at the `place` of the first series that continues no group."""
    for line in published[~published["group"].isin(groups)].itertuples():
        hint = did_you_mean(line.group, groups) or f" The groups are: {', '.join(groups[:10])}."
        raise InputError(
            f"{line.place}: the series continues '{line.group}', which is no group.{hint}"
        )

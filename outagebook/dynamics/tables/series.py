"""One group's annual rates, as the models take them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class AnnualSeries:
    """Every year from the first usable one to the last, with NaN in the gaps."""

    group: str
    unit: str
    years: np.ndarray
    rates: np.ndarray
    exposure: np.ndarray

    @classmethod
    def of(cls, group: str, annual: pd.DataFrame, first_year: int | None) -> "AnnualSeries":
        """From the group's rows of the annual table; only complete years are usable."""
        usable = annual[annual["complete"].astype(bool) & annual["rate"].notna()]
        if first_year is not None:
            usable = usable[usable["year"] >= first_year]
        known = usable["year"].to_numpy(int)
        years = np.arange(known.min(), known.max() + 1) if len(known) else known
        rates, exposure = np.full((2, len(years)), np.nan)
        rates[np.searchsorted(years, known)] = usable["rate"].to_numpy(float)
        exposure[np.searchsorted(years, known)] = usable["exposure"].to_numpy(float)
        return cls(group, annual["unit"].iloc[-1], years, rates, exposure)

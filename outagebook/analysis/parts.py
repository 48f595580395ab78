"""The records that failures are made of. Counts go by incident, and downtime by these."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Windows
from outagebook.analysis.downtime import Downtime, annual_downtime
from outagebook.analysis.groups import Groups, values_seen
from outagebook.analysis.labels import Labels, column_labels, window_labels


@dataclass(frozen=True)
class Parts:
    """`counted` marks the records that began in the covered `years`."""

    records: pd.DataFrame
    years: Windows
    counted: np.ndarray
    assets: Labels

    @classmethod
    def of(cls, records: pd.DataFrame, years: Windows) -> "Parts":
        counted = window_labels(records, years).codes > 0
        return cls(records, years, counted, column_labels(records, "asset"))

    def values(self, column: str | None) -> list[str]:
        """A column's values among the counted records; an incident may have none of them."""
        return values_seen(column_labels(self.records, column), self.counted)

    def downtime(self, groups: Groups) -> Downtime:
        """Each record's hours go to its own group and asset, whatever its incident's are."""
        return annual_downtime(self.records, self.years, groups.of(self.records), self.assets)

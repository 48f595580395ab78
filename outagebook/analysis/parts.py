"""An archive comes in parts, in time order. Each is summed alone, and the sums are merged."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import DAY_S, Coverage, Windows
from outagebook.analysis.labels import window_labels
from outagebook.analysis.sums import Summed

# The order is that of UTC, so by local time one part may reach this far into another.
OVERLAP_S = 2 * DAY_S


@dataclass(frozen=True)
class Part:
    """Some rows, and at least as much of the period as they reach.

    `carried` are the rows of earlier parts that had not ended when this one began.
    """

    rows: pd.DataFrame
    weeks: Windows
    months: Windows
    years: Windows
    carried: pd.DataFrame | None = None

    @classmethod
    def whole(cls, rows: pd.DataFrame, coverage: Coverage) -> "Part":
        return cls(rows, coverage.weeks(), coverage.months(), coverage.years())

    def begun_in(self, windows: Windows) -> pd.DataFrame:
        """The rows that count in one of these windows."""
        return only(self.rows, window_labels(self.rows, windows).codes > 0)


# Is given a `Part`, and then the columns that were named with it.
Work = Callable[..., Summed]


class Parts(Protocol):
    """The outages of one kind, such as the failures."""

    @property
    def coverage(self) -> Coverage: ...

    @property
    def columns(self) -> Collection[str]: ...

    def each(
        self, work: Work, *columns: str | None, also: Sequence[str] = (), carry: bool = False
    ) -> list[Summed]:
        """`work(part, *columns)` for every part.

        Beside its times a part has `columns` and `also`, if they exist; and with `carry`, its
        `carried` rows.
        """


@dataclass(frozen=True)
class OnePart:
    """A frame as it is."""

    rows: pd.DataFrame
    coverage: Coverage

    @property
    def columns(self) -> Collection[str]:
        return list(self.rows)

    def each(
        self, work: Work, *columns: str | None, also: Sequence[str] = (), carry: bool = False
    ) -> list[Summed]:
        return [work(Part.whole(self.rows, self.coverage), *columns)]


def groupings(failures: Parts, group_by: str | None) -> list[str | None]:
    """`group_by`, and `equipment` if there is such a column."""
    return [*dict.fromkeys([group_by, *{"equipment"}.intersection(failures.columns)])]


def only(rows: pd.DataFrame, wanted: np.ndarray) -> pd.DataFrame:
    """The wanted rows, with no copy if they are all."""
    return rows if wanted.all() else rows.take(np.flatnonzero(wanted))

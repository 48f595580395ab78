"""Interruptions that cut sets of forced outages miss, with their rates and durations.

The modes are those of Billinton and Allan, Reliability Evaluation of Power Systems.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.fuzzy import Floats, Triangular, cut_ends
from outagebook.studies.scheme.model import Failure, ends_of

Mode = Literal[
    "forced",
    "forced, 3 or more",
    "maintenance",
    "active",
    "stuck",
    "active+forced",
    "active+maintenance",
    "common-mode",
]
ALONE = -1


class Event(NamedTuple):
    """The outage `begins` while the state `during` holds: positions in `Scheme.outages`."""

    mode: Mode
    begins: int
    during: int = ALONE


@dataclass(frozen=True)
class EventFigures:
    """A row for each event, laid out as `fuzzy.cut_ends`. All rise with every input.

    Attributes
    ----------
    rate_per_year, own_h : of the outage that begins.
    chance, other_h : how likely the other state is and how long it lasts; infinite where it does
        not end the interruption, as with a stuck breaker.
    """

    rate_per_year: Floats
    own_h: Floats
    chance: Floats
    other_h: Floats

    @classmethod
    def of(
        cls, events: Sequence[Event], outages: Sequence[Failure], alpha: ArrayLike
    ) -> "EventFigures":
        # Only the outages that take part are evaluated; ALONE picks the last, a certain state.
        outages = [*outages, Failure(unavailability=Triangular.of(1))]
        pairs = np.array([event[1:] for event in events], dtype=np.intp).reshape(-1, 2)
        used, rows = np.unique(pairs, return_inverse=True)
        begins, during = rows.reshape(-1, 2).T
        failures = [outages[position] for position in used]
        q, rate = ends_of(failures, alpha)
        hours = cut_ends([f.repair_h or Triangular.of(0) for f in failures], alpha)
        hours[np.isnan(rate)] = np.inf
        return cls(rate[begins], hours[begins], q[during], hours[during])

    @property
    def failures_per_year(self) -> Floats:
        return self.rate_per_year * self.chance

    @property
    def duration_h(self) -> Floats:
        """Supply is back when the first of the two ends: t u / (t + u)."""
        with np.errstate(divide="ignore"):
            return 1 / (1 / self.own_h + 1 / self.other_h)

    @property
    def unavailability(self) -> Floats:
        return self.failures_per_year * self.duration_h / HOURS_PER_YEAR

    def totals(self) -> Floats:
        """The three rows of `cut_set_sums.totals`."""
        out, frequency = self.unavailability, self.failures_per_year
        return np.sum([out, frequency, frequency / np.where(out < 1, 1 - out, np.nan)], axis=1)

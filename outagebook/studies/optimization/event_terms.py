"""The unavailability from switching, maintenance and common modes, as spending changes it."""

from collections.abc import Sequence

import numpy as np

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.fuzzy import Floats
from outagebook.studies.optimization.spec import Spending
from outagebook.studies.scheme.events import Event, EventFigures
from outagebook.studies.scheme.model import Scheme


class EventTerms:
    """A scheme's events at one corner of the data.

    Attributes
    ----------
    convex : False if spending shortens one of two overlapping outages. That gains little while
        the other is much the shorter, and more later.
    """

    def __init__(
        self, scheme: Scheme, events: Sequence[Event], spending: Sequence[Spending], corner: int
    ) -> None:
        figures = EventFigures.of(events, scheme.outages, [0, 1])
        self._per_hour = figures.failures_per_year[:, corner] / HOURS_PER_YEAR
        self._own_h, self._other_h = figures.own_h[:, corner], figures.other_h[:, corner]
        self._counts = figures.unavailability[:, corner] > 0

        # By outage and spending, 1 if it acts. The last row is for an event that comes alone.
        on_rate, on_time = np.zeros((2, len(scheme.outages) + 1, len(spending)))
        for column, item in enumerate(spending):
            for position, component in enumerate(scheme.components):
                if component.name in item.elements and item.lowers == "rate":
                    on_rate[[position, scheme.outage(position, "active")], column] = 1
                elif component.name in item.elements:
                    on_time[position, column] = 1
        begins, during = [e.begins for e in events], [e.during for e in events]
        self._on_frequency = on_rate[begins] + on_rate[during] + on_time[during]
        self._on_own, self._on_other = on_time[begins], on_time[during]
        self.convex = not (self._on_own + self._on_other)[np.isfinite(self._other_h)].any()

    def at(self, log_factors: Floats) -> tuple[Floats, Floats]:
        """Each event's unavailability, and its derivatives by the logarithms of the factors."""
        own_h = np.where(self._counts, self._own_h, 1) * np.exp(self._on_own @ log_factors)
        other_h = np.where(self._counts, self._other_h, 1) * np.exp(self._on_other @ log_factors)
        own_share = 1 / (1 + own_h / other_h)
        frequency = self._counts * self._per_hour * np.exp(self._on_frequency @ log_factors)
        values = frequency * own_h * own_share
        powers = self._on_other + own_share[:, None] * (self._on_own - self._on_other)
        return values, values[:, None] * (self._on_frequency + powers)

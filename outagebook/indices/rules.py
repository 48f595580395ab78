"""Deciding which interruptions count towards SAIDI and SAIFI under a rule, and which are major."""

import datetime as dt
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import DAY_S
from outagebook.analysis.customer_indices import HISTORY_YEARS, major_event_threshold
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.options import ANEEL_CODE, IndexRule, MajorEvents, of_year


def long_enough(rule: IndexRule) -> str:
    """SQL for the records that pass the rule's limit. One of unknown duration or still on does."""
    if rule.at_least_min is None:
        passes = f"minutes > '{rule.longer_than_min!r}'::DOUBLE"
    else:
        passes = f"minutes >= '{rule.at_least_min!r}'::DOUBLE"
    return f"(coalesce({passes}, true) OR is_open)"


class AppliedRule:
    """A rule's tests of a record, as SQL over the table of interruptions.

    Attributes
    ----------
    is_long, is_wanted
        Whether it passes the limit; whether it is unplanned, or the rule takes planned ones too.
    exclusion
        A position in `reasons`, of which 0 is none.
    counts, is_momentary
        Whether it passes all three; whether it fails the limit alone.
    """

    def __init__(self, data: Interruptions, rule: IndexRule) -> None:
        self.data, self.rule = data, rule
        self.is_long = long_enough(rule)
        self.is_wanted = "true" if rule.planned else "(NOT is_planned)"
        self.reasons, codes = [""], []
        for name, is_excluded in self._exclusions():
            labels, column = data.labels(name), data.column_named(name, "rules")
            code = np.zeros(len(labels), np.int32)
            for at in sorted(np.flatnonzero(is_excluded), key=lambda at: at == 0):  # empty last
                code[at] = len(self.reasons)
                self.reasons.append(f"{column} is {labels.names[at] or 'empty'}")
            codes.append(f"nullif({data.lookup(labels.code, code)}, 0)")
        outside = f"if({data.is_outside}, {len(self.reasons)}, NULL)"
        self.reasons.append("its group has no count of customers")
        self.exclusion = f"coalesce({', '.join([outside, *codes])}, 0)"
        is_kept = f"{self.is_wanted} AND {self.exclusion} = 0"
        self.counts = f"({self.is_long} AND {is_kept})"
        self.is_momentary = f"(NOT {self.is_long} AND {is_kept})"

    @property
    def reads_aneel_code(self) -> bool:
        return self.rule.preset == "aneel" and ANEEL_CODE in self.data.stored_columns

    def _exclusions(self) -> Iterator[tuple[str, np.ndarray]]:
        """Each column that excludes records, and which of its labels do."""
        only = dict(self.rule.only)
        if self.reads_aneel_code and ANEEL_CODE not in self.rule.columns:
            only[ANEEL_CODE] = ("0", "")
        for name, values in self.rule.without.items():
            yield name, self.data.labels(name).matching(values)
        for name, values in only.items():
            yield name, ~self.data.labels(name).matching(values)

    @cached_property
    def days(self) -> pd.DataFrame:
        """The whole system's indices on each covered day, its threshold, and whether `is_major`."""
        data, options = self.data, self.rule.major_events
        total = data.by_day(self.counts, "customers", "customer_minutes").total
        month, served = data.month_of_day, data.served.customers[0][data.month_of_day]
        days = pd.DataFrame({"day": data.days, "month": month, "year": data.months.year[month]})
        days = days.assign(
            saifi=total["customers"] / served, saidi_min=total["customer_minutes"] / served
        )
        days = days[data.days * DAY_S < data.months.end_s[month]]
        days = days.join(_thresholds(days, options), on="year")
        is_major = days["saidi_min"] > days["threshold_min"]
        is_major |= days["day"].isin(_day_numbers(options.days))
        if options.faults_a_day:
            is_major |= days["day"].isin(self._days_of_many_faults(options.faults_a_day))
        return days.assign(is_major=is_major)

    def _days_of_many_faults(self, fewest: int) -> pd.Series:
        """The days on which at least so many unplanned incidents that count began."""
        return self.data.database.frame(f"""
            SELECT day FROM (
                SELECT arg_min(day, _row) AS day FROM interruptions
                WHERE {self.counts} AND NOT is_planned GROUP BY {self.data.incident}
            )
            GROUP BY day HAVING count(*) >= {fewest}
        """)["day"]

    @cached_property
    def is_major(self) -> str:
        """SQL for the records of a major event day, and those that are marked as major."""
        data = self.data
        tests = [data.of_day(np.isin(data.days, self.days["day"][self.days["is_major"]]))]
        for name, values in self.rule.major_events.marked.items():
            tests.append(data.lookup(data.labels(name).code, data.labels(name).matching(values)))
        return f"({' OR '.join(tests)})"

    @property
    def is_ordinary(self) -> str:
        """SQL for the records that count in the indices without major events."""
        return f"{self.counts} AND NOT {self.is_major}"

    @cached_property
    def knows_major(self) -> np.ndarray:
        """By month: False where the rule needs a threshold that the year lacks."""
        options, days = self.rule.major_events, self.days
        is_known = np.ones(len(self.data.months), bool)
        if options.multiplier or options.threshold_min:
            is_known[days["month"][days["threshold_min"].isna() | days["saidi_min"].isna()]] = False
        return is_known


def _day_numbers(dates: Sequence[dt.date]) -> np.ndarray:
    return np.array(dates, "datetime64[D]").astype(np.int64)


def _thresholds(days: pd.DataFrame, options: MajorEvents) -> pd.DataFrame:
    """Each year's threshold, and on how many days of earlier years it rests."""
    usable = days[(days["saidi_min"] > 0) & ~days["day"].isin(_day_numbers(options.not_in_history))]
    rows = {}
    for year in days["year"].unique().tolist():
        rows[year] = (of_year(options.threshold_min, year), np.nan)
        if np.isnan(rows[year][0]) and options.multiplier:
            history = usable[usable["year"].between(year - HISTORY_YEARS, year - 1)]
            threshold_min = major_event_threshold(history["saidi_min"], options.multiplier)
            rows[year] = (threshold_min, len(history))
    return pd.DataFrame.from_dict(rows, "index", columns=["threshold_min", "history_days"])


def rule_text(rule: IndexRule) -> str:
    """The rule in a phrase, like `unplanned interruptions over 5 min, without origin upstream`."""
    kind = "planned and unplanned" if rule.planned else "unplanned"
    limit = rule.limit_text if rule.at_least_min is None else f"of {rule.limit_text}"
    phrases = [f"{kind} interruptions {limit}"]
    for word, filters in [("not", rule.without), ("only", rule.only)]:
        phrases += [f"{word} where {name} is {' or '.join(filters[name])}" for name in filters]
    if rule.preset == "aneel" and ANEEL_CODE not in rule.columns:
        phrases.append(f"only where {ANEEL_CODE}, if the archive has it, is 0")
    return ", ".join(phrases)

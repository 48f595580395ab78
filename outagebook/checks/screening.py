"""Applying the rules: which records are set aside, and what to say of the rest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from outagebook.archive.diagnostics import Noted
from outagebook.archive.flags import Flag, has_flag
from outagebook.archive.records import TableLayout, in_file_order
from outagebook.archive.set_aside import INVALID, SET_ASIDE, set_aside_lines
from outagebook.archive.status import SUSTAINED
from outagebook.archive.unread_columns import cell_columns
from outagebook.checks import rules
from outagebook.checks.rules import Rule
from outagebook.errors import InputError, did_you_mean
from outagebook.findings import Finding, Severity
from outagebook.reading.cells.text import UNKNOWN, fold
from outagebook.reading.columns import empty_table, iso_text, stack
from outagebook.reading.places import PLACE, place_texts
from outagebook.wording import count

# Gives, for each rule, the positions of the rows that fail it.
Judge = Callable[[pd.DataFrame, Sequence[Rule]], list[np.ndarray]]


@dataclass(frozen=True)
class Screened:
    """Of so many `checked` records, how many `failed` each of the `rules`.

    The `invalid` ones have their lines in `set_aside`. `doubted` has the place of each valid one
    that fails a rule, and that `rule`'s number.
    """

    rules: Sequence[Rule]
    checked: int
    failed: list[int]
    invalid: pd.DataFrame
    set_aside: pd.DataFrame
    doubted: pd.DataFrame

    @property
    def results(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "expectation": [rule.reason for rule in self.rules],
                "expects": [f"{rule.column}: {' and '.join(rule.wants())}" for rule in self.rules],
                "severity": [rule.severity for rule in self.rules],
                "checked": self.checked,
                "failed": self.failed,
            }
        )

    def findings(self, tables: Sequence[TableLayout]) -> list[Finding]:
        findings = []
        for number, rows in in_file_order(self.doubted, tables).groupby("rule"):
            rule = self.rules[number]
            places = place_texts(rows[:3]).str.replace(", row", " row").tolist()
            numbers = {"name": rule.reason, "records": len(rows), "places": places}
            severity: Severity = "stop" if rule.severity == "stop" else "warn"
            findings.append(Finding("expectation", numbers, severity=severity))
        return findings


def checked_columns(records: pd.DataFrame, checks: Sequence[Rule]) -> pd.DataFrame:
    """Only the columns that the rules look at."""
    available = records.drop(
        columns=["content", "flags", "start_text", *cell_columns(records)]
    ).assign(
        extra_cells=has_flag(records, Flag.SHIFTED).astype(np.int8),
        failure_h=records["duration_h"].where(records["status"] == SUSTAINED),
    )
    for rule in checks:
        where = f"params.yaml, expectations: '{rule.column}'"
        if rule.column not in available:
            hint = did_you_mean(rule.column, available.columns)
            raise InputError(f"{where} is not a column of the records.{hint}")
        numeric = pd.api.types.is_numeric_dtype(available[rule.column])
        if (rule.min, rule.max) != (None, None) and not numeric and rule.column != "voltage_kv":
            raise InputError(f"{where} holds no numbers. Use one_of or pattern on it.")
    return available[list(dict.fromkeys(rule.column for rule in checks))]


def judge_plainly(frame: pd.DataFrame, checks: Sequence[Rule]) -> list[np.ndarray]:
    """The built-in rules without Great Expectations, whose import would keep `read` waiting."""
    failing = []
    for rule in checks:
        values = frame[rule.column].to_numpy(float)
        low, high = (np.nan if bound is None else bound for bound in (rule.min, rule.max))
        missing = np.isnan(values) & rule.required
        failing.append(np.flatnonzero(missing | (values < low) | (values > high)))
    return failing


def _lines(rows: pd.DataFrame, rule: Rule) -> pd.DataFrame:
    reason: object = rule.reason
    if rule.name == rules.NO_START:
        typed = rows["start_text"].astype("str").fillna("")
        unknown = typed.map(lambda text: all(map(UNKNOWN.fullmatch, fold(text).split())))
        reason = np.where(unknown, rules.NO_START, "unreadable start")
        detail = ("the start is '" + typed + "'").where(typed != "", "the start is empty")
    elif rule.name == rules.END_BEFORE_START:
        start, end = (iso_text(rows[name]) for name in ("start", "end"))
        stated = "the duration is " + rows["duration_h"].round(3).astype("str") + " h"
        detail = ("starts " + start + ", ends " + end).where(rows["end"] < rows["start"], stated)
    elif rule.name == rules.SHIFTED:
        detail = "an unquoted delimiter may have shifted its columns"
    elif rule.name == rules.IMPLAUSIBLE_YEAR:
        detail = "starts " + iso_text(rows["start"])
    else:
        detail = f"{rule.column} is " + rows[rule.column].astype("str").fillna("empty")
    return set_aside_lines(rows, INVALID, reason, detail)


def screen(
    records: pd.DataFrame, checks: Sequence[Rule], judge: Judge
) -> tuple[np.ndarray, Screened]:
    """Which records are valid. One that fails a rule of the severity `set_aside` is not, and is
    listed for its first reason."""
    checked = checked_columns(records, checks)
    failing = judge(checked, checks)
    valid = np.ones(len(records), bool)
    aside = [empty_table(SET_ASIDE)]
    for rule, rows in zip(checks, failing, strict=True):
        if rule.severity == "set_aside" and len(rows := rows[valid[rows]]):
            aside.append(_lines(records.iloc[rows].assign(**checked.iloc[rows]), rule))
            valid[rows] = False
    doubts = [rows[valid[rows]] for rows in failing]
    doubted = records[PLACE].take(np.concatenate(doubts))
    doubted["rule"] = np.repeat(np.arange(len(checks)), [*map(len, doubts)])
    failed = [*map(len, failing)]
    return valid, Screened(checks, len(records), failed, records[~valid], stack(aside), doubted)


def gate_message(
    invalid: pd.DataFrame, checked: int, limit: float, listed_in: str, causes: Sequence[str] = ()
) -> str:
    lines = [
        f"The data failed the gate: {len(invalid):,} of {count(checked, 'record')} "
        f"({len(invalid) / checked:.1%}) are invalid; the limit is {limit * 100:g}%."
    ]
    for reason, rows in invalid.groupby("reason"):
        lines.append(f"  {reason}: {len(rows):,}")
        shown = rows.head(5)
        places = place_texts(shown)
        lines += ("    " + places + " (id " + shown["id"] + "): " + shown["detail"]).tolist()
    lines += causes[:5]
    lines.append(
        f"All are listed in {listed_in}. Mend them in the source or in data/corrections.csv, or "
        "raise gate.max_invalid_share. Nothing was published."
    )
    return "\n".join(lines)


def with_invalid(noted: Noted, screened: Screened) -> Noted:
    """With the invalid records, also among the rows set aside."""
    set_aside = stack([noted.set_aside, screened.set_aside]).sort_values(PLACE)
    return replace(
        noted, set_aside=set_aside, invalid=in_file_order(screened.invalid, noted.tables)
    )

"""From one ledger's indices to another's, in steps that add up exactly and keep their rows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.archive.period import in_period
from outagebook.indices.contributions import FIGURES, Contributions
from outagebook.reading.hashing import row_keys

# A record that differs in one of these, or in a column that a rule names, has changed.
_STATED = ["source", "id", "start_local", "minutes", "customers", "customer_minutes", "status"]


@dataclass(frozen=True)
class Step:
    """`rows` are the parts that move in this step, each with its change of FIGURES."""

    code: str
    text: str
    rows: pd.DataFrame

    @property
    def change(self) -> np.ndarray:
        return self.rows[FIGURES].to_numpy().sum(axis=0)


@dataclass(frozen=True)
class Bridge:
    """`old` and `new` hold FIGURES. Those without major events are NaN if a side lacks them."""

    old: np.ndarray
    new: np.ndarray
    steps: list[Step]


def _rows(parts: pd.DataFrame, changes: np.ndarray) -> pd.DataFrame:
    moves = changes.any(axis=1)
    return parts[moves].assign(**dict(zip(FIGURES, changes[moves].T, strict=True)))


def _rule_steps(old: Contributions, new: Contributions) -> Iterator[Step]:
    """Both have the same parts, row for row. One thing changes at a time, in this order."""
    was, now = old.judged, new.judged
    stays = was.exclusion == 0
    limits = f"The limit: from {old.rule.limit_text} to {new.rule.limit_text}"
    states = [
        ("served", "The number of customers served", was.counts),
        ("limit", limits, now.is_long & was.is_wanted & stays),
        ("planned", "Planned interruptions", now.is_long & now.is_wanted & stays),
    ]
    before = old.own_shares
    for code, text, counts in states:
        after = new.shares(counts, new.served, old.is_major)
        yield Step(code, text, _rows(new.parts, after - before))
        before = after
    after = new.shares(now.counts, new.served, old.is_major)
    changes = after - before
    moves = changes.any(axis=1)
    for judged, verb in [(was, "Now counted"), (now, "Now left out")]:
        for code in np.unique(judged.exclusion[moves & (judged.exclusion > 0)]).tolist():
            own = moves & (judged.exclusion == code)
            text = f"{verb}: {judged.reasons[code]}"
            yield Step("exclusion", text, _rows(new.parts[own], changes[own]))
    yield Step("major", "Which events are major", _rows(new.parts, new.own_shares - after))


def _unpaired(own: Contributions, other: Contributions, sign: int, code: str) -> Iterator[Step]:
    """The parts that only `own` has, those outside the other's period apart."""
    inside = in_period(own.parts, other.coverage)
    texts = {
        "added": ("Days added to the period", "Records added, or moved in"),
        "removed": ("Days taken from the period", "Records removed, or moved out"),
    }[code]
    for name, text, rows in zip(["period", code], texts, [~inside, inside], strict=True):
        yield Step(name, text, _rows(own.parts[rows], sign * own.own_shares[rows]))


def _pair(
    old: Contributions, new: Contributions, columns: list[str]
) -> tuple[Contributions, Contributions, Contributions, Contributions]:
    """Those that agree in these columns, row for row, and then the rest of each."""
    partner = row_keys(new.parts, columns).get_indexer(row_keys(old.parts, columns))
    found, is_paired = partner[partner >= 0], np.zeros(len(new.parts), bool)
    is_paired[found] = True
    return (
        *(old.take(np.flatnonzero(partner >= 0)), new.take(found)),
        *(old.take(np.flatnonzero(partner < 0)), new.take(np.flatnonzero(~is_paired))),
    )


def _record_steps(old: Contributions, new: Contributions, columns: list[str]) -> Iterator[Step]:
    shared = [name for name in [*_STATED, *columns] if name in old.parts and name in new.parts]
    same_old, same_new, other_old, other_new = _pair(old, new, shared)
    before, after, removed, added = _pair(other_old, other_new, ["source", "id"])
    yield from _unpaired(added, old, 1, "added")
    yield from _unpaired(removed, new, -1, "removed")
    changes = after.own_shares - before.own_shares
    yield Step("changed", "Records changed", _rows(after.parts, changes))
    yield from _rule_steps(same_old, same_new)


def bridge(
    old: Contributions, new: Contributions, named_columns: list[str] | None = None
) -> Bridge:
    """Without `named_columns`, those that the rules read, both are of the same records."""
    if named_columns is None:
        found = _rule_steps(old, new)
    else:
        found = _record_steps(old, new, named_columns)
    ends = np.array([old.own_shares.sum(axis=0), new.own_shares.sum(axis=0)])
    if not (old.knows_major and new.knows_major):
        ends[:, 2:] = np.nan
        unknown = dict.fromkeys(FIGURES[2:], np.nan)
        found = (Step(s.code, s.text, s.rows.assign(**unknown)) for s in found if s.code != "major")
    return Bridge(ends[0], ends[1], [step for step in found if len(step.rows)])

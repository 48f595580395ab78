"""Rows that do not belong in a list of named amounts, such as lines or the customers by feeder.

A listing is a frame with `name`, `amount`, and the `records` and `failures` under that name.
That of the customers served also has the customers `interrupted`. Each function marks its rows.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from outagebook.checks.plausibility.patterns import (
    gaps_from_top,
    is_too_few,
    name_words,
    shape_of,
    subtotals,
    sum_of_all_others,
)

_MANY_PARTS = 4  # with more, a total may also cover a few rows that are not in the list
_SHORTEST_REMARK = 3  # letters: `Line 5 A` is another circuit, and `Line 5 old` may not be
_GAP, _SURE_GAP = 5, 50


def _marked(listing: pd.DataFrame, positions: list[int]) -> pd.Series:
    return pd.Series(np.isin(np.arange(len(listing)), positions), listing.index)


def sums_of_others(listing: pd.DataFrame) -> pd.Series:
    """Totals and subtotals, in a listing that is in the file's order.

    They have no records, and are not named like the other rows but for a number.
    """
    amounts = listing["amount"].fillna(0).to_numpy(float)
    whole = sum_of_all_others(amounts, 0.1 if len(amounts) > _MANY_PARTS + 1 else 0.01)
    for positions in (subtotals(amounts), [] if whole is None else [whole]):
        marks = _marked(listing, positions)
        if positions and not listing["records"][marks].any():
            shapes = listing["name"].map(shape_of)
            if set(shapes[marks]).isdisjoint(shapes[~marks]):
                return marks
    return _marked(listing, [])


def _is_remark(words: Sequence[str]) -> bool:
    """Whether words after a name do not number another circuit or section, as `ckt 2` does."""
    is_numbered = any(word.isdecimal() and len(word) < 4 for word in words) or words[0] == "iii"
    return len(words[0]) >= _SHORTEST_REMARK and words[0].isalpha() and not is_numbered


def listed_twice(listing: pd.DataFrame) -> pd.Series:
    """Rows without records that another row stands for too.

    That one is spelt alike; or it has the same amount, and the same words in another order or
    without a remark; or they are its sections, which add up to it.
    """
    if listing["records"].all():
        return _marked(listing, [])
    words = [tuple(name_words(name)) for name in listing["name"]]
    amounts, records = listing["amount"].to_numpy(float), listing["records"].to_numpy()
    first: dict[object, int] = {}
    found, sections = [], defaultdict(list)
    for at in np.argsort(-records, kind="stable").tolist():
        keys: list[object] = [words[at]]
        if not any(map(str.isdecimal, words[at][:2])) and amounts[at] > 0:  # 1-2 is not 2-1
            keys.append((tuple(sorted(words[at])), amounts[at]))
        if {first.setdefault(key, at) for key in keys} != {at} and not records[at]:
            found.append(at)
    for at, name in enumerate(words):
        for size in range(len(name) - 1, 0, -1):
            if (whole := first.get(name[:size])) is not None:
                sections[whole].append(at)
                is_alike = amounts[at] == amounts[whole] and not records[[at, whole]].all()
                if is_alike and _is_remark(name[size:]):
                    found.append(whole if records[at] else at)
                break
    for whole, parts in sections.items():
        if len(parts) > 1 and np.isclose(amounts[parts].sum(), amounts[whole], 0.005):
            found += [whole]
    return _marked(listing, found)


def _fails_too_rarely(listing: pd.DataFrame, marks: pd.Series) -> bool:
    """Whether the marked rows have a fifth of the others' rate or SAIFI, beyond chance."""
    share = listing["amount"][marks].sum() / listing["amount"].sum()
    failures, effect = listing["failures"], listing.get("interrupted", listing["failures"])
    is_rare = _GAP * effect[marks].sum() * (1 - share) <= effect[~marks].sum() * share
    return bool(is_rare) and is_too_few(failures[marks].sum(), failures.sum(), share)


def far_above(listing: pd.DataFrame, large: float = np.inf) -> pd.Series:
    """Up to half of the rows, whose amounts are many times the next.

    Networks do have such rows: lines beside cables, or a city beside villages. So the amounts must
    be over `large`, or the rows must fail like the small ones. The more rows, the wider the gap.
    """
    amounts, marks = listing["amount"], _marked(listing, [])
    effect, stated = listing.get("interrupted", listing["failures"]), int((amounts > 0).sum())
    for above, (least, ratio) in enumerate(gaps_from_top(amounts.to_numpy(), stated // 2), 1):
        if ratio < _GAP:
            continue
        is_above = amounts >= least
        if least > large:
            is_odd = ratio >= 2 * _GAP or _fails_too_rarely(listing, is_above)
        elif ratio >= _SURE_GAP:
            is_odd = effect[is_above].mean() < 3 * effect[~is_above].mean()
        else:
            has_peers = stated - above >= 3 and ratio >= 1.5 * _GAP * above
            is_odd = has_peers and _fails_too_rarely(listing, is_above)
        marks = is_above if is_odd else marks
    return marks


def never_in_the_log(listing: pd.DataFrame) -> pd.Series:
    """The rows without any record, if they are far more than the count of records explains.

    Rates differ widely between real assets, so their counts are taken to be geometric.
    """
    weights, is_silent = listing["amount"].fillna(0), listing["records"] == 0
    if not weights.any() or is_silent.all():
        return _marked(listing, [])
    shares = weights / weights.sum()
    silent_by_chance = 1 / (1 + listing["records"].sum() * shares)
    excess = shares[is_silent].sum() - (shares * silent_by_chance).sum()
    heard, expected = int((~is_silent).sum()), 1 - silent_by_chance.mean()
    return is_silent & (excess > 0.25 and is_too_few(heard, len(listing), expected))


def unlike_the_others(listing: pd.DataFrame) -> pd.Series:
    """Rows without records and without a number in their name, where the others are named alike.

    They are the others' mean, or have too large a share to be without a record by chance.
    """
    is_heard, amounts = listing["records"] > 0, listing["amount"].fillna(0)
    if is_heard.all() or is_heard.sum() < 2 or not amounts.any():
        return _marked(listing, [])
    shapes = listing["name"].map(shape_of)
    marks = ~shapes.isin(shapes[is_heard]) & (shapes[is_heard].nunique() == 1)
    # A name with a number is of another series, such as the cables, or of another circuit.
    marks &= ~shapes.str.contains("#")
    if is_too_few(0, listing["records"].sum(), amounts[marks].sum() / amounts.sum(), 0.01):
        return marks
    return marks & np.isclose(amounts, amounts[~marks].mean(), 0.005)

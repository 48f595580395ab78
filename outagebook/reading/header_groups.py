"""Headers of two rows, in which a group such as `Actual` stands over sub-headers such as `Start`.

Such a column is named `Actual › Start`. Settings may leave out the mark.
"""

import re
from collections.abc import Sequence

from outagebook.reading.cells.text import unaccented

MARK = " › "
_ACTUAL = re.compile(
    r"\b(actuals?|real(es|izad[oa]s?)?|efe[ck]?tiv\w+|e[jx]ecutad\w+|reel\w*|realisee?s?|ist"
    r"|tatsachlich\w*|факт\w*)\b"
)
_FORECAST = re.compile(
    r"\b(schedul\w+|plan(ned|ificad\w+|ejad\w+|ifiee?s?)?|estim\w+|expected|forecast|requested"
    r"|target|program\w+|previst\w+|prevue?s?|soll|geplant\w*|voraussichtlich\w*"
    r"|план\w*|ожидаем\w+|график\w*|заявк\w+)\b"
)
_TOTAL = re.compile(
    r"\W*((grand )?tota(le?s?|is|ux)|all|sum|overall|tod[oa]s|s[ou]ma|tous|ensemble|(ins)?gesamt"
    r"|summe|alle|всего|итого|все)\b.{0,20}"
)


def split_group(header: str) -> tuple[str, str]:
    """Return a header's group and sub-header. A plain header has the group ''."""
    group, _, sub = header.rpartition(MARK)
    return group, sub


def is_actual(header: str) -> bool:
    return bool(_ACTUAL.search(unaccented(header)))


def is_forecast(header: str) -> bool:
    """Return whether a header speaks of what was scheduled or estimated, not of what happened."""
    return bool(_FORECAST.search(unaccented(header))) and not is_actual(header)


def is_total_of_group(header: str) -> bool:
    return bool(_TOTAL.fullmatch(unaccented(split_group(header)[1])))


def preferred(headers: dict[int, str]) -> list[int]:
    """Return the best of the columns that offer one field: Actual over Scheduled, Total over parts.

    Several are returned if the words do not decide.
    """
    for suits in (is_actual, is_total_of_group, lambda header: not is_forecast(header)):
        headers = {col: header for col, header in headers.items() if suits(header)} or headers
    return list(headers)


def group_spans(top: Sequence[str], under: Sequence[str]) -> list[range]:
    """Return the columns under each cell of `top` that spans several sub-headers."""
    spans: list[range] = []
    first = 0
    while first < len(top):
        stop = first + 1
        while stop < len(top) and top[stop] in {"", top[first]} and under[stop]:
            stop += 1
        following = stop
        # In text, nothing shows where a group ends; mostly it repeats the one before.
        before = [under[col] for col in spans[-1]] if spans else []
        if before and [*under[first : first + len(before)]] == before:
            stop = min(stop, first + len(before))
        if top[first] and under[first] not in {"", top[first]} and stop > first + 1:
            spans.append(range(first, stop))
        first = following if top[first] else first + 1
    return spans

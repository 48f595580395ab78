"""Cells that belong to a sheet's layout and not to its data."""

import re
from collections.abc import Sequence

from outagebook.reading.cells.date_forms import month_number
from outagebook.reading.cells.text import ERROR_VALUE, fold

_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|sum|average|итог[ои]?|всего|summe|gesamt|insgesamt|soma|suma)"
    r"( ?[:,(=].*| \d.*| (for|of|in|outages?|records?|hours|minutes|length|по|за)\b.*)?"
    r"|.* total:?|(of which|в том числе|в т\. ?ч\.|из них).*"
)
_NOTE = re.compile(
    r"[*#†¹²]|\(\d\) |\d\) |(notes?|sources?|generated|exported|printed|prepared|page|end of)\b"
    r"|(примечани[ея]|источник|составил|исполнитель|сформирован)"
)
_FOOTER = re.compile(
    r"\W*(end of (report|file|data|list|export)|eof|trailer|footer|(row|record) ?count"
    r"|\d+ (rows?|records?)( \w+)?)\W*"
)


def is_footer(cells: Sequence[str]) -> bool:
    """Return whether a row is an export's last line, such as `C,END OF REPORT,38`."""
    filled = list(filter(None, cells))
    return len(filled) < 5 and any(_FOOTER.fullmatch(fold(cell)) for cell in filled[:2])


def is_total(text: str) -> bool:
    """Return whether a cell labels a total, like `Total` or `Итого за март`."""
    word, _, rest = fold(text).partition(" ")
    return bool(_TOTAL.fullmatch(fold(text)) or (_TOTAL.fullmatch(word) and is_period_name(rest)))


def is_footnote(text: str) -> bool:
    """Return whether a cell begins like a footnote, or is a sentence."""
    words = fold(text).split()
    marked = bool(_NOTE.match(fold(text))) and not re.fullmatch(rf"#\S*\d\S*|{ERROR_VALUE}", text)
    return marked or (len(words) >= 4 and text.endswith("."))


def is_period_name(text: str) -> bool:
    """Return whether a cell names a period, like `March`, `2023` or `Март 2023 г.`."""
    words = re.findall(r"\w+", fold(text))
    return bool(words) and all(
        month_number(word) or re.fullmatch(r"(19|20)\d\d|q[1-4]|year|г|год", word) for word in words
    )

"""The ways people write dates and times, as patterns over a cell's shape.

A shape is the cell with every digit turned into 9. A column has few shapes however long it is,
so each is matched once and the digits are then cut out of all its cells together.
"""

import re

_MONTHS = (
    r"jan(uary)?|янв(ар[ья])?",
    r"feb(ruary)?|фев(р|рал[ья])?",
    r"mar(ch)?|мар(та?)?",
    r"apr(il)?|апр(ел[ья])?",
    r"may|ма[йя]",
    r"june?|июн[ья]?",
    r"july?|июл[ья]?",
    r"aug(ust)?|авг(уста?)?",
    r"sep(t|tember)?|сен(т|тябр[ья])?",
    r"oct(ober)?|окт(ябр[ья])?",
    r"nov(ember)?|ноя(б|бр[ья])?",
    r"dec(ember)?|дек(абр[ья])?",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +|(?:пн|вт|ср|чт|пт|сб|вс)\.?,? +)?"
_NAME = r"(?P<name>[^\W\d]{3,})\.?"
_DAY = r"(?P<day>99?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>9999|99)"
_DATES = (
    r"(?P<year>9999)[-/.](?P<month>99?)[-/.](?P<day>99?)",
    rf"(?P<first>99?)(?P<mark>[-/.]) ?(?P<second>99?)[-/.] ?{_YEAR}\.?",
    rf"{_DAY}[-/. ]*{_NAME}[-/, ]*{_YEAR}",
    rf"{_NAME}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
    rf"(?P<year>9999)[-/ ]{_NAME}[-/ ]{_DAY}",
    r"(?P<year>9999)(?P<month>99)(?P<day>99)",
)
_HALF = r" *(?P<half>[ap])\.? ?m\.?"
_SECONDS = r"(?:[:.](?P<sec>99)(?:[.,](?P<tenth>9)9*)?)?"
_CLOCKS = (
    rf"(?P<hour>99?)[:.\-hч] ?(?P<minute>99){_SECONDS}(?:{_HALF})?",
    rf"(?P<hour>99?){_HALF}",
    r"(?P<hour>99?)(?P<minute>99)",
    r"(?P<hour>99)(?P<minute>99)(?P<sec>99)",
)
_ZONE = r" *(?P<zone>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hour>99)(?::?(?P<zone_minute>99))?)?"
_JOIN = r"(?: ?г(?:ода|\.)?)?(?:[t_]|[, ]+(?:(?:at|в|-) +)?)"
_FORMS = [
    *(f"{_WEEKDAY}{date}{_JOIN}{clock}{_ZONE}" for date in _DATES for clock in _CLOCKS),
    *(rf"{_WEEKDAY}{date}(?: ?г(?:ода|\.)?)?" for date in _DATES),
    *(f"{_CLOCKS[0]},? +{date}" for date in _DATES),
    *(f"{clock}{_ZONE}" for clock in _CLOCKS[:3]),
]
LONGEST_SHAPE = 80


def month_number(name: str) -> int | None:
    matches = (n for n, forms in enumerate(_MONTHS, 1) if re.fullmatch(forms, name, re.IGNORECASE))
    return next(matches, None)


def match_shape(shape: str) -> re.Match[str] | None:
    """The first form that fits; its named groups say where each field stands."""
    if "9" not in shape or len(shape) > LONGEST_SHAPE:
        return None
    for form in _FORMS:
        match = re.fullmatch(form, shape, re.IGNORECASE)
        found = match.groupdict() if match else {}
        # 10:00-12:00 is a range. An offset west of Greenwich comes with seconds, a T or a name.
        is_range = found.get("sign") == "-" and not (
            found.get("sec") or found["zone"] or "9t9" in shape.lower()
        )
        if match and not is_range and ("name" not in found or month_number(found["name"])):
            return match
    return None

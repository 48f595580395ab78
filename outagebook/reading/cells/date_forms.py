"""The ways people write dates and times, as patterns over a cell's shape.

A shape is the cell with every digit turned into 9. A column has few shapes however long it is,
so each is matched once and the digits are then cut out of all its cells together.
"""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from outagebook.reading.cells import date_words as words
from outagebook.reading.cells.date_words import month_number as month_number
from outagebook.reading.cells.zones import is_zone

_BEFORE = rf"(?:#|(?:{words.WEEKDAY})\.?,? +)?(?:(?:le|el|den|am) )?"
_NAME = r"(?P<name>[^\W\d]{3,}?)\.?"
_DAY = r"(?P<day>99?)(?:st|nd|rd|th|er|º|°|-?го)?"
_YEAR = r"(?P<year>9999|99)"
_OF = r"(?: (?:of|del?) |[-/., ]*)"
_DATES = (
    r"(?P<year>9999)[-/.](?P<month>99?)[-/.](?P<day>99?)",
    rf"(?P<first>99?)(?P<mark>[-/.]) ?(?P<second>99?)[-/.] ?{_YEAR}\.?",
    rf"{_DAY}{_OF}{_NAME}{_OF}{_YEAR}",
    rf"{_NAME}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
    rf"(?P<year>9999)[-/ ]{_NAME}[-/ ]{_DAY}",
    r"(?P<year>9999)(?P<month>99)(?P<day>99)",
)
_DAY_AND_MONTH = r"(?P<first>99?)(?P<mark>[-/.])(?P<second>99?)\.?"
_YEARLESS = (_DAY_AND_MONTH, rf"{_DAY}{_OF}{_NAME}", rf"{_NAME}[-/ ]*{_DAY}")
_AFTER = r"(?: ?г(?:ода|\.)?)?"
_JOIN = rf"(?:[t_]|[, ]+(?:(?:{words.AT}) +)?|(?<=9999):|-(?=99\.99\.99))"
_HALF = r" *(?P<half>[ap])(?:\.? ?m\.?)"
_SECONDS = r"(?:[:.](?P<sec>99)(?:[.,:](?P<tenth>9)9*)?)?"
_DASH = r"-(?! ?99(?:[:.]9| *[ap]\.? ?m))"  # 9-30 is a time, and 9-11 am a range
_CLOCKS = (
    rf"(?P<hour>99?)(?:[:.]|{_DASH}| ?[hч]\.?) ?(?P<minute>99){_SECONDS}(?:{_HALF})?",
    rf"(?P<hour>99?)(?:{_HALF}| ?(?:h|uhr|ч))",
    r"(?:(?P<said>99)(?:[:.](?P<minute>99))? ?)?"
    rf"(?:(?P<noon>{words.NOON})|(?P<midnight>{words.MIDNIGHT}))",
    rf"(?P<hour>99?)(?P<minute>99)(?:{_HALF})?",
    r"pt(?P<hour>99?)h(?P<minute>99?)m(?:(?P<sec>99?)s)?",
    r"(?P<hour>99)(?P<minute>99)(?P<sec>99)(?:\.(?P<tenth>9)9*)?",
)
_ZONE = (
    r"(?P<zone>[^\W\d]{1,5}|[a-z]+/[a-z_/-]+)?"
    r"(?: ?(?P<sign>[-+])(?P<zone_hour>99?)(?::?(?P<zone_minute>99))?)?"
)
# Java names the zone again in square brackets, JavaScript in round ones and Go bare.
_AGAIN = r"(?<=[9z])\[.+\]|(?<=[-+]9999)(?: \(.+\)| [a-z]{3,4})"
_END = rf"(?: ?(?:{words.O_CLOCK})\b\.?)? *\(?{_ZONE}\)?(?:{_AGAIN})?#?"
_JAVA = rf"{_BEFORE}{_NAME} +{_DAY} (?P<clock>99:99:99.*) (?P<year>9999)"
_RUN_TOGETHER = (
    r"(?P<year>9999)(?P<month>99)(?P<day>99)(?P<hour>99)(?P<minute>99)(?P<sec>99)?(?P<zone>z)?"
)
_UNTIL = re.compile(rf" ?(?:[-–—−/]|\.\.) ?| (?:{words.UNTIL}) ", re.IGNORECASE)
LONGEST_SHAPE = 80


@dataclass(frozen=True)
class Form:
    """Where each field stands in a shape, as (first character, text)."""

    shape: str
    fields: dict[str, tuple[int, str]]

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def __getitem__(self, name: str) -> str:
        return self.fields[name][1] if name in self.fields else ""

    @property
    def has_clock(self) -> bool:
        return "hour" in self or "noon" in self or "midnight" in self

    @property
    def has_date(self) -> bool:
        return "day" in self or "first" in self

    def bytes_of(self, name: str) -> range:
        start, text = self.fields.get(name, (0, ""))
        first = len(self.shape[:start].encode())
        return range(first, first + len(text))


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """Compiled when first needed: most files use one or two of the forms."""
    return re.compile(pattern, re.IGNORECASE)


def _fields(pattern: str, text: str, at: int = 0) -> dict[str, tuple[int, str]] | None:
    match = _compiled(pattern).fullmatch(text)
    if match is None:
        return None
    found = {name: (at + match.start(name), v) for name, v in match.groupdict().items() if v}
    return None if "name" in found and not month_number(found["name"][1]) else found


def _clock(shape: str, at: int, text: str, patterns: tuple[str, ...]) -> Form | None:
    for pattern in patterns:
        if found := _fields(pattern + _END, text, at):
            form = Form(shape, found)
            # 10:00-12:00 is a range. An offset west of Greenwich comes with seconds, a T or a name.
            is_offset = "sec" in form or "zone" in form or "9t9" in shape.lower()
            if "sign" in form and "zone" not in form and len(form["zone_hour"]) < 2:
                is_offset = "sec" in form and "zone_minute" in form
            if form["sign"] == "-" and not is_offset:
                continue
            if "zone" not in form or is_zone(form["zone"]):
                return form
    return None


@cache
def _layouts(dates: tuple[str, ...]) -> list[str]:
    date_first = [f"{_BEFORE}{date}{_AFTER}(?:{_JOIN}(?P<clock>.+)|#)?" for date in dates]
    clock = rf"(?P<clock>99?[:.h]99[^,]*?),? +(?:(?:on|-) )?{_BEFORE}"
    return date_first + [f"{clock}{date}{_AFTER}" for date in dates]


def _dated(shape: str, layouts: list[str]) -> Form | None:
    for layout in layouts:
        if (found := _fields(layout, shape)) is None:
            continue
        if "clock" not in found:
            return Form(shape, found)
        if clock := _clock(shape, *found["clock"], _CLOCKS):
            return Form(shape, found | clock.fields)
    return None


@lru_cache(maxsize=4096)
def match_shape(shape: str, is_date: bool = False) -> Form | None:
    """The first form that fits. 14.01 is a time of day, unless the column `is_date`."""
    if len(shape) > LONGEST_SHAPE:
        return None
    if "9" not in shape:
        return _clock(shape, 0, shape, _CLOCKS[2:3])
    if is_date and (found := _fields(_DAY_AND_MONTH, shape)):
        return Form(shape, found)
    form = _dated(shape, [*_layouts(_DATES), _JAVA, _RUN_TOGETHER])
    form = form or _clock(shape, 0, shape, _CLOCKS[:5])
    if form is None and (form := _dated(shape, _layouts(_YEARLESS))):
        # 9.00 - 17.00 is a range, and 1.5 or 2-3 is no date.
        is_clock = form["mark"] in {".", "-"} and not re.match(
            r"99?\.99\.? (?!- )|99\.99\.$", shape
        )
        return None if is_clock else form
    return form


@lru_cache(maxsize=4096)
def split_range(shape: str) -> tuple[slice, slice] | None:
    """Where the two moments of `9.00 A.M. – 5.00 P.M.` or `с 9:00 до 17:00` stand."""
    if len(shape) > 2 * LONGEST_SHAPE:
        return None
    opening = re.match(rf"(?:{words.FROM}) ", shape, re.IGNORECASE)
    first = opening.end() if opening else 0
    for mark in _UNTIL.finditer(shape, first):
        left, right = shape[first : mark.start()], match_shape(shape[mark.end() :])
        if right and "half" in right and re.fullmatch("99?", left):
            left += " am"  # 9-11 am
        begun = match_shape(left)
        if begun and right and begun.has_clock == right.has_clock:
            return slice(first, mark.start()), slice(mark.end(), None)
    return None

"""Regular expressions for the date and time formats that are recognised in cells.

They are matched against a cell's shape: its text with every digit replaced by 9. Even a long column
has few shapes, so each is matched once and the digits are then extracted from all its cells
together.
"""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from outagebook.reading.cells.text import unaccented
from outagebook.reading.cells.time_zones import is_zone

# Words in English, Russian, Spanish, Portuguese, German and French.
_MONTHS = (
    r"jan(uary|uar|ner|eiro|v|vier)?|янв(ар[ьяе])?|ene(ro)?",
    r"feb(r|ruary|ruar|rero)?|фев(р|рал[ьяе])?|fev(r|rier|ereiro)?",
    r"mar(ch|zo|co|z|s)?|мар(т[ае]?)?|mrz|maerz",
    r"apr(il)?|апр(ел[ьяе])?|abr(il)?|avr(il)?",
    r"mayo?|ма[йяе]|maio?",
    r"jun(e|io?|ho)?|июн[ьяе]?|juin",
    r"jul(y|io?|ho)?|июл[ьяе]?|juil(l|let)?",
    r"aug(ust)?|авг(уст[ае]?)?|ago(sto)?|aout?",
    r"sep(t|tember|tiembre|tembre)?|сен(т|тябр[ьяе])?|set(embro|iembre)?",
    r"oct(ober|ubre|obre)?|окт(ябр[ьяе])?|out(ubro)?|okt(ober)?",
    r"nov(ember|iembre|embro|embre)?|ноя(б|бр[ьяе])?",
    r"dec(ember|embre)?|дек(абр[ьяе])?|dic(iembre)?|dez(embro|ember)?",
)
_WEEKDAY = (
    r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
    r"|пн|вт|ср|чт|пт|сб|вс|понедельник|вторник|среда|четверг|пятница|суббота|воскресенье"
    r"|lun(?:es|di)?|mar(?:tes|di)?|mi[eé](?:rcoles)?|jue(?:ves)?|vie(?:rnes)?|s[aá]b(?:ado)?"
    r"|dom(?:ingo)?|(?:seg(?:unda)?|ter(?:[cç]a)?|qua(?:rta)?|qui(?:nta)?|sex(?:ta)?)(?:-feira)?"
    r"|mo|di(?:enstag)?|mi(?:ttwoch)?|do(?:nnerstag)?|fr(?:eitag)?|sa(?:mstag)?|so(?:nntag)?"
    r"|mer(?:credi)?|jeu(?:di)?|ven(?:dredi)?|sam(?:edi)?|dim(?:anche)?"
)
_NOON = r"noon|midday|полдень|mediod[ií]a|meio[- ]dia|mittags?|midi"
_MIDNIGHT = r"midnight|полночь|medianoche|meia[- ]noite|mitternacht|minuit"
_AT = r"at|@|в|a las?|[aà]s|[aà]|um|[-–]"
O_CLOCK_WORDS = r"h|hs|hrs?|hours|horas?|heures?|uhr|ч|час|мин|min"
FROM_WORDS = r"from|between|с|de|desde|das|von|du"
UNTIL_WORDS = r"to|till|until|and|до|по|a|al|hasta|[aà]s|at[eé]|bis|à|au"


def month_number(name: str) -> int | None:
    """Return 1 to 12 for a month's name or abbreviation in any of the languages, else None."""
    name = unaccented(name)
    return next((n for n, forms in enumerate(_MONTHS, 1) if re.fullmatch(forms, name)), None)


_PREFIX = rf"(?:#|(?:{_WEEKDAY})\.?,? +)?(?:(?:le|el|den|am) )?"
_MONTH_NAME = r"(?P<name>[^\W\d]{3,}?)\.?"
_DAY = r"(?P<day>99?)(?:st|nd|rd|th|er|º|°|-?го)?"
_YEAR = r"(?P<year>9999|99)"
_OF = r"(?: (?:of|del?) |[-/., ]*)"
_DATES = (
    r"(?P<year>9999)[-/.年년] ?(?P<month>99?)[-/.月월] ?(?P<day>99?)[.日일]?",
    rf"(?P<first>99?)(?P<sep>[-/.]) ?(?P<second>99?)[-/.] ?{_YEAR}\.?",
    rf"{_DAY}{_OF}{_MONTH_NAME}{_OF}{_YEAR}",
    rf"{_MONTH_NAME}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
    rf"(?P<year>9999)[-/ ]{_MONTH_NAME}[-/ ]{_DAY}",
    r"(?P<year>9999)(?P<month>99)(?P<day>99)",
)
_DAY_AND_MONTH = r"(?P<first>99?)(?P<sep>[-/.])(?P<second>99?)\.?"
_YEARLESS = (_DAY_AND_MONTH, rf"{_DAY}{_OF}{_MONTH_NAME}", rf"{_MONTH_NAME}[-/ ]*{_DAY}")
_SUFFIX = r"(?: ?г(?:ода|\.)?)?"
_JOIN = rf"(?:[t_]|[, ]+(?:(?:{_AT}) +)?|(?<=9999):|-(?=99\.99\.99))"
_AM_PM = r" *(?P<am_pm>[ap])(?:\.? ?m\.?)"
_SECONDS = r"(?:[:.](?P<sec>99)(?:[.,:](?P<tenth>9)9*)?)?"
_DASH = r"-(?! ?99(?:[:.]9| *[ap]\.? ?m))"  # 9-30 is a time, and 9-11 am a range
_TIMES = (
    rf"(?P<hour>99?)(?:[:.]|{_DASH}| ?[hч]\.?) ?(?P<minute>99){_SECONDS}(?:{_AM_PM})?",
    rf"(?P<hour>99?)(?:{_AM_PM}| ?(?:h|uhr|ч))",
    r"(?:(?P<twelve>99)(?:[:.](?P<minute>99))? ?)?"
    rf"(?:(?P<noon>{_NOON})|(?P<midnight>{_MIDNIGHT}))",
    rf"(?P<hour>99?)(?P<minute>99)(?:{_AM_PM})?",
    r"pt(?P<hour>99?)h(?P<minute>99?)m(?:(?P<sec>99?)s)?",
    r"(?P<hour>99)(?P<minute>99)(?P<sec>99)(?:\.(?P<tenth>9)9*)?",
)
_ZONE = (
    r"(?P<zone>[^\W\d]{1,5}|[a-z]+/[a-z_/-]+)?"
    r"(?: ?(?P<sign>[-+])(?P<zone_hour>99?)(?::?(?P<zone_minute>99))?)?"
)
# Java names the zone again in square brackets, JavaScript in round ones and Go bare.
_REPEATED_ZONE = r"(?<=[9z])\[.+\]|(?<=[-+]9999)(?: \(.+\)| [a-z]{3,4})"
_END = rf"(?: ?(?:{O_CLOCK_WORDS})\b\.?)? *\(?{_ZONE}\)?(?:{_REPEATED_ZONE})?#?"
_JAVA = rf"{_PREFIX}{_MONTH_NAME} +{_DAY} (?P<clock>99:99:99.*) (?P<year>9999)"
_COMPACT = (
    r"(?P<year>9999)(?P<month>99)(?P<day>99)(?P<hour>99)(?P<minute>99)(?P<sec>99)?(?P<zone>z)?"
)
_RANGE_SEPARATOR = re.compile(rf" ?(?:[-–—−/]|\.\.) ?| (?:{UNTIL_WORDS}) ", re.IGNORECASE)
LONGEST_SHAPE = 80


@dataclass(frozen=True)
class DateFormat:
    """A recognised shape. `fields` gives each field's (first character, text) within it."""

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
        """Return the positions of a field in the UTF-8 bytes of a cell."""
        start, text = self.fields.get(name, (0, ""))
        first = len(self.shape[:start].encode())
        return range(first, first + len(text))


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """Compile a pattern on first use: most files need only one or two of the formats."""
    return re.compile(pattern, re.IGNORECASE)


def _match_fields(pattern: str, text: str, offset: int = 0) -> dict[str, tuple[int, str]] | None:
    """Return the named groups of `pattern` in `text`, or None if it does not match."""
    match = _compiled(pattern).fullmatch(text)
    if match is None:
        return None
    found = {name: (offset + match.start(name), v) for name, v in match.groupdict().items() if v}
    return None if "name" in found and not month_number(found["name"][1]) else found


def _match_time(shape: str, offset: int, text: str, patterns: tuple[str, ...]) -> DateFormat | None:
    """Match `text`, which begins at `offset` in `shape`, as a time with an optional zone."""
    for pattern in patterns:
        if found := _match_fields(pattern + _END, text, offset):
            form = DateFormat(shape, found)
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
def _with_times(dates: tuple[str, ...]) -> list[str]:
    """Return patterns of each date with an optional time after it, or with a time before it."""
    date_first = [f"{_PREFIX}{date}{_SUFFIX}(?:{_JOIN}(?P<clock>.+)|#)?" for date in dates]
    clock = rf"(?P<clock>99?[:.h]99[^,]*?),? +(?:(?:on|-) )?{_PREFIX}"
    return date_first + [f"{clock}{date}{_SUFFIX}" for date in dates]


def _match_date(shape: str, patterns: list[str]) -> DateFormat | None:
    """Return the format for the first pattern that matches, its time included."""
    for pattern in patterns:
        if (found := _match_fields(pattern, shape)) is None:
            continue
        if "clock" not in found:
            return DateFormat(shape, found)
        if clock := _match_time(shape, *found["clock"], _TIMES):
            return DateFormat(shape, found | clock.fields)
    return None


@lru_cache(maxsize=4096)
def match_shape(shape: str, is_date: bool = False) -> DateFormat | None:
    """Return the first format that matches a shape, or None.

    14.01 is a time of day, unless `is_date` says that the column holds only dates.
    """
    if len(shape) > LONGEST_SHAPE:
        return None
    if "9" not in shape:
        return _match_time(shape, 0, shape, _TIMES[2:3])
    if is_date and (found := _match_fields(_DAY_AND_MONTH, shape)):
        return DateFormat(shape, found)
    form = _match_date(shape, [*_with_times(_DATES), _JAVA, _COMPACT])
    form = form or _match_time(shape, 0, shape, _TIMES[:5])
    if form is None and (form := _match_date(shape, _with_times(_YEARLESS))):
        # 9.00 - 17.00 is a range, and 1.5 or 2-3 is no date.
        is_clock = form["sep"] in {".", "-"} and not re.match(r"99?\.99\.? (?!- )|99\.99\.$", shape)
        return None if is_clock else form
    return form


@lru_cache(maxsize=4096)
def split_range(shape: str) -> tuple[slice, slice] | None:
    """Locate the start and the end in a range like `9.00 A.M. – 5.00 P.M.` or `с 9:00 до 17:00`."""
    if len(shape) > 2 * LONGEST_SHAPE:
        return None
    opening = re.match(rf"(?:{FROM_WORDS}) ", shape, re.IGNORECASE)
    first = opening.end() if opening else 0
    for mark in _RANGE_SEPARATOR.finditer(shape, first):
        left, right = shape[first : mark.start()], match_shape(shape[mark.end() :])
        if right and "am_pm" in right and re.fullmatch("99?", left):
            left += " am"  # 9-11 am
        start_form = match_shape(left)
        if start_form and right and start_form.has_clock == right.has_clock:
            return slice(first, mark.start()), slice(mark.end(), None)
    return None

"""Matches a table's headers to fields, by the user's `columns` setting and by known words."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from outagebook.reading import header_words as words
from outagebook.reading.cells.durations import UNIT_SECONDS, unit_seconds
from outagebook.reading.cells.text import fold, unaccented
from outagebook.reading.cells.time_zones import split_header_zone
from outagebook.reading.header_groups import MARK, is_forecast, preferred, split_group

Columns = Mapping[str, tuple[str | tuple[str, ...], ...]]
TIME_FIELDS = ("start", "end")
# Settings keys that are a field with its unit: seconds for times, km for lengths.
KEY_UNITS = {
    "duration_min": ("duration", 60.0),
    "duration_h": ("duration", 3600.0),
    "duration_s": ("duration", 1.0),
    "duration_days": ("duration", 86_400.0),
    "switching_min": ("switching", 60.0),
    "switching_h": ("switching", 3600.0),
    "length_km": ("length", 1.0),
    "length_miles": ("length", 1.609344),
}
_LENGTH_UNITS = {words.KM: 1.0, words.MILES: 1.609344, words.METRES: 0.001}
_FIELD_UNITS = {
    **dict.fromkeys(["duration", "switching"], "|".join(UNIT_SECONDS)),
    "length": "|".join(_LENGTH_UNITS),
    "voltage_kv": words.KILOVOLTS,
    "customers": words.COUNT_UNITS,
}
_UNITS_NAMING_FIELD = {
    "voltage_kv": {"kv", "кв"},
    "length": {"km", "км", "miles"},
    "duration": {"minutes", "hours"},
}
_CLOCK_WORDS = {
    **dict.fromkeys(["dd", "ddd", "дд", "tt", "jj"], 86_400),
    **{"hh": 3600, "hhh": 3600, "чч": 3600, "mm": 60, "mi": 60, "мм": 60, "ss": 1, "сс": 1},
}
_TIME_WORDS = words.DATE_WORDS | words.TIME_WORDS | words.TIMESTAMP_WORDS
_NO_SIDE = _TIME_WORDS | {"", "fecha", "data", "datum"}


@dataclass
class HeaderMatch:
    """The column positions of each field; a date and a time column give two.

    `units` are those that the settings name. `missing` are keys of `columns` with no such header,
    `doubled` are matched headers that occur twice, and `passed_over` are a field's other
    candidates. `rivals` has, for a column that was chosen under a header of two rows, all those
    that offer its field.
    """

    positions: dict[str, tuple[int, ...]] = field(default_factory=dict)
    units: dict[str, float] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    doubled: list[str] = field(default_factory=list)
    passed_over: dict[str, list[str]] = field(default_factory=dict)
    rivals: dict[int, list[int]] = field(default_factory=dict)


def field_of(key: str) -> str:
    """Return the field that a key of `columns` sets: `duration` for `duration_min`."""
    return KEY_UNITS.get(key, (key,))[0]


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    """Split a header into lower-case words, at punctuation and in camelCase."""
    text = unicodedata.normalize("NFKC", header[:200].replace("#", " no ").replace("№", " no "))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return tuple(re.findall(r"[^\W_]+", fold(text)))


def header_key(header: str) -> str:
    """Return a key that is equal for headers that differ only in case, spacing and punctuation."""
    return "".join(words_of(header))


def is_percentage(header: str) -> bool:
    return bool(re.search(words.PERCENT, header.casefold().replace("_", " ")))


def columns_named(names: Sequence[str], header: str) -> list[int]:
    """Return the columns that have this header; else those with it as sub-header or as group."""
    key = header_key(header)
    found = [col for col, name in enumerate(names) if header_key(name) == key]
    # Such as `Customers` and `Customers, %`.
    found = [col for col in found if is_percentage(names[col]) == is_percentage(header)] or found
    for part in (1, 0):
        found = found or [
            col
            for col, name in enumerate(names)
            if MARK in name
            and header_key(split_group(name)[part]) == key
            and not is_percentage(split_group(name)[1 - part])
        ]
    return found


def unit_in(text: str, of_field: str) -> float | None:
    """Return the unit that a header names: in km for the field `length`, else in seconds."""
    for word in reversed(words_of(text)):
        if of_field != "length" and (seconds := unit_seconds(word)):
            return seconds
        if of_field == "length":
            for pattern, km in _LENGTH_UNITS.items():
                if re.fullmatch(pattern, word):
                    return km
    return None


def clock_units(header: str) -> list[int]:
    """Return the units, in seconds, of a header with a format like h:mm, ч.мин or dd:hh:mm."""
    units = [_CLOCK_WORDS.get(word) or unit_seconds(word) or 0 for word in words_of(header)]
    steps = [pair for pair in pairwise(units) if pair in {(86_400, 3600), (3600, 60), (60, 1)}]
    return sorted({unit for pair in steps for unit in pair}, reverse=True)


def is_unit(word: str) -> bool:
    return bool(re.fullmatch("|".join([*_FIELD_UNITS.values(), words.FORMAT_WORDS]), word))


@lru_cache(maxsize=4096)
def _stems(header: str, of_field: str) -> list[str]:
    """Return a header without its fillers, units and zone; nothing if its unit rules it out."""
    if of_field == "customers" and is_percentage(header):
        return []
    header = split_header_zone(header)[0] or header if of_field in TIME_FIELDS else header
    kept = [word for word in words_of(header) if word not in words.FILLER]
    if len(kept) == 1:
        joined = re.fullmatch(
            r"(outage|event|start|end|out|in)(id|type|date|time|datetime)", kept[0]
        )
        kept = [word for word in joined.groups() if word not in words.FILLER] if joined else kept
    kept = [word for word in kept if not re.fullmatch(words.FORMAT_WORDS, word)]
    if of_field in TIME_FIELDS:
        # "Restoration time, h" is a duration; "Start time (hh:mm)" is not.
        if any(unit_seconds(word) for word in kept if word not in words.DATE_WORDS):
            return []
        return [" ".join(word for word in kept if word not in _TIME_WORDS)]
    # Only a unit that suits the field: "Customer minutes" is no count of customers.
    bare = [word for word in kept if not re.fullmatch(_FIELD_UNITS.get(of_field, ""), word)]
    if len(bare) > 1 and bare[-1] in {"in", "в"}:
        bare.pop()
    by_unit_alone = set(kept) & _UNITS_NAMING_FIELD.get(of_field, set())
    if by_unit_alone and set(bare) <= {"line", "circuit", "total"}:
        return [of_field.removesuffix("_kv")]
    return [" ".join(bare)]


def date_or_time(header: str) -> str:
    """Return "date" or "time" if a header names only one of the two, else ''."""
    text = words_of(header)
    has = {"date": set(text) & words.DATE_WORDS, "time": set(text) & words.TIME_WORDS}
    if len(text) == 1 and not any(has.values()) and "datetime" not in text[0]:
        return next((kind for kind in has if text[0].endswith(kind)), "")
    kinds = [kind for kind, found in has.items() if found]
    return kinds[0] if len(kinds) == 1 else ""


@lru_cache(maxsize=4096)
def split_date_part(header: str) -> tuple[str, str]:
    """Split a header like `Start month` into `month` and its other words; else ('', '')."""
    text = [unaccented(word) for word in words_of(header)]
    for index, word in reversed([*enumerate(text)]):
        for part, pattern in words.DATE_PARTS.items():
            if found := re.fullmatch(pattern, word):
                others = [*text[:index], found[1] or "", *text[index + 1 :]]
                return part, " ".join(word for word in others if word not in _NO_SIDE)
    return "", ""


def date_parts_of(headers: Sequence[str]) -> list[str]:
    """Return the part of a date that each header names, or ''. After an hour, `MM` is a minute."""
    parts = [split_date_part(header)[0] for header in headers]
    return [
        "minute"
        if (before, part) == ("hour", "month") and {"mm", "мм"} & {*words_of(name)}
        else part
        for name, (before, part) in zip(headers, pairwise(["", *parts]), strict=True)
    ]


def is_generic_time(header: str) -> bool:
    """Return whether a header, like `Date` or `Outage time`, names neither a start nor an end."""
    return _stems(header, "start") == [""] and bool(set(words_of(header)) & _TIME_WORDS)


@lru_cache(maxsize=65_536)
def _ranks(header: str, of_field: str, patterns: tuple[str, ...]) -> tuple[int, ...]:
    """Return the indices of the patterns that a header matches. Cached: files repeat headers."""
    cores = _stems(header, of_field)
    return tuple(n for n, p in enumerate(patterns) if any(re.fullmatch(p, c) for c in cores))


def _candidates(free: Mapping[int, str], of_field: str, patterns: Sequence[str]) -> list[list[int]]:
    """Return the unassigned columns that match a field, grouped by pattern, best first."""
    ranks: dict[int, list[int]] = {}
    for col, name in free.items():
        for rank in _ranks(name, of_field, tuple(patterns)):
            ranks.setdefault(rank, []).append(col)
    return [ranks[rank] for rank in sorted(ranks)]


def _time_columns(free: Mapping[int, str], of_field: str, patterns: Sequence[str]) -> list[int]:
    """Return the column of a start or an end, or its date and time columns."""
    generic = [i for i, name in free.items() if is_generic_time(name)]
    ranks = _candidates(free, of_field, patterns)
    found = ranks[0] if ranks else generic if of_field == "start" else []
    dates = [i for i in found if date_or_time(free[i]) == "date"]
    others = [i for i in found if i not in dates]
    if dates and not others and dates[0] + 1 in generic:
        others = [dates[0] + 1] if date_or_time(free[dates[0] + 1]) == "time" else []
    if others and not dates and of_field == "start":
        dates = [i for i in generic if date_or_time(free[i]) == "date"]
    return dates[:1] + others[:1]


def _choose(names: Sequence[str], cols: list[int], matched: HeaderMatch) -> int:
    """Return the best of the columns that offer one field, and note the others in `matched`."""
    best = preferred({col: names[col] for col in cols})[0]
    if len({header_key(names[col]) for col in cols}) > 1:
        matched.rivals[best] = cols
    return best


def _named_part(header: str, known: words.HeaderPatterns) -> tuple[str, str]:
    """Return what names a field in a two-row header (all, sub-header or group), and the field."""

    def fields_of(text: str) -> list[str]:
        return [name for name, patterns in known.items() if _ranks(text, name, tuple(patterns))]

    group, sub = split_group(header)
    of_group = [name for name in fields_of(group) if name != "planned"]
    # Under `Line`, `From` is no start; under `Customers`, `Number` is no id.
    misleading = {"id", "planned"} if of_group else set()
    misleading |= set(TIME_FIELDS) if set(of_group) - set(TIME_FIELDS) else set()
    of_sub = [name for name in fields_of(sub) if name not in misleading]
    of_group = [] if is_percentage(sub) else of_group
    options = ((header, fields_of(header)), (sub, of_sub), (group, of_group))
    return next(((text, fields[0]) for text, fields in options if fields), (header, ""))


def _ungrouped(
    names: Sequence[str], free: Mapping[int, str], known: words.HeaderPatterns, matched: HeaderMatch
) -> dict[int, str]:
    """Rename the columns under groups by their known parts, keeping one of each set of rivals."""
    parts = {col: _named_part(name, known) for col, name in free.items() if MARK in name}
    # The columns whose whole header names a field, or none. Times always compete.
    kept = {
        col: name
        for col, name in free.items()
        if col not in parts or (parts[col][0] == name and parts[col][1] not in TIME_FIELDS)
    }
    plain_keys = {header_key(name) for name in kept.values() if not is_percentage(name)}
    offers: dict[tuple[str, str], list[int]] = {}
    for col, (text, name) in parts.items():
        # `Customers › Served` is not meant where there is a `Customers › Affected`.
        is_taken = any(parts[other][1] == name for other in parts.keys() & kept.keys())
        if col not in kept and not is_taken and header_key(text) not in plain_keys:
            offers.setdefault((name, date_or_time(text)), []).append(col)
    chosen = {_choose(names, cols, matched): name for (name, _), cols in offers.items()}
    # An estimate is no end, unless the start is a plan too.
    is_plan = any(name == "start" and is_forecast(names[col]) for col, name in chosen.items())
    for col, name in chosen.items():
        if is_plan or name not in {"end", "duration"} or not is_forecast(names[col]):
            kept[col] = parts[col][0]
    return dict(sorted(kept.items()))


def _match_setting(
    names: Sequence[str], key: str, spellings: Sequence, matched: HeaderMatch
) -> None:
    """Record in `matched` the first of a key's `spellings` that is among the headers."""
    name, unit = KEY_UNITS.get(key, (key, None))
    choices = [(one,) if isinstance(one, str) else tuple(one) for one in spellings]
    if name in TIME_FIELDS and len(spellings) == 2 and all(isinstance(s, str) for s in spellings):
        pair = tuple(spellings)
        split = any(map(date_or_time, pair)) and len(set(map(date_or_time, pair))) == 2
        choices = [pair] if split and date_or_time(pair[1]) == "time" else [pair, *choices]
    elif name in TIME_FIELDS and spellings[2:] and all(isinstance(s, str) for s in spellings):
        are_parts = {"year", "month", "day"} <= {*date_parts_of(spellings)}
        choices = [tuple(spellings), *([] if are_parts else choices)]
    for choice in choices:
        found = [columns_named(names, header) for header in choice]
        if name not in matched.positions and found and all(found):
            matched.positions[name] = tuple(_choose(names, cols, matched) for cols in found)
            matched.doubled += [
                header
                for header, cols in zip(choice, found, strict=True)
                if len({header_key(names[col]) for col in cols}) < len(cols)
            ]
            if unit:
                matched.units[name] = unit


def match_headers(
    names: Sequence[str], known: words.HeaderPatterns, columns: Columns
) -> HeaderMatch:
    """Match headers to fields: by the user's `columns` first, then by the `known` patterns."""
    matched, has_groups = HeaderMatch(), any(MARK in name for name in names)
    for key, spellings in columns.items():
        _match_setting(names, key, spellings, matched)
    # A choice among the columns of a two-row header says nothing of files that have no such header.
    set_by_user = {
        key: field_of(key)
        for key in columns
        if has_groups or field_of(key) in matched.positions or MARK not in str(columns[key])
    }
    matched.missing = [
        key for key, name in set_by_user.items() if columns[key] and name not in matched.positions
    ]
    taken = {i for found in matched.positions.values() for i in found}
    free = {i: name for i, name in enumerate(names) if name and i not in taken}
    if has_groups:
        free = _ungrouped(names, free, known, matched)
    for name, patterns in known.items():
        if name in set_by_user.values():
            continue
        if name in TIME_FIELDS:
            found = _time_columns(free, name, patterns)
        else:
            ranked = list(dict.fromkeys(i for r in _candidates(free, name, patterns) for i in r))
            found = ranked[:1]
            if ranked[1:]:
                matched.passed_over[name] = [names[i] for i in ranked[1:]]
        for i in found:
            twins = columns_named([n for c, n in enumerate(names) if c in free], names[i])
            if len(twins) > 1 and not (len(found) == 2 and is_generic_time(names[i])):
                matched.doubled.append(names[i])
        if found:
            matched.positions[name] = tuple(found)
            free = {i: header for i, header in free.items() if i not in found}
    return matched

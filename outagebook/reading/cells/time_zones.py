"""Recognises time zone names and UTC offsets in cells and headers."""

import datetime as dt
import re
from collections.abc import Collection
from functools import cache
from typing import TypeAlias
from zoneinfo import ZoneInfo, available_timezones

# Seconds east of Greenwich, or the name of a zone whose offset changes.
Zone: TypeAlias = float | str

_HOURS = {
    **dict.fromkeys(["z", "ut", "utc", "gmt", "zulu", "wet", "wez"], 0),
    **dict.fromkeys(["cet", "mez", "met", "west", "wesz", "bst", "wat"], 1),
    **dict.fromkeys(["cest", "mesz", "mest", "eet", "oez", "sast"], 2),
    **dict.fromkeys(["eest", "oesz", "eat"], 3),
    **dict.fromkeys(["brt", "art", "uyt", "clst", "adt"], -3),
    **{"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "msd": 4},
    **{"akst": -9, "akdt": -8, "hst": -10, "nst": -3.5, "ndt": -2.5, "brst": -2, "clt": -4},
    **{"bot": -4, "vet": -4, "cot": -5, "pet": -5, "pkt": 5, "sgt": 8, "hkt": 8, "pht": 8},
    **{"jst": 9, "kst": 9, "awst": 8, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11},
    **{"nzst": 12, "nzdt": 13},
}
_AMBIGUOUS_HOURS = {"cst": (-6, 8), "ist": (5.5, 2, 1), "ast": (-4, 3), "amt": (-4, 4)}
_NORTH_AMERICAN = {"est", "edt", "cdt", "mst", "mdt", "pst", "pdt", "adt"}
# Windows calls a zone "Standard Time" in summer too.
_TIME = r"(?: (?:standard|daylight|prevailing))?(?: time)?"
_REGIONS = {
    rf"ep?t|eastern{_TIME}": "America/New_York",
    rf"cp?t|central{_TIME}": "America/Chicago",
    rf"mp?t|mountain{_TIME}": "America/Denver",
    rf"pp?t|pacific{_TIME}": "America/Los_Angeles",
    rf"msk|мск|(?:moscow|russian){_TIME}": "Europe/Moscow",
    rf"cet/cest|mez/mesz|(?:w\. europe|central european?|romance){_TIME}": "Europe/Berlin",
}
# Over a whole column, these name the local clock, with its summer time.
LOCAL_CLOCKS = {
    **dict.fromkeys(["cet", "cest", "mez", "mesz", "met"], "Europe/Berlin"),
    **dict.fromkeys(["eet", "eest", "oez", "oesz"], "Europe/Athens"),
    **dict.fromkeys(["wet", "west", "wez", "wesz"], "Europe/Lisbon"),
    "bst": "Europe/London",
}
# These may too, but several markets and states keep them all year.
LOCAL_OR_FIXED_CLOCKS = {
    **dict.fromkeys(["est", "edt"], "America/New_York"),
    **dict.fromkeys(["mst", "mdt"], "America/Denver"),
    **dict.fromkeys(["pst", "pdt"], "America/Los_Angeles"),
    **dict.fromkeys(["aest", "aedt"], "Australia/Sydney"),
    **dict.fromkeys(["nzst", "nzdt"], "Pacific/Auckland"),
    **dict.fromkeys(["clt", "clst"], "America/Santiago"),
    "cdt": "America/Chicago",
}
_OFFSET = re.compile(r"(utc|gmt|мск|msk)? ?([-+−]) ?(\d\d?)(?::?([0-5]\d))?")
_IN_HEADER = re.compile(
    r"[(\[]([^()\[\]]+)[)\]]|(?<![^\W_])((?:utc|gmt|мск) ?[-+−] ?\d[\d:]*|[^\W\d_]{3,4})\W*$"
)


@cache
def _database_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() if "/" in name}


def _is_ambiguous(name: str) -> bool:
    return name.lower() in _AMBIGUOUS_HOURS


def parse_zone(text: str) -> Zone | None:
    """Return the zone for `UTC+3`, `CEST` or `Europe/Paris`; None if unknown or ambiguous."""
    text = text.lower().strip()
    if text in _HOURS:
        return _HOURS[text] * 3600.0
    if (found := _OFFSET.fullmatch(text)) and int(found[3]) <= 14:
        seconds = int(found[3]) * 3600.0 + int(found[4] or 0) * 60
        moscow_s = 3 * 3600 if found[1] in {"мск", "msk"} else 0
        return moscow_s + (seconds if found[2] == "+" else -seconds)
    if found := re.match(r"\(((?:utc|gmt)[-+\d:]*)\) ", text):  # (UTC-05:00) Eastern Time
        return parse_zone(found[1])
    region = next((zone for words, zone in _REGIONS.items() if re.fullmatch(words, text)), None)
    return region or (_database_names().get(text) if "/" in text else None)


def is_zone(text: str) -> bool:
    """Return whether the text names a time zone, even an ambiguous one like CST."""
    return _is_ambiguous(text) or parse_zone(text) is not None


def _abbreviations(timezone: str) -> dict[str, float]:
    """Return a zone's winter and summer abbreviations, with their offsets in seconds."""
    times = [dt.datetime(2020, month, 15, tzinfo=ZoneInfo(timezone)) for month in (1, 7)]
    return {
        str(time.tzname()).lower(): (time.utcoffset() or dt.timedelta()).total_seconds()
        for time in times
    }


def is_abbreviation(name: str, timezone: str) -> bool:
    """Return whether `name` is the winter or summer abbreviation of `timezone`."""
    return name.lower() in _abbreviations(timezone) and name.lower() not in {"utc", "gmt"}


def resolve_zone(name: str, timezone: str, other_names: Collection[str] = ()) -> Zone | None:
    """Return the zone for a name, or None.

    An ambiguous name like CST is resolved by the source's `timezone`, or by the `other_names` of
    zones in the same table.
    """
    name, offsets_s = name.lower(), _abbreviations(timezone)
    if name in offsets_s and name != "msk":
        return offsets_s[name]
    if name not in _AMBIGUOUS_HOURS:
        return parse_zone(name)
    meanings_s = [hours * 3600.0 for hours in _AMBIGUOUS_HOURS[name]]
    if name in {"cst", "ast"} and _NORTH_AMERICAN & {other.lower() for other in other_names}:
        return meanings_s[0]
    near = [s for s in meanings_s if abs(s - min(offsets_s.values())) <= 3 * 3600]
    return near[0] if len(near) == 1 and timezone != "UTC" else None


def split_header_zone(header: str) -> tuple[str, str]:
    """Split `Start (UTC+3)` into `Start` and `UTC+3`; the zone is '' if the header names none."""
    for found in _IN_HEADER.finditer(header[:200].lower()):
        bracketed, last_word = found.groups()
        # Outside brackets, such words are more often meant as words.
        if last_word in {"west", "met", "eat", "art", "bot", "pet", "cot", "vet", "amt", "wet"}:
            continue
        name = (bracketed or last_word).strip()
        if name != "est" or "EST" in header:  # "End (est)" is an estimate
            for candidate in (name, name.rpartition(",")[2].strip()):
                if is_zone(candidate):
                    return header[: found.start()] + header[found.end() :], candidate
    return header, ""

"""What stands beside a column of times and completes it: AM or PM, and the zone."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.errors import InputError
from outagebook.findings import Finding
from outagebook.reading.cells import zones
from outagebook.reading.cells.dates import DateScan
from outagebook.reading.cells.text import distinct, fits, fold, is_filled, mostly_fits, unaccented
from outagebook.reading.date_and_time import Moments
from outagebook.reading.headers import TIME_FIELDS, words_of
from outagebook.reading.layout import Table

_HALF = r"(?i)[ap]\.? ?m\.?"
_ZONE_HEADER = re.compile(
    r"(\w+ )?(time ?zone|tz|(utc|gmt|time) offset|offset (from )?utc|часовой пояс|zona horaria"
    r"|[fh]uso( horario)?|zeitzone|fuseau( horaire)?)( \w+){0,2}|utc|gmt"
)
_NOON_S = 43_200
_LOOKED_AT = 500


@dataclass
class Beside:
    """The columns that were used, the rows in zones whose offset changes, and any doubts."""

    used: set[int] = field(default_factory=set)
    regions: dict[str, list[tuple[str, np.ndarray]]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    has_halves: bool = False


def _values(cells: pa.Array, header: str) -> list[str]:
    return [text for text in distinct(cells[:_LOOKED_AT])[0] if text and text != header]


def is_half_column(cells: pa.Array) -> bool:
    return mostly_fits(cells, _HALF)


def _zone_text(text: str) -> str:
    """A bare offset in hours or minutes, such as 3 or -300, as +03:00 or -05:00."""
    if not re.fullmatch(r"[-+]?(0|[1-9]\d{0,2})([.,]\d\d?)?", text):
        return text
    number = float(text.replace(",", "."))
    hours, minutes = divmod(round(abs(number) * (60 if abs(number) <= 14 else 1)), 60)
    return f"{'-' if number < 0 else '+'}{hours:02}:{minutes:02}"


def _is_zone_column(cells: pa.Array, header: str) -> bool:
    said = " ".join(words_of(unaccented(header)))
    values = _values(cells, header)
    if _ZONE_HEADER.fullmatch(said):
        named = sum(zones.is_zone(_zone_text(text)) for text in values)
        return 2 * named > len(values) or (said in {"time zone", "timezone", "tz"} and bool(values))
    # Under a header such as Zone, WEST and ET name districts.
    certain = r"(?i)utc.*|gmt.*|мск.*|[ecmp][sd]t|ces?t|mes?z|msk|[a-z]+/[a-z_/]+"
    plain = all(re.fullmatch(certain, text) and zones.is_zone(text) for text in values)
    return bool(values) and plain and (len(values) > 1 or bool(re.search("zon|^$", said)))


def _owners(table: Table, columns: list[int], shared: bool) -> dict[str, int]:
    """Which of `columns` belongs to the start, and which to the end."""
    last = {name: table.matched.positions[name][-1] for name in filter(table.has, TIME_FIELDS)}
    if shared and len(columns) == 1:
        return dict.fromkeys(last, columns[0])
    next_to = {name: at + 1 for name, at in last.items() if at + 1 in columns}
    if len(columns) == len(last) > len(next_to):
        return dict(zip(sorted(last, key=last.__getitem__), columns, strict=True))
    return next_to


def _add_half(scan: DateScan, cells: pa.Array) -> bool:
    """False if the times run to 24 hours already."""
    if (scan.clock_s >= _NOON_S + 3600).any():
        return False
    said = fits(cells, _HALF)
    is_pm = pc.starts_with(cells, "p", ignore_case=True).to_numpy(zero_copy_only=False)
    scan.clock_s[said] = (scan.clock_s % _NOON_S + is_pm * _NOON_S)[said]
    return True


def twelve_hours(table: Table, start: Moments, end: Moments) -> list[Finding]:
    """A doubt about times that look as if they had lost their AM and PM."""
    clocks_s = (start.clock_s, end.clock_s)
    if any(((clock_s < 3600) | (clock_s >= _NOON_S + 3600)).any() for clock_s in clocks_s):
        return []
    backwards = (end.clock_s < start.clock_s) & ~(abs(end.date_s - start.date_s) > 0)
    # Work that is planned for mornings keeps to a few hours; failures go all round the dial.
    hours = np.unique(start.clock_s[start.clock_s > 0] // 3600)
    rows = start.clock_s > 0 if len(hours) >= 10 else backwards
    if len(hours) < 2 or not rows.any():
        return []
    own = [at for name in TIME_FIELDS for at in table.matched.positions.get(name, ())]
    if any(fits(table.body.columns[at][:_LOOKED_AT], rf".*\d ?{_HALF}.*").any() for at in own):
        return []
    return [table.finding("doubtful_cells.twelve_hours", rows)]


def _header_zone(table: Table, name: str) -> str:
    positions = table.matched.positions.get(name, ())
    units = [f"({table.unit_cells[at]})" for at in positions if table.unit_cells]
    texts = [table.names[at] for at in reversed(positions)] + units
    return next(filter(None, (zones.split_header_zone(text)[1] for text in texts)), "")


def _named_zones(
    table: Table, name: str, scan: DateScan, column: int | None, timezone: str
) -> list[tuple[str, np.ndarray]]:
    """The zone of each row that states none itself: by the header, else by its own column."""
    timed = ~np.isnan(scan.clock_s)
    # Among times, a bare date may be a workbook's midnight.
    bare = np.isnan(scan.offset_s) & (timed | (~np.isnan(scan.date_s) & timed.any()))
    for _, rows in scan.zones:
        bare[rows] = False
    zone = _header_zone(table, name)
    # A zone over one of the two holds for both, unless the other is in local time.
    if (
        not zone
        and column is None
        and not (table.has(name) and "local" in fold(table.header(name)))
    ):
        other = _header_zone(table, "start") or _header_zone(table, "end")
        zone = other if timezone == "UTC" or other not in {"utc", "gmt"} else ""
    if zone:
        # A header's CET stands for the summer as well, where the source keeps that time.
        every = np.isnan(scan.offset_s) if zone in {"utc", "gmt"} else bare
        return [] if zones.is_own_name(zone, timezone) else [(zone, np.flatnonzero(every))]
    if column is None:
        return []
    cells = table.body.columns[column]
    values, codes = distinct(cells)
    bare &= is_filled(cells)
    return [(_zone_text(values[c]), np.flatnonzero(bare & (codes == c))) for c in set(codes[bare])]


def complete_times(table: Table, scans: dict[str, list[DateScan]], timezone: str) -> Beside:
    """Put the half of the day and the zone into the scans of the start and the end."""
    body, beside = table.body, Beside()
    taken = {at for name in TIME_FIELDS for at in table.matched.positions.get(name, ())}
    free = [(at, body.columns[at], name) for at, name in enumerate(table.names) if at not in taken]
    halves = _owners(table, [at for at, cells, _ in free if is_half_column(cells)], False)
    zoned = _owners(table, [at for at, *column in free if _is_zone_column(*column)], True)
    beside.has_halves = bool(halves)
    for name, at in halves.items():
        if _add_half(scans[name][-1], body.columns[at]):
            beside.used.add(at)
    beside.used |= set(zoned.values())
    last = {name: own[-1] for name, own in scans.items() if own}
    stated = {
        name: _named_zones(table, name, scan, zoned.get(name, zoned.get("start")), timezone)
        for name, scan in last.items()
    }
    names = {zone for name, scan in last.items() for zone, _ in scan.zones + stated[name]}
    unknown: dict[str, np.ndarray] = {}
    for name, scan in last.items():
        for index, (text, rows) in enumerate(scan.zones + stated[name]):
            zone = zones.settle_zone(text, timezone, names)
            if isinstance(zone, str):
                beside.regions.setdefault(name, []).append((zone, rows))
            elif zone is not None:
                scan.offset_s[rows] = zone
            elif index < len(scan.zones):
                raise InputError(
                    f"{table.place(int(rows[0]))}: '{text}' is the name of several time zones. "
                    "Set `timezone` to the one that is meant, like America/Chicago or "
                    "Asia/Kolkata (with `outagebook read`, --timezone)."
                )
            else:
                unknown.setdefault(text, np.zeros(body.height, bool))[rows] = True
    if unknown:
        rows = np.any([*unknown.values()], axis=0)
        beside.findings.append(
            table.finding("doubtful_cells.zone", rows, zones=sorted(unknown), timezone=timezone)
        )
    return beside

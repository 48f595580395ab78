"""A record's identity: what it said when it was corrected, by which a later export finds it again.

Neither its id nor its row would do, as exports are renumbered and sorted anew. An identity reads
`start / end / asset / customers / fingerprint counts`, in local time. It is matched only where no
other record could be meant, for which it keeps how many rows were like it.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

UNKNOWN = "?"
LIST_SEPARATOR = " // "
_WRITTEN = re.compile(
    r"([^/]*)/([^/]*)/(.*)/([^/]*)/\s*([0-9a-f]{6}|\?) (\d{1,9})-(\d{1,9})-(\d{1,9})", re.DOTALL
)
_WEEK = pd.Timedelta(weeks=1)


def _squeezed(name: str) -> str:
    return "".join(name.split()).upper()


@dataclass(frozen=True)
class Identity:
    """A part is empty where the record has no value, and `UNKNOWN` where that was not kept.

    Attributes
    ----------
    cells : str
        A fingerprint of all the row's cells but its id.
    steps, peers, copies : int
        The rows, with this one, of its outage; with its start and asset; and with all four values.
    """

    start: str
    end: str
    asset: str
    customers: str
    cells: str = UNKNOWN
    steps: int = 1
    peers: int = 1
    copies: int = 1

    def __str__(self) -> str:
        counts = f"{self.cells} {self.steps}-{self.peers}-{self.copies}"
        parts = [self.start, self.end, self.asset.replace("//", "/ /"), self.customers, counts]
        return " / ".join(part or "-" for part in parts)

    @classmethod
    def parse(cls, text: str) -> "list[Identity]":
        """The identities in a cell; none if it holds anything else."""
        found = [_WRITTEN.fullmatch(part) for part in text.split(LIST_SEPARATOR)]
        identities = []
        for match in filter(None, found):
            parts = (re.sub("^-$", "", part.strip()) for part in match.groups()[:5])
            start, end, asset, customers, cells = parts
            identities.append(
                cls(start, end, asset, customers, cells, *map(int, match.groups()[5:]))
            )
        return identities if all(found) else []

    @property
    def spot(self) -> tuple[str, str]:
        return self.start, _squeezed(self.asset)

    def has(self, other: "Identity", *parts: str) -> bool:
        """Whether another agrees in these parts, as far as they are known."""
        pairs = ((getattr(self, part), getattr(other, part)) for part in parts)
        return all(UNKNOWN in pair or _squeezed(pair[0]) == _squeezed(pair[1]) for pair in pairs)

    def ends_with(self, other: "Identity") -> bool:
        return self.end == other.end and self.end not in {"", UNKNOWN}

    def overlaps(self, other: "Identity") -> bool:
        ends = [max(each.start, each.end.strip(UNKNOWN)) for each in (self, other)]
        return bool(self.start and other.start) and max(self.start, other.start) <= min(ends)


@dataclass(frozen=True)
class Row:
    """A record as its file has it. `outage` is its id with that id's use, and `at` its index."""

    at: int
    outage: tuple[str, int]
    file: str
    sheet: str
    row: int
    place: str
    identity: Identity

    @property
    def id(self) -> str:
        return self.outage[0]


def wall_texts(times: pd.Series, timezone: str) -> pd.Series:
    """UTC times like 2023-03-15 06:00 in a zone, with seconds only if there are any."""
    local = times.dt.tz_convert(timezone).dt.tz_localize(None).dt.round("s").dt.as_unit("s")
    texts = pd.Series(local.to_numpy().astype(str), times.index, dtype="str")
    return texts.str.replace("T", " ").str.removesuffix(":00").where(times.notna(), "")


def with_counts(rows: Sequence[Row]) -> list[Row]:
    """The rows, each knowing how many among them are like it."""

    def values(row: Row) -> tuple[str, ...]:
        return *row.identity.spot, row.identity.end, row.identity.customers

    steps, peers = Counter(row.outage for row in rows), Counter(row.identity.spot for row in rows)
    copies = Counter(map(values, rows))
    return [
        replace(
            row,
            identity=replace(
                row.identity,
                steps=steps[row.outage],
                peers=peers[row.identity.spot],
                copies=copies[values(row)],
            ),
        )
        for row in rows
    ]


def _narrowed(rows: list[Row], kept: Iterable[Row]) -> list[Row]:
    return list(kept) or rows


class Rows:
    """Some records of a source, with every other of their outages and of their starts."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.by_place = {row.place: row for row in rows}
        self.by_start: dict[str, list[Row]] = defaultdict(list)
        self.by_outage: dict[tuple[str, int], list[Row]] = defaultdict(list)
        for row in rows:
            self.by_start[row.identity.start].append(row)
            self.by_outage[row.outage].append(row)

    def find(self, old: Identity, named: Sequence[Row]) -> list[Row]:
        """The rows that may be the record of this identity. `named` have the id that it had."""
        peers = [row for row in self.by_start[old.start] if old.has(row.identity, "asset")]
        # Without a time of day, or without an asset, two outages may well begin together.
        is_telling = old.asset not in {"", UNKNOWN} and old.start[-6:] not in {"", " 00:00"}
        likely = [r for r in peers if is_telling or r in named or r.identity.cells == old.cells]
        if equal := [row for row in likely if old.has(row.identity, "end", "customers")]:
            if len(equal) < old.copies:
                return []  # one of several equal rows is gone, and it may be this one
            equal = _narrowed(equal, (row for row in equal if row.identity.cells == old.cells))
            return _narrowed(equal, (row for row in equal if row in named))
        if len(peers) == old.peers == 1:
            return likely
        if len(peers) == old.peers:
            return [
                row
                for row in likely
                if old.ends_with(row.identity) or old.has(row.identity, "customers")
            ]
        return [row for row in named if _is_moved(old, row.identity)]

    def with_its_steps(self, row: Row) -> list[Row]:
        """The rows of its outage, but for those over a week away, where the id was used again."""
        return [step for step in self.by_outage[row.outage] if _are_near(row, step)]


def _is_moved(old: Identity, new: Identity) -> bool:
    """Whether a row under the record's id is that record, with another start or asset."""
    same_asset, same_rest = old.has(new, "asset"), old.ends_with(new) and old.has(new, "customers")
    if old.steps > 1:
        return new.steps == old.steps and same_asset and same_rest
    if same_asset:
        return new.steps == 1 and (old.ends_with(new) or old.overlaps(new))
    return new.steps == 1 and old.start == new.start and same_rest


def _are_near(one: Row, other: Row) -> bool:
    starts = [row.identity.start for row in (one, other)]
    if not all(starts) or one.identity.overlaps(other.identity):
        return True
    first, second = (pd.to_datetime(start, errors="coerce") for start in starts)
    return not abs(first - second) > _WEEK

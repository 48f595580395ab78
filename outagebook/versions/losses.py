"""What the version before had and this one lacks: records, assets, corrections and months.

A loss stays a question from version to version, until the input is back or the loss is accepted.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import cast

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from outagebook.archive.deliveries import month_from_text, month_text
from outagebook.archive.made_ids import MADE_PREFIX
from outagebook.archive.set_aside import LAYOUT, REPEAT
from outagebook.archive.status import month_numbers
from outagebook.checks.questions import question_id
from outagebook.datasets.archive import RECORDS_FILE
from outagebook.findings import Finding, Subject, Value
from outagebook.store.tables import as_frame
from outagebook.versions.published import PublishedVersion

# So many records may move to another month by an edit of their dates before it is a loss.
_MOVED = 3


@dataclass(frozen=True)
class _Pair:
    """`carried` are the old version's own losses that nobody has accepted."""

    old: PublishedVersion
    new: PublishedVersion
    carried: Sequence[Finding]

    def former(self, source: str) -> str:
        """A source's name in the old version, if it took the place of one that has gone."""
        old, new = (
            [own["name"] for own in edition.manifest["settings"]["sources"]]
            for edition in (self.old, self.new)
        )
        came, went = [n for n in new if n not in old], [n for n in old if n not in new]
        return went[came.index(source)] if source in came and len(came) == len(went) else source

    def files(
        self, edition: PublishedVersion, part: str, owner: str | None = None
    ) -> dict[str, str]:
        files = edition.manifest["inputs"]["files"]
        return {
            f["name"]: f["sha256"]
            for f in files
            if f["part"] == part and owner in {None, f["owner"]}
        }

    def replaced(self, part: str, owner: str | None = None) -> list[str]:
        """The old files whose content is no longer there."""
        now = set(self.files(self.new, part, owner).values())
        before = self.files(self.old, part, owner and self.former(owner))
        return [name for name, sha in before.items() if sha not in now]

    def earlier(self, code: str, source: str) -> Finding | None:
        own = (
            f for f in self.carried if f.code == code and f.subject.source == self.former(source)
        )
        return next(own, None)

    def finding(self, code: str, source: str, is_new: bool, size: int, **numbers: Value) -> Finding:
        earlier = self.earlier(code, source)
        since = self.old.name if is_new or not earlier else earlier.numbers["since"]
        about = {"records": size, "since": since, "topic": f"{since} {size}", **numbers}
        found = Finding(code, about, Subject(source))
        return replace(found, setting={"accepted_losses": [question_id(found)]})


def _in_parts(edition: PublishedVersion, *columns: str) -> Iterator[pd.DataFrame]:
    """The records, a row group at a time."""
    with pq.ParquetFile(edition.path(RECORDS_FILE)) as file:
        for group in range(file.num_row_groups):
            yield as_frame(file.read_row_group(group, columns))


def _rows_by_month(edition: PublishedVersion, source: Mapping[str, str]) -> dict[str, int]:
    """A source's outages by the month of their start, whether they count or are set aside."""
    aside = edition.table("set_aside")
    aside = aside[(aside["source"] == source["name"]) & ~aside["kind"].isin([REPEAT, LAYOUT])]
    starts = pd.to_datetime(aside["start"], utc=True, format="ISO8601", errors="coerce").dropna()
    local = starts.dt.tz_convert(source["timezone"]).dt.tz_localize(None).dt.as_unit("s")
    rows = Counter(month_numbers(local).tolist())
    for records in _in_parts(edition, "source", "start_local"):
        months = month_numbers(records["start_local"])[records["source"] == source["name"]]
        rows.update(pd.Series(months).value_counts().to_dict())
    return {month_text(month): own for month, own in rows.items()}


def _have_moved(pair: _Pair, source: str, months: Collection[str], is_even: bool) -> bool:
    """Whether the old records of these months are all still there, by their ids.

    A made id changes with its start. Then the other months must have gained just as many.
    """
    numbers, found = [*map(month_from_text, months)], []
    for old in _in_parts(pair.old, "source", "start_local", "id"):
        is_own = np.isin(month_numbers(old["start_local"]), numbers)
        found.append(old["id"][is_own & (old["source"] == pair.former(source))])
    gone = pd.concat(found)
    for table in chain(_in_parts(pair.new, "source", "id"), [pair.new.table("set_aside")]):
        ids = table["id"][table["source"] == source]
        gone = gone[~gone.isin(ids[ids.isin(gone)])]
    return gone.empty or (is_even and bool(gone.str.startswith(MADE_PREFIX).all()))


def _lost_records(
    pair: _Pair, source: Mapping[str, str], now: Mapping[str, int]
) -> Iterator[Finding]:
    code, name = "lost_input.lost_records", source["name"]
    earlier, files = pair.earlier(code, name), pair.replaced("archive", name)
    expected = dict(cast(Mapping[str, int], earlier.numbers["expected"])) if earlier else {}
    fewer = {}
    if files:
        old_sources = pair.old.manifest["settings"]["sources"]
        old_source = next(own for own in old_sources if own["name"] == pair.former(name))
        before = _rows_by_month(pair.old, old_source)
        fewer = {month: rows for month, rows in before.items() if now.get(month, 0) < rows}
        lacking = sum(rows - now.get(month, 0) for month, rows in fewer.items())
        more = sum(
            max(rows - before.get(m, 0), 0)
            for m, rows in now.items()
            if m <= max(before, default="")
        )
        rezoned = old_source["timezone"] != source["timezone"]
        may_have_moved = 0 < lacking <= min(more, _MOVED)
        if (rezoned and lacking <= more) or (
            may_have_moved and _have_moved(pair, name, fewer, is_even=lacking == more)
        ):
            fewer = {}
    expected = {
        month: max(expected.get(month, 0), fewer.get(month, 0)) for month in expected | fewer
    }
    expected = {month: rows for month, rows in sorted(expected.items()) if now.get(month, 0) < rows}
    if expected:
        named = [
            *cast(Sequence[str], earlier.numbers["files"] if earlier else []),
            *(files if fewer else []),
        ]
        size = sum(rows - now.get(month, 0) for month, rows in expected.items())
        about: dict[str, Value] = {"expected": expected, "files": [*dict.fromkeys(named)]}
        yield pair.finding(
            code, name, bool(fewer), size, **about, months=[*map(month_from_text, expected)]
        )


def _lost_names(
    pair: _Pair, code: str, source: str, before: set[str], now: set[str]
) -> Iterator[Finding]:
    earlier = pair.earlier(code, source)
    carried = set(cast(Sequence[str], earlier.numbers["names"])) if earlier else set()
    if gone := sorted((before | carried) - now):
        yield pair.finding(code, source, bool(before - now), len(gone), names=gone)


def _assets(edition: PublishedVersion) -> set[str]:
    return set() if edition.register is None else set(edition.register["asset"])


def _with_outages(edition: PublishedVersion) -> set[str]:
    return {name for own in _in_parts(edition, "asset") for name in own["asset"].dropna().unique()}


def _lost_assets(pair: _Pair, source: str) -> Iterator[Finding]:
    if not pair.files(pair.new, "register"):
        return  # the settings no longer name one
    before = _assets(pair.old) - _assets(pair.new) if pair.replaced("register") else set()
    if before:  # an asset that was renamed has taken its outages with it
        before -= _with_outages(pair.old) - _with_outages(pair.new)
    yield from _lost_names(pair, "lost_input.lost_assets", source, before, _assets(pair.new))


def _corrected(edition: PublishedVersion, source: str) -> set[str]:
    table = edition.table("corrections")
    return set(table["id"][table["source"] == source])


def find_losses(old: PublishedVersion, new: PublishedVersion) -> list[Finding]:
    sources = new.manifest["settings"]["sources"]
    accepted = {name for source in sources for name in source["accepted_losses"]}
    stored = map(Finding.from_json, old.manifest.get("losses", []))
    pair = _Pair(old, new, [found for found in stored if question_id(found) not in accepted])
    losses = list(_lost_assets(pair, sources[0]["name"]))
    for source in sources:
        name = source["name"]
        late = set(old.manifest.get("undelivered", {}).get(pair.former(name), []))
        in_doubt = late or pair.replaced("archive", name) or pair.carried
        now = _rows_by_month(new, source) if in_doubt else {}
        losses += _lost_records(pair, source, now)
        # A month that was late is still missing when later ones have come.
        explained = {*now, *source["quiet_months"], *new.manifest["undelivered"].get(name, [])}
        passed = {month for month in late if month < max(now, default="")}
        losses += _lost_names(pair, "lost_input.never_delivered", name, passed, explained)
        corrected = _corrected(old, pair.former(name)), _corrected(new, name)
        losses += _lost_names(pair, "lost_input.lost_corrections", name, *corrected)
    return [found for found in losses if question_id(found) not in accepted]


def with_lost_history(
    losses: list[Finding], withdrawn: PublishedVersion, new: PublishedVersion
) -> list[Finding]:
    """Adds what only a withdrawn version had pulled, as `keep_history` keeps no file of it."""
    kept = {own["name"] for own in new.manifest["settings"]["sources"] if own.get("keep_history")}
    asked = {(found.code, found.subject.source) for found in losses}
    return losses + [
        found
        for found in find_losses(withdrawn, new)
        if found.code == "lost_input.lost_records"
        and found.subject.source in kept
        and (found.code, found.subject.source) not in asked
    ]

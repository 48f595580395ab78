"""Finding lost input: sources, records, assets, corrections and months that the version before had.

A loss stays a question from version to version, until the input is back or the loss is accepted.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

import pandas as pd

from outagebook.archive.deliveries import month_from_text, month_text
from outagebook.archive.excluded_rows import LAYOUT, REPEAT
from outagebook.archive.made_ids import MADE_PREFIX
from outagebook.archive.status import month_numbers
from outagebook.checks.questions import question_id
from outagebook.findings import Finding, Subject, Value
from outagebook.versions.published import PublishedVersion
from outagebook.versions.queries import LOCAL_MONTH, open_tables

# So many records may move to another month by an edit of their dates before it is a loss.
_MOVED = 3


@dataclass(frozen=True)
class _Pair:
    """Two versions. `carried` are the losses of the old one that nobody has accepted."""

    old: PublishedVersion
    new: PublishedVersion
    carried: Sequence[Finding]

    def former(self, source: str) -> str:
        """A source's name in the old version, if it took the place of one that has gone."""
        old, new = (
            [source["name"] for source in version.manifest["settings"]["sources"]]
            for version in (self.old, self.new)
        )
        came, went = [n for n in new if n not in old], [n for n in old if n not in new]
        return went[came.index(source)] if source in came and len(came) == len(went) else source

    def files(
        self, version: PublishedVersion, part: str, owner: str | None = None
    ) -> dict[str, str]:
        files = version.manifest["inputs"]["files"]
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
        found = (
            f for f in self.carried if f.code == code and f.subject.source == self.former(source)
        )
        return next(found, None)

    def finding(self, code: str, source: str, is_new: bool, size: int, **numbers: Value) -> Finding:
        earlier = self.earlier(code, source)
        since = self.old.name if is_new or not earlier else earlier.numbers["since"]
        about = {"records": size, "since": since, "topic": f"{since} {size}", **numbers}
        found = Finding(code, about, Subject(source))
        return replace(found, setting={"accepted_losses": [question_id(found)]})


def _rows_by_month(version: PublishedVersion, source: Mapping[str, str]) -> dict[str, int]:
    """A source's outages by the month of their start, whether they count or are set aside."""
    with open_tables(records=version.records_path, set_aside=version.set_aside_path) as database:
        counts = database.rows(
            f"SELECT {LOCAL_MONTH}, count(*) FROM records WHERE source = $source GROUP BY ALL",
            source=source["name"],
        )
        set_aside = database.frame(
            "SELECT start FROM set_aside WHERE source = $source AND kind NOT IN $not_outages",
            source=source["name"],
            not_outages=[REPEAT, LAYOUT],
        )
    starts = pd.to_datetime(set_aside["start"], utc=True, format="ISO8601", errors="coerce")
    local = starts.dropna().dt.tz_convert(source["timezone"]).dt.tz_localize(None).dt.as_unit("s")
    rows = Counter(dict(counts)) + Counter(month_numbers(local).tolist())
    return {month_text(month): count for month, count in sorted(rows.items())}


def _have_moved(pair: _Pair, source: str, months: Collection[str], is_even: bool) -> bool:
    """Whether the old records of these months are all still there, by their ids.

    A made id changes with its start. Such records have moved if other months gained just as many,
    which `is_even` says.
    """
    old, new = pair.old.records_path, pair.new.records_path
    with open_tables(old=old, new=new, set_aside=pair.new.set_aside_path) as database:
        gone, gone_with_made_id = database.rows(
            f"""
            SELECT count(*), count(*) FILTER (starts_with(id, $made)) FROM old
            ANTI JOIN (SELECT id FROM new WHERE source = $source) USING (id)
            ANTI JOIN (SELECT id FROM set_aside WHERE source = $source) USING (id)
            WHERE source = $former AND {LOCAL_MONTH} IN $months
            """,
            made=MADE_PREFIX,
            source=source,
            former=pair.former(source),
            months=[*map(month_from_text, months)],
        )[0]
    return gone == (gone_with_made_id if is_even else 0)


def _lost_records(
    pair: _Pair, source: Mapping[str, str], now: Mapping[str, int]
) -> Iterator[Finding]:
    code, name = "lost_input.lost_records", source["name"]
    earlier, files = pair.earlier(code, name), pair.replaced("archive", name)
    expected = dict(cast(Mapping[str, int], earlier.numbers["expected"])) if earlier else {}
    fewer = {}
    if files:
        old_sources = pair.old.manifest["settings"]["sources"]
        old_source = next(old for old in old_sources if old["name"] == pair.former(name))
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


def _assets(version: PublishedVersion) -> set[str]:
    return set() if version.register is None else set(version.register["asset"])


def _with_outages(version: PublishedVersion) -> set[str]:
    with open_tables(records=version.records_path) as database:
        query = "SELECT DISTINCT asset FROM records WHERE asset IS NOT NULL"
        return {asset for (asset,) in database.rows(query)}


def _lost_assets(pair: _Pair, source: str) -> Iterator[Finding]:
    if not pair.files(pair.new, "register"):
        return  # the settings no longer name one
    before = _assets(pair.old) - _assets(pair.new) if pair.replaced("register") else set()
    if before:  # an asset that was renamed has taken its outages with it
        before -= _with_outages(pair.old) - _with_outages(pair.new)
    yield from _lost_names(pair, "lost_input.lost_assets", source, before, _assets(pair.new))


def _lost_sources(pair: _Pair, first: str) -> Iterator[Finding]:
    """The sources that went with their files. The question is put under the `first` one left."""
    before, now = (
        [source["name"] for source in version.manifest["settings"]["sources"]]
        for version in (pair.old, pair.new)
    )
    inputs = pair.new.manifest["inputs"]["files"]
    files = {file["sha256"] for file in inputs if file["part"] == "archive"}
    kept = {*now, *map(pair.former, now)}
    kept |= {
        name for name in before if set(pair.files(pair.old, "archive", name).values()) <= files
    }
    yield from _lost_names(pair, "lost_input.lost_sources", first, set(before), kept)


def _lines(version: PublishedVersion, table: str, source: str) -> list[dict[str, str]]:
    """A table of corrections as text. An earlier release's has fewer columns, or is not there."""
    if not (path := version.folder / "tables" / f"{table}.csv").is_file():
        return []
    lines = pd.read_csv(path, dtype="str", keep_default_na=False)
    return cast(list[dict[str, str]], lines[lines["source"] == source].to_dict("records"))


def _lost_corrections(pair: _Pair, source: str) -> Iterator[Finding]:
    """The records that had a correction and have none, though none was withdrawn by name."""

    def as_written(line: Mapping[str, str]) -> tuple[str, ...]:
        return line.get("given_id", line["id"]), line["field"], line["value"], line["reason"]

    def record(line: Mapping[str, str]) -> tuple[str, str]:
        return line["id"], line.get("identity", "")[: len("2023-03-15")]

    now, former = _lines(pair.new, "corrections", source), pair.former(source)
    withdrawn = Counter(map(as_written, _lines(pair.new, "withdrawn_corrections", source)))
    withdrawn -= Counter(map(as_written, _lines(pair.old, "withdrawn_corrections", former)))
    written = {*map(as_written, now), *withdrawn}
    records = {*map(record, now), *((line["id"], "") for line in now)}
    identities = {line["identity"] for line in now}
    lost = {
        line["id"]
        for line in _lines(pair.old, "corrections", former)
        if as_written(line) not in written
        and record(line) not in records
        and line.get("identity") not in identities
    }
    back = {line["id"] for line in now} - lost
    yield from _lost_names(pair, "lost_input.lost_corrections", source, lost, back)


def find_losses(old: PublishedVersion, new: PublishedVersion) -> list[Finding]:
    """The losses since `old`, and those of `old` that are neither restored nor accepted."""
    sources = new.manifest["settings"]["sources"]
    accepted = {name for source in sources for name in source["accepted_losses"]}
    stored = map(Finding.from_json, old.manifest.get("losses", []))
    pair = _Pair(old, new, [found for found in stored if question_id(found) not in accepted])
    first = sources[0]["name"]
    losses = [*_lost_sources(pair, first), *_lost_assets(pair, first)]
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
        losses += _lost_corrections(pair, name)
    return [found for found in losses if question_id(found) not in accepted]


def with_lost_history(
    losses: list[Finding], withdrawn: PublishedVersion, new: PublishedVersion
) -> list[Finding]:
    """Add the records that only a withdrawn version had, which `keep_history` does not keep."""
    sources = new.manifest["settings"]["sources"]
    kept = {source["name"] for source in sources if source.get("keep_history")}
    asked = {(found.code, found.subject.source) for found in losses}
    return losses + [
        found
        for found in find_losses(withdrawn, new)
        if found.code == "lost_input.lost_records"
        and found.subject.source in kept
        and (found.code, found.subject.source) not in asked
    ]

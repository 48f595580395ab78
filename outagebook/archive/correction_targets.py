"""Finding the records that each line of the corrections means, now that exports may have changed.

A line that has an identity, of its own or from the version that last applied it, means that record
whatever its id and row are now. Any other line means the outage that has its id.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from outagebook.archive.common_rows import id_key
from outagebook.archive.made_ids import MADE_PREFIX, made_ids
from outagebook.archive.record_columns import ID_USE, RECORD
from outagebook.archive.record_identity import (
    LIST_SEPARATOR,
    Identity,
    Row,
    Rows,
    wall_texts,
    with_counts,
)
from outagebook.archive.record_store import ParsedSource, RecordStore
from outagebook.reading.dataframes import place_texts
from outagebook.reading.hashing import as_hex
from outagebook.store.database import sql_names

_MOST_OFFERED = 6
_LONGEST_H = 200 * 8766


class NotFound(Exception):
    """A line fits no record, or several. `code` is its sentence's, and `rows` may be meant."""

    def __init__(self, code: str, rows: Sequence[Row] = ()) -> None:
        self.code, self.rows = code, list(dict.fromkeys(rows))[:_MOST_OFFERED]


@dataclass(frozen=True)
class Scope:
    """Whether a correction takes `one_row` only, and whether it `spreads` to steps that follow."""

    one_row: bool
    spreads: bool


def _with_former_ids(
    store: RecordStore, source: ParsedSource, ids: Collection[str]
) -> pd.DataFrame:
    """The records that an earlier release gave these ids, as `given` and `__record`.

    It made ids for numbers that began again, and read `0012` or `F-012` in a workbook as 12.
    """
    found = [pd.DataFrame({"given": pd.Series(dtype="str"), RECORD: pd.Series(dtype="int64")})]
    if made := [id_ for id_ in ids if id_.startswith(MADE_PREFIX)]:
        rows = store.frame(
            """SELECT __record, start_local, asset, content, (row_number() OVER (
                PARTITION BY file, sheet, content ORDER BY __record) - 1)::UBIGINT AS copy
            FROM kept WHERE source = $source""",
            source=source.name,
        )
        plain = made_ids(rows.rename(columns={"start_local": "start"}))
        suffix = as_hex(rows["content"].to_numpy() + (rows["copy"].to_numpy() << 40), 6, b"-")
        for names in (plain, plain + suffix):
            found.append(rows[[RECORD]].assign(given=names)[names.isin(made)])
    if numbers := [id_ for id_ in ids if re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", id_)]:
        query = r"""SELECT given, __record FROM kept JOIN (SELECT unnest($numbers) AS given)
            ON given::DOUBLE = TRY_CAST(regexp_extract(id, '^\D*(\d+(\.\d+)?)\D*$', 1) AS DOUBLE)
            WHERE source = $source AND sheet <> '' """
        found.append(store.database.frame(query, numbers=numbers, source=source.name))
    return pd.concat(found, ignore_index=True)


def _rows_of(records: pd.DataFrame, timezone: str) -> list[Row]:
    hours = records["duration_h"].where(records["duration_h"].abs() < _LONGEST_H)
    ends = records["end"].fillna(
        records["start"] + pd.to_timedelta((hours * 3600).round(), "s").dt.as_unit("s")
    )
    customers = records.get("customers", pd.Series(float("nan"), records.index))
    table = records.assign(
        start=wall_texts(records["start"], timezone),
        end=wall_texts(ends, timezone),
        asset=records["asset"].astype("str").fillna(""),
        sheet=records["sheet"].astype("str").fillna(""),
        customers=["" if pd.isna(count) else f"{count:.10g}" for count in customers],
        content=as_hex(records["content"].to_numpy(), 6, b""),
    )
    identities = map(
        Identity, *(table[n] for n in ("start", "end", "asset", "customers", "content"))
    )
    outages = zip(table["id"], table[ID_USE], strict=True)
    places = [table["file"], table["sheet"], table["row"], place_texts(records)]
    return with_counts([*map(Row, records.index, outages, *places, identities)])


class Targets:
    """The `records` that a source's corrections may mean, as their files have them."""

    def __init__(self, store: RecordStore, source: ParsedSource, lines: pd.DataFrame) -> None:
        database = store.database
        database.add_frame("given", pd.DataFrame({"given": lines["id"].unique()}, dtype="str"))
        named = database.frame(
            f"""SELECT given, __record FROM kept JOIN given ON {id_key("given")} = {id_key("id")}
            WHERE source = $source""",
            source=source.name,
        )
        if others := set(lines["id"]) - set(named["given"]):
            named = pd.concat([named, _with_former_ids(store, source, others)])
        texts = [*lines["identity"], *lines.get("last_identity", [])]
        starts = [identity.start for text in texts for identity in Identity.parse(text)]
        database.add_frame("named", named[[RECORD]])
        self.records = store.frame(
            f"""WITH of_source AS NOT MATERIALIZED (FROM kept WHERE source = $source),
            ids AS MATERIALIZED (
                SELECT __id_hash FROM of_source SEMI JOIN named USING (__record)
                UNION SELECT __id_hash FROM of_source WHERE coalesce(start_local, 0) IN (
                    SELECT coalesce(epoch(TRY_CAST(unnest($starts::VARCHAR[])
                        AS TIMESTAMP)), 0)::BIGINT)
            )
            SELECT __record, {sql_names(source.columns)} FROM of_source
            WHERE __id_hash IN (FROM ids) OR coalesce(start_local, 0) IN (
                SELECT coalesce(start_local, 0) FROM of_source SEMI JOIN ids USING (__id_hash))
            ORDER BY __record""",
            source=source.name,
            starts=starts,
        )
        rows = _rows_of(self.records, source.options.timezone)
        self.rows, by_record = Rows(rows), dict(zip(self.records[RECORD], rows, strict=True))
        self._named: dict[str, list[Row]] = defaultdict(list)
        for given, record in named.sort_values(RECORD).itertuples(index=False):
            self._named[given].append(by_record[record])
        self._taken: dict[Row, str] = {}

    def named(self, id_: str) -> list[Row]:
        """The rows with an id. Where a file has both `a1` and `A1`, only the one that is meant."""
        rows = self._named[id_]
        files = {row.file for row in rows if row.id == id_}
        return [row for row in rows if row.id == id_ or row.file not in files]

    def _by_id(self, line: Any, scope: Scope) -> list[Row]:
        if not (named := self.named(line.id)):
            raise NotFound("correction.no_id")
        begins = "" if Identity.parse(line.identity) else line.identity
        rows = [row for row in named if row.identity.start.startswith(begins)]
        rows = [row for row in rows if line.record_row in {"", str(row.row)}]
        if not rows:
            raise NotFound("correction.not_there", named)
        if len({row.outage for row in rows}) > 1:
            raise NotFound("correction.several_outages", rows)
        if len(rows) > 1 and scope.one_row:
            raise NotFound("correction.several_rows", rows)
        return rows

    def _one_of(self, rows: list[Row], line: Any, chosen: list[Row]) -> Row | None:
        """The only row; or any of several that are equal in all cells, and that is still free."""
        if len({row.identity.cells for row in rows}) != 1:
            return None
        name = f"{line.id} {line.record_row}"
        rows = sorted(
            rows,
            key=lambda r: (
                r in chosen,
                self._taken.get(r, name) != name,
                str(r.row) != line.record_row,
            ),
        )
        self._taken.setdefault(rows[0], name)
        return rows[0]

    def _by_identity(self, line: Any, scope: Scope, identities: list[Identity]) -> list[Row]:
        named, chosen = self.named(line.id), list[Row]()
        for identity in identities:
            rows = self.rows.find(identity, named)
            if scope.spreads and identity.steps > 1 and not rows:  # any of its steps will do
                rows = [r for r in named if identity.has(r.identity, "asset")]
                rows = [r for r in rows if identity.overlaps(r.identity)]
            is_one_outage = scope.spreads and len({row.outage for row in rows}) == 1
            if not (row := rows[0] if is_one_outage else self._one_of(rows, line, chosen)):
                offered = [*rows, *self.rows.by_start[identity.start], *named]
                raise NotFound("correction.record_gone", offered)
            chosen.append(row)
        return chosen

    def of(self, line: Any, scope: Scope) -> list[Row]:
        """The rows that a line corrects, or `NotFound`."""
        identities = Identity.parse(getattr(line, "last_identity", "") or line.identity)
        if not identities:
            return self._by_id(line, scope)
        places = getattr(line, "last_places", "").split(LIST_SEPARATOR)
        if all(place in self.rows.by_place for place in places):  # their files have not changed
            rows = [self.rows.by_place[place] for place in places]
        else:
            rows = self._by_identity(line, scope, identities)
        if scope.spreads:
            steps = (step for row in self.firsts(rows) for step in self.rows.with_its_steps(row))
            rows = [*rows, *steps]
        rows = sorted(set(rows), key=lambda row: row.at)
        if getattr(line, "is_rewritten", False) and rows != (now := self._by_id(line, scope)):
            raise NotFound("correction.rewritten", [*rows, *now])
        return rows

    def firsts(self, rows: Sequence[Row]) -> list[Row]:
        """The first row of each outage among these, by which it is known."""
        firsts, seen = [], set[Row]()
        for row in sorted(rows, key=lambda row: (row.identity.start, str(row.identity))):
            if row not in seen:
                firsts.append(row)
                seen |= set(self.rows.with_its_steps(row))
        return firsts

    def identity_of(self, rows: Sequence[Row], scope: Scope) -> str:
        """The text by which these rows are found again."""
        return LIST_SEPARATOR.join(
            sorted(str(row.identity) for row in (self.firsts(rows) if scope.spreads else rows))
        )


def with_last_targets(lines: pd.DataFrame, applied: Sequence[dict[str, str]]) -> pd.DataFrame:
    """The lines, with the `last_identity` and `last_places` that each was `applied` to.

    A line whose value or reason `is_rewritten` since may be the old one, or a new one for the
    outage that has the id now. It must then fit both.
    """
    cell, whole = ("source", "id", "record_row", "field", "identity"), ("value", "reason")
    by_line = {tuple(last[name] for name in (*cell, *whole)): last for last in applied}
    keys = list(lines[[*cell, *whole]].itertuples(index=False, name=None))
    unclaimed = {key[: len(cell)]: by_line[key] for key in sorted(by_line.keys() - set(keys))}
    found = [by_line.get(key) or unclaimed.get(key[: len(cell)], {}) for key in keys]
    return lines.assign(
        last_identity=[last.get("last_identity", "") for last in found],
        last_places=[last.get("last_places", "") for last in found],
        is_rewritten=[
            bool(last) and key not in by_line and not Identity.parse(last["identity"])
            for key, last in zip(keys, found, strict=True)
        ],
    )

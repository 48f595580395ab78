"""Removing the rows of one source that repeat, or are replaced by, another row with their id."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.archive.excluded_rows import FILTERED, REPEAT, SET_ASIDE, excluded_lines
from outagebook.archive.flags import Flag
from outagebook.archive.incidents import NO_ID
from outagebook.archive.made_ids import made_ids
from outagebook.archive.reader import agreed_order, orders_shown
from outagebook.archive.record_columns import RECORD, cell_column, stated_columns
from outagebook.archive.record_store import ParsedSource, RecordStore
from outagebook.archive.row_filters import look_order
from outagebook.findings import Finding, Subject, Value
from outagebook.reading import hashing
from outagebook.reading.dataframes import PLACE, concat_frames, empty_table, place_texts
from outagebook.store.database import sql_name, sql_names

CONTINUED = "ask.continued"
_CUT_S = 60  # an outage that a later file takes up within this time was cut between the files
_SAME_OUTAGE_S = 2 * 86_400  # two exports of one outage may differ on its start by less than this


def _told_apart(content: str, rank: str) -> str:
    """SQL for a fingerprint that differs for the second and later of equal rows."""
    return f"(({content} + ({rank} - 1)::HUGEINT * {1 << 40}) % {1 << 64})::UBIGINT"


def _differences(old: pd.DataFrame, new: pd.DataFrame) -> pd.Series:
    """For each pair of rows, text like `cause: Wind -> Ice`; '' where they say the same."""
    text = pd.Series("", index=old.index, dtype="str")
    for name in stated_columns(old):
        differs = hashing.hash_values(old[name]) != hashing.hash_values(new[name])
        before, after = (f[name][differs].astype("str").fillna("empty").array for f in (old, new))
        text[differs] += f"; {name}: " + before + " -> " + after
    return text.str.removeprefix("; ")


@dataclass
class _Search:
    """The steps of `remove_repeats`, which gather the excluded `lines` and the `findings`.

    They work on the table `shared`: the rows whose id stands more than once. Its `position` orders
    them by file name, sheet name and row, and of two files the one that sorts last is the later.
    `content` is a fingerprint of the row's cells, and `stated` adds what the settings make of them.
    """

    store: RecordStore
    source: ParsedSource
    lines: list[pd.DataFrame] = field(default_factory=lambda: [empty_table(SET_ASIDE)])
    findings: list[Finding] = field(default_factory=list)
    sheets: pd.DataFrame = field(default_factory=pd.DataFrame)  # in the order of `position`
    records: int = 0  # of the source, repeats included

    def __post_init__(self) -> None:
        self.database, self.options = self.store.database, self.source.options
        self.database.execute("SET VARIABLE source = $source", source=self.source.name)
        self.database.execute(
            "CREATE OR REPLACE VIEW of_source AS FROM kept WHERE source = getvariable('source')"
        )

    def _exclude(self, rows: pd.DataFrame, reason: object, detail: object) -> None:
        self.store.insert("removed", rows[[RECORD]])
        self.lines.append(excluded_lines(rows, REPEAT, reason, detail))

    def _places(self, positions: pd.Series) -> pd.DataFrame:
        """The source, file, sheet and row of positions in `shared`."""
        sheet, row = np.divmod(positions.to_numpy(), 1 << 32)
        return self.sheets[PLACE[:3]].take(sheet).assign(row=row).set_axis(positions.index)

    def _ask(self, code: str, rows: str, setting: Mapping[str, Value], fewest: float = 1) -> None:
        """Raise a question about the `rows` of `shared`, if there are at least `fewest`."""
        first = self.database.frame(
            f"SELECT position, count(*) OVER () AS total FROM ({rows}) ORDER BY position LIMIT 3"
        )
        if len(first) and (total := int(first["total"][0])) >= fewest:
            places = place_texts(self._places(first["position"]))
            numbers: dict[str, Value] = {"records": total, "places": places.tolist()}
            self.findings.append(Finding(code, numbers, Subject(self.source.name), setting=setting))

    def remove_withdrawn(self) -> None:
        """Remove the records whose copy in a later file is one that `where` filters out."""
        lines = self.source.reading.set_aside
        filtered = lines[lines["kind"] == FILTERED]
        if filtered.empty:
            return
        detail = "replaced by " + place_texts(filtered) + ", where " + filtered["detail"]
        self.database.add_frame("filtered", filtered.assign(detail=detail, line=filtered.index))
        rows = self.store.frame("""
            SELECT __record, r.source, r.file, r.sheet, r.row, r.id, r.asset, r.start,
                arg_min(detail, line) AS detail
            FROM (
                SELECT *, max(file) OVER (PARTITION BY id) AS last_file
                FROM (SELECT __record, source, file, sheet, row, id, asset, start FROM of_source)
                SEMI JOIN filtered USING (id)
            ) r JOIN filtered f ON f.id = r.id AND f.asset = coalesce(r.asset, '') AND f.start
                = coalesce(strftime(make_timestamp(r.start * 1000000), '%Y-%m-%dT%H:%M:%SZ'), '')
            WHERE f.file > last_file GROUP BY ALL ORDER BY __record""")
        self._exclude(rows, "conflict", rows["detail"])

    def find_shared_ids(self) -> bool:
        """Make the tables `shared` and `restated`, and say whether any id stands twice."""
        self.database.execute(
            """CREATE OR REPLACE TABLE shared_ids AS
            SELECT __id_hash FROM of_source
            QUALIFY __id_hash = lag(__id_hash) OVER (ORDER BY __id_hash)"""
        )
        # Once the tables exist, later steps read them, so they are made anew even if empty.
        if not (self.records or self.database.value("SELECT count(*) FROM shared_ids")):
            return False
        self.records = self.database.value("SELECT count(*) FROM of_source")
        places = {(table.file, table.sheet) for table in self.source.reading.tables}
        sheets = pd.DataFrame(sorted(places, key=lambda p: (p[0], not p[1], p[1])), dtype="str")
        sheets = sheets.set_axis(["file", "sheet"], axis=1).assign(source=self.source.name)
        ranks = {"sheet_rank": sheets.index, "file_rank": sheets.groupby("file").ngroup()}
        self.sheets = sheets
        self.database.add_frame("sheets", sheets.assign(**ranks))
        look = cell_column(self.options.last_seen_by or "")
        self.database.execute(f"""
            CREATE OR REPLACE TABLE shared AS
            SELECT __record, s._sheet << 32 | row AS position, s._file AS in_file, id, asset,
                start, coalesce("end", start + floor(duration_h * 3600 + 1e-6)) AS ends,
                content, flags, flags & {Flag.MADE_ID:d} > 0 AS is_made,
                xor(content, hash(start, "end", planned)) AS stated,
                {sql_name(look) if look in self.source.columns else "NULL"}::VARCHAR AS look
            FROM of_source SEMI JOIN shared_ids USING (__id_hash)
            JOIN (SELECT file, sheet, sheet_rank, file_rank FROM sheets)
                s(_name, _tab, _sheet, _file) ON file = s._name AND coalesce(sheet, '') = s._tab;

            -- A row for each sheet in which an id stands, if it stands in several.
            CREATE OR REPLACE TABLE restated AS
            SELECT id, in_file, arg_min_null(start, position) AS first_listed,
                min(start) AS earliest, max(ends) AS ends
            FROM shared WHERE NOT is_made AND id IN (
                SELECT id FROM shared GROUP BY id HAVING min(position) >> 32 < max(position) >> 32
            ) GROUP BY id, in_file, position >> 32""")
        return True

    def _make_ids(self, rows: str, **parameters: object) -> None:
        """Give `rows` ids that are made from their start and asset."""
        found = self.store.frame(
            f"SELECT __record, start_local, asset, content, flags FROM ({rows})", **parameters
        )
        ids = made_ids(found.rename(columns={"start_local": "start"}))
        self._change_ids(found.assign(id=ids, flags=found["flags"] | int(Flag.MADE_ID)))
        self.find_shared_ids()

    def _change_ids(self, rows: pd.DataFrame) -> None:
        rows = rows[[RECORD, "id", "content", "flags"]]
        self.store.insert("changed", rows.assign(__id_hash=hashing.hash_values(rows["id"])))

    def replace_row_numbers(self) -> None:
        """Make ids anew in the files whose ids only number their rows."""
        reused = f"""SELECT id, coalesce(max(first_listed) - min(first_listed) > {_SAME_OUTAGE_S},
            false) AS is_far FROM restated GROUP BY id"""
        ((ids, far, has_one, all_digits),) = self.database.rows(
            f"""SELECT count(*), count_if(is_far), bool_or(id = '1'),
                bool_and(regexp_full_match(id, '\\p{{Nd}}+')) FROM ({reused})"""
        )
        if ids < (1 if has_one else 2 if all_digits else 3) or 2 * far <= ids:
            return
        files = self.database.value(
            f"""SELECT list(DISTINCT file ORDER BY file) FROM sheets WHERE file_rank IN (
                SELECT in_file FROM restated JOIN ({reused}) USING (id) WHERE is_far)"""
        )
        # Equal rows under two numbers in one sheet are two records; in two sheets they are one.
        rank = "sum(_is_new::INT) OVER (PARTITION BY file, sheet, content ORDER BY __record)"
        self._make_ids(
            f"""SELECT * REPLACE ({_told_apart("content", rank)} AS content) FROM (
                SELECT *, __record = min(__record) OVER (PARTITION BY file, sheet, content, id)
                    AS _is_new
                FROM of_source WHERE file IN (SELECT unnest($files)))""",
            files=files,
        )
        subject = Subject(self.source.name)
        self.findings.append(Finding("repeated_ids.row_numbers", {"files": files}, subject))

    def replace_dummy_ids(self) -> None:
        """Make ids anew where one like `N/A`, `TBD` or `0` stands for several outages."""
        found = self.database.rows(
            """SELECT id FROM shared
            WHERE NOT is_made AND (id IN $no_id OR NOT regexp_matches(id, '[0-9]'))
            GROUP BY id HAVING count(DISTINCT (start, asset)) > 1""",
            no_id=list(NO_ID),
        )
        are_numbered = found and self.database.value(
            """SELECT avg(regexp_matches(id, '[0-9]')::INT) > 0.5
            FROM (SELECT id FROM of_source ORDER BY __record LIMIT 1000)"""
        )
        if dummies := [id_ for (id_,) in found if are_numbered or id_ in NO_ID]:
            self._make_ids("FROM of_source WHERE id IN (SELECT unnest($ids))", ids=dummies)

    def _find_replaced(self) -> None:
        """Make `replaced`: the rows before an id's last file, and a live feed's earlier looks."""
        self.database.execute(f"""
            CREATE OR REPLACE TABLE earlier AS
            SELECT id, in_file, coalesce(
                abs(lead(earliest) OVER later - ends) <= {_CUT_S}
                AND lead(earliest) OVER later > earliest, false
            ) AS is_continued
            FROM (SELECT id, in_file, min(earliest) AS earliest, max(ends) AS ends
                FROM restated GROUP BY ALL)
            WINDOW later AS (PARTITION BY id ORDER BY in_file)
            QUALIFY lead(in_file) OVER later IS NOT NULL;

            CREATE OR REPLACE TABLE replaced AS
            SELECT shared.*, is_continued FROM shared JOIN earlier USING (id, in_file)
            WHERE NOT (is_continued AND {bool(self.options.incidents)});
            DELETE FROM shared WHERE __record IN (SELECT __record FROM replaced)""")
        if not self.options.last_seen_by:
            return
        looks = self.database.frame(
            "SELECT DISTINCT coalesce(look, '') AS look FROM shared WHERE NOT is_made ORDER BY 1"
        )
        day_first = self.options.day_first
        if day_first is None:
            day_first = agreed_order(orders_shown(self.source.reading))
        seen = look_order(pa.array(looks["look"].tolist(), pa.string()), day_first)
        self.database.add_frame("looks", looks.assign(seen=seen))
        self.database.execute("""
            INSERT INTO replaced SELECT shared.*, coalesce(is_continued, false)
            FROM shared JOIN looks USING (look) LEFT JOIN earlier USING (id, in_file)
            WHERE NOT is_made QUALIFY seen < max(seen) OVER (PARTITION BY shared.id);
            DELETE FROM shared WHERE __record IN (SELECT __record FROM replaced)""")

    def _exclude_as_same_as(self, pairs: str) -> None:
        """Exclude rows in favour of others, and say in what they differ.

        `pairs` gives rows of `shared`, each with the other row's __record, position and fingerprint
        of values, as `other`, `other_position` and `other_stated`.
        """
        rows = self.store.frame(f"""
            SELECT __record, position, id, asset, start, other, other_position,
                stated <> other_stated AS may_differ FROM ({pairs})""")
        if rows.empty:
            return
        changes = pd.Series("", rows.index, dtype="str")
        if (differing := rows[rows["may_differ"]]).size:
            old, new = (self._values(differing[key]) for key in (RECORD, "other"))
            changes[differing.index] = _differences(old, new).array
        place = place_texts(self._places(rows["other_position"]))
        detail = "same as " + place
        conflicts = changes.index[changes != ""]
        detail[conflicts] = "replaced by " + place[conflicts] + ": " + changes[conflicts]
        rows = rows.join(self._places(rows["position"]))
        reason = pd.Categorical.from_codes(
            (changes != "").to_numpy(np.int8), ["repeat", "conflict"]
        )
        self._exclude(rows, reason, detail)

    def _values(self, records: pd.Series) -> pd.DataFrame:
        """What these records state, in their order."""
        wanted = pd.DataFrame({RECORD: records.to_numpy(), "__line": range(len(records))})
        self.database.add_frame("wanted", wanted)
        columns = sql_names(stated_columns(self.source.columns))
        return self.store.frame(
            f"SELECT {columns} FROM parsed JOIN wanted USING (__record) ORDER BY __line"
        )

    def remove_replaced(self) -> None:
        self._find_replaced()
        if not self.database.value("SELECT count(*) FROM replaced"):
            return
        if not self.options.incidents:
            self._ask(CONTINUED, "FROM replaced WHERE is_continued", {"incidents": {"by": "id"}})
        # Many rows that a later file replaces with another time altogether are no corrections.
        self._ask(
            "ask.ids_used_again",
            f"""SELECT replaced.* FROM replaced JOIN (
                SELECT id, min(start) AS low, max(start) AS high
                FROM shared SEMI JOIN replaced USING (id) GROUP BY id
            ) USING (id) WHERE NOT is_continued
                AND (start < low - {_SAME_OUTAGE_S} OR start > high + {_SAME_OUTAGE_S})""",
            {"columns": {"id": []}},
            fewest=max(0.01 * self.records, 2),
        )
        # Restoration in steps gives several rows to an id: compare with the same step, if any.
        first = (
            "arg_min(__record, position) AS r, min(position) AS p, arg_min(stated, position) AS s"
        )
        self._exclude_as_same_as(f"""
            WITH winners AS (FROM shared SEMI JOIN replaced USING (id))
            SELECT replaced.*, coalesce(step.r, head.r) AS other,
                coalesce(step.p, head.p) AS other_position, coalesce(step.s, head.s) AS other_stated
            FROM replaced JOIN (SELECT id, {first} FROM winners GROUP BY id) head USING (id)
            LEFT JOIN (SELECT id, content, {first} FROM winners GROUP BY ALL) step
                USING (id, content)""")

    def remove_copies(self) -> None:
        """Remove the rows that equal an earlier row with their id in every cell."""
        in_sheet = "row_number() OVER (PARTITION BY position >> 32, content ORDER BY position)"
        if self.options.keep_equal_rows:
            self.database.execute(f"""
                UPDATE shared SET content = {_told_apart("content", "rank")}
                FROM (SELECT __record, {in_sheet} AS rank FROM shared WHERE is_made) ranks
                WHERE ranks.__record = shared.__record""")
        if self.database.value("SELECT bool_or(is_made) FROM shared"):
            # Without an id, and without a time of day or any asset, equal rows may be two outages.
            equal = f"FROM shared QUALIFY {in_sheet} > 1 AND is_made AND start IS NOT NULL"
            are_nameless = not self.database.value("SELECT count(asset) FROM of_source")
            are_many = self.database.value(f"SELECT count(*) FROM ({equal})") > 0.02 * self.records
            vague = f"{are_nameless and are_many} OR flags & {Flag.NO_TIME_OF_DAY:d} > 0"
            self._ask("ask.equal_rows", f"FROM ({equal}) WHERE {vague}", {"keep_equal_rows": True})
        self._exclude_as_same_as("""
            SELECT shared.*, other, other_position, stated AS other_stated FROM shared JOIN (
                SELECT id, content, arg_min(__record, position) AS other,
                    min(position) AS other_position
                FROM shared GROUP BY ALL HAVING count(*) > 1
            ) USING (id, content) WHERE __record <> other""")

    def mark_different_rows(self) -> None:
        """Rows that still share an id differ: a made id gets a suffix, and a stated one a flag."""
        self.database.execute("""
            CREATE OR REPLACE TABLE different AS
            WITH rest AS (SELECT __record, id, content, flags, is_made
                FROM shared ANTI JOIN removed USING (__record))
            FROM rest WHERE id IN (SELECT id FROM rest GROUP BY id HAVING count(*) > 1)""")
        made = self.store.frame(
            """SELECT __record, d.id, d.content AS fingerprint, kept.content, d.flags
            FROM different d JOIN kept USING (__record) WHERE d.is_made"""
        )
        if len(made):
            suffix = hashing.as_hex(made["fingerprint"].to_numpy(), 6, b"-")
            self._change_ids(made.assign(id=made["id"] + suffix))
        self.database.execute(f"""
            INSERT INTO changed (__record, flags)
            SELECT __record, flags | {Flag.ID_REPEATED:d} FROM different WHERE NOT is_made""")
        if not self.options.incidents:
            ((rows, ids),) = self.database.rows(
                "SELECT count(*), list(DISTINCT id ORDER BY id) FROM different WHERE NOT is_made"
            )
            numbers = {"different": len(ids or ()), "records": rows, "ids": ids}
            found = Finding("repeated_ids.in_file", numbers, Subject(self.source.name))
            self.findings += [found] if rows else []


def remove_repeats(store: RecordStore, source: ParsedSource) -> tuple[pd.DataFrame, list[Finding]]:
    """Keep one row for each outage of a source, by editing the store.

    Returns
    -------
    pandas.DataFrame
        A line of the table of excluded rows for each row that was removed.
    list of Finding
        Conflicts between files, and questions on rows that may not be repeats.
    """
    search = _Search(store, source)
    search.remove_withdrawn()
    if search.find_shared_ids():
        search.replace_row_numbers()
        search.replace_dummy_ids()
        search.remove_replaced()
        search.remove_copies()
        search.mark_different_rows()
        for table in ("shared_ids", "shared", "restated", "earlier", "replaced", "different"):
            store.database.execute(f"DROP TABLE {table}")
    lines = concat_frames(search.lines)
    if ids := sorted(set(lines["id"][lines["reason"] == "conflict"])):
        numbers: dict[str, Value] = {"records": len(ids), "ids": ids}
        search.findings.append(Finding("conflicts.id", numbers, Subject(source.name)))
    return lines, search.findings

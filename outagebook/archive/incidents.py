"""Joining records into incidents, naming the incidents, and flagging outages that overlap."""

from collections.abc import Container, Mapping, Sequence

from outagebook.archive.flags import Flag
from outagebook.archive.options import FIELDS, Joining
from outagebook.archive.record_columns import ID_USE, cell_column
from outagebook.archive.record_table import RecordTable, flagged
from outagebook.archive.status import MOMENTARY, PLANNED, SUSTAINED
from outagebook.store.database import Database, sql_name

# What people and databases write where there is no id.
NO_ID = ("0", "-1", "-", "?", "n/a", "N/A", "NA", "null", "NULL", "none", "None", "nan", "unknown")
_ADDED_UP = ("customers", "customer_minutes", "load_kva", "load_mw", "energy_mwh")
# A record of unknown length ends where it starts.
_END_S = "start + rint(coalesce(duration_h, 0) * 3600)"
_IS_FORCED = f"status IN ('{SUSTAINED}', '{MOMENTARY}')"
_KIND = f"(CASE WHEN {_IS_FORCED} THEN '{SUSTAINED}' ELSE status::VARCHAR END)"
_EARLIER_ROWS = "ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING"


def key_column(columns: Container[str], name: str) -> str:
    """The column that a field or a header stands for."""
    if name == "planned":  # the records have it as a part of their status
        return "status"
    return next(c for c in (FIELDS.get(name, ""), cell_column(name), name) if c in columns)


def is_id_column(columns: Container[str], by: Sequence[str]) -> bool:
    """Whether a rule joins by one column that may name outages, in which `NO_ID` means empty."""
    return len(by) == 1 and key_column(columns, by[0]) in {"id", cell_column(by[0])}


def flag_overlaps(records: RecordTable, incidents: RecordTable) -> None:
    """Flag the failures that share time with another of their asset, and their records.

    An open one never ends.
    """
    # A running maximum is slow, so it looks only at the failures that overlap a neighbour, or
    # that the asset's longest one could reach from further back.
    incidents.raise_flag(
        Flag.OVERLAP,
        f"""rowid IN (
            WITH failures AS NOT MATERIALIZED (
                SELECT rowid AS position, asset, start,
                    CASE WHEN open THEN 'inf' ELSE {_END_S} END AS end_s
                FROM {incidents.name} WHERE status = '{SUSTAINED}' AND asset IS NOT NULL
            ), neighbours AS (
                SELECT *, end_s > lead(start) OVER of_asset OR start < lag(end_s) OVER of_asset
                        AS meets_neighbour,
                    start - lag(start, 2) OVER of_asset AS after_s
                FROM failures WINDOW of_asset AS (PARTITION BY asset ORDER BY position)
            )
            SELECT position FROM neighbours JOIN (
                SELECT asset, max(end_s - start) AS longest_s FROM failures GROUP BY asset
            ) USING (asset) WHERE meets_neighbour OR after_s < longest_s
            QUALIFY meets_neighbour
                OR start < max(end_s) OVER (PARTITION BY asset ORDER BY position {_EARLIER_ROWS})
        )""",
    )
    if incidents is not records:
        # The incidents are in the order of their first records.
        records.raise_flag(
            Flag.OVERLAP,
            f"""rowid IN (
                SELECT position FROM links QUALIFY dense_rank() OVER (ORDER BY first) - 1 IN (
                    SELECT rowid FROM incidents WHERE {flagged(Flag.OVERLAP)})
            )""",
        )


def _apply_rule(records: RecordTable, source: str, rule: Joining) -> None:
    """Join, in the table `links`, the incidents of a source whose first records meet the rule."""
    columns = [
        _KIND if name == "planned" else sql_name(key_column(records.columns, name))
        for name in rule.by
    ]
    has_key = " OR ".join(f"{column} IS NOT NULL" for column in columns)
    if is_id_column(records.columns, rule.by):
        has_key = f"{columns[0]}::VARCHAR NOT IN ({', '.join(map(repr, NO_ID))})"
    columns += [ID_USE] if "id" in rule.by else []
    keys = ", ".join(f"key_{number}" for number in range(len(columns)))
    length_km = "coalesce(length_km, 0)" if "length_km" in records.columns else "0"
    incidents = f"""
        SELECT {", ".join(f"{column} AS key_{number}" for number, column in enumerate(columns))},
            _first AS first, start, _end_s AS end_s, {length_km} AS km,
            CASE WHEN open THEN 'inf' ELSE coalesce(duration_h, -1) END AS hours
        FROM records JOIN (
            SELECT first, max(end_s) FROM links GROUP BY first
        ) spans(_first, _end_s) ON _first = records.rowid
        WHERE source = $source AND ({has_key})"""
    if rule.gap_s is not None:
        # Rows with one key are one incident until a gap begins a new run of them.
        in_order = f"OVER (PARTITION BY {keys} ORDER BY first"
        incidents = f"""SELECT *, count_if(is_after_gap) {in_order}) AS run FROM (
            SELECT *, coalesce(start > max(end_s) {in_order} {_EARLIER_ROWS})
                + '{rule.gap_s!r}'::DOUBLE, true) AS is_after_gap
            FROM ({incidents}))"""
        keys += ", run"
    # Of records that begin together the longest leads, and then the longest line: a line and its
    # sections go out together, and the line is the asset that failed.
    records.database.execute(
        f"""CREATE OR REPLACE TABLE links AS
        SELECT position, coalesce(joined.new_first, first) AS first, end_s FROM links LEFT JOIN (
            SELECT first, first_value(first)
                OVER (PARTITION BY {keys} ORDER BY start, hours DESC, km DESC, first) AS new_first
            FROM ({incidents})
        ) joined USING (first)""",
        source=source,
    )


def _sum_of(database: Database, name: str) -> str:
    """SQL for an incident's total. Fractions are added in time order, to be reproducible."""
    is_whole = database.value(f"SELECT bool_and({name} = floor({name})) FROM records")
    return f"sum({name})" if is_whole else f"sum({name} ORDER BY position)"


def _create_incidents(records: RecordTable) -> RecordTable:
    """Make the table `incidents`: each first record, with its incident's length and totals."""
    amounts = [name for name in _ADDED_UP if name in records.columns]
    records.database.execute(f"""
        CREATE TABLE incidents AS
        WITH totals AS (
            SELECT links.first, count(*) AS parts, bool_or(open) AS open, bit_or(flags) AS flags,
                bool_and(status = '{PLANNED}') AS is_planned,
                NOT bool_or({_IS_FORCED}) AS is_shed, max(start) AS last_start,
                rint(max(start + duration_h * 3600) * 1000) / 1000 AS last_end_s
                {"".join(f", {_sum_of(records.database, name)} AS {name}" for name in amounts)}
            FROM links
            JOIN (SELECT rowid AS record, start, duration_h, open, flags, status
                {"".join(f", {name}" for name in amounts)} FROM records) ON record = position
            GROUP BY links.first
        ), whole AS (
            -- A record that begins after every known end leaves the whole length unknown.
            SELECT *, CASE WHEN NOT open AND last_start <= last_end_s THEN last_end_s END AS end_s
            FROM totals
        )
        SELECT r.* REPLACE (
            CASE WHEN w.parts = 1 THEN r."end" ELSE TRY_CAST(w.end_s AS BIGINT) END AS "end",
            CASE WHEN w.parts = 1 THEN r.duration_h ELSE (w.end_s - r.start) / 3600 END
                AS duration_h,
            status_of(w.is_planned, w.is_shed, w.end_s - r.start) AS status,
            w.open AS open, w.flags AS flags
            {"".join(f", w.{name} AS {name}" for name in amounts)}
        ), w.parts
        FROM records r JOIN whole w ON w.first = r.rowid ORDER BY r.rowid""")
    return RecordTable(records.database, "incidents", records.columns | {"parts": "other"})


def _name_incidents(database: Database, is_joined: bool) -> None:
    """Fill `incident` where it is not simply the record's own id.

    An incident bears its first record's id. The second and later with one id get `#2` and so on.
    """
    is_first = "rowid IN (SELECT first FROM links)" if is_joined else "true"
    database.execute(f"""
        UPDATE records SET incident = id || '#' || _rank FROM (
            WITH firsts AS (
                SELECT rowid AS position, source, id FROM records
                WHERE ({flagged(Flag.ID_REPEATED)} OR {ID_USE} > 0) AND {is_first}
            )
            SELECT position, row_number() OVER (PARTITION BY source, id ORDER BY position) AS rank
            FROM firsts WHERE id IN (SELECT id FROM firsts GROUP BY id HAVING count(*) > 1)
            QUALIFY rank > 1
        ) later(_position, _rank) WHERE records.rowid = _position""")
    if is_joined:
        database.execute("""
            UPDATE records SET incident = _name FROM (
                SELECT links.position, coalesce(r.incident, r.id)
                FROM links JOIN records r ON r.rowid = links.first
                WHERE links.position <> links.first
            ) later(_position, _name) WHERE records.rowid = _position AND id <> _name""")


def join_incidents(records: RecordTable, rules: Mapping[str, Sequence[Joining]]) -> RecordTable:
    """Join the table `records` into incidents, by each source's rules in turn.

    Returns
    -------
    RecordTable
        A row like a record's for each incident, with the number of its records as `parts`; or
        `records` itself, where nothing is joined.
    """
    database, is_joined = records.database, False
    if any(rules.values()):
        database.execute(
            f"""CREATE TABLE links AS
            SELECT rowid AS position, rowid AS first, {_END_S} AS end_s FROM records"""
        )
        for source in records.days["source"].unique():
            for rule in rules[source]:
                _apply_rule(records, source, rule)
        is_joined = database.value("SELECT bool_or(position <> first) FROM links")
    _name_incidents(database, is_joined)
    return _create_incidents(records) if is_joined else records

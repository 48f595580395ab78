"""Replacing the rows that a newer export restates, and only those.

A row that a newer file has unchanged is a repeat. Any other row of an outage that the newer file
tells of is paired with the likeliest of that file's new rows. It was then corrected; or deleted, if
that file is a full export of its time; or else it is a step that only the older file has. A row for
which this cannot be told still counts, and is asked about.
"""

from fnmatch import fnmatchcase

import pandas as pd

from outagebook.archive.common_rows import IS_PLAUSIBLE
from outagebook.archive.export_order import ExportOrder
from outagebook.archive.flags import Flag
from outagebook.archive.outage_matching import TOUCHING_S, WEEK_S
from outagebook.archive.source_edits import SourceEdits

CONTINUED = "ask.continued"
REPLACING_TABLES = ("steps", "file_spans", "unmatched", "mates", "file_pairs", "verdicts")
_CUT_S = 60  # an outage that a later file takes up within this time was cut between the files
_MOST_ASKED = 3
# What an old and a new row have in common if they are one step, the surest first.
_LIKENESSES = {
    "start and customers": "start, site, customers",
    "start and end": "start, site, ends",
    "start": "start, site",
    "end": "ends, customers",
    "nothing": "outage",
}
# The newer file `f` has outages that began and that ended no later, so no time window left `r` out.
_IS_COVERED = """coalesce(r.start > f.first_start AND r.start <= f.last_start
    AND greatest(r.start, r.ends) >= f.first_end, false)"""


def _find_steps(edits: SourceEdits) -> None:
    """Make `steps`: the rows of `told`, with one `step` for those that are equal in two files.

    Without any id, rows are the same only if all their cells are.
    """
    edits.database.execute(f"""
        CREATE OR REPLACE TABLE steps AS
        WITH kept_rows AS NOT MATERIALIZED (
            SELECT *, hash(start, ends, customers, is_filtered, if(has_no_id, content, 0),
                site, ' ' || site, customer_id, ' ' || customer_id) AS facts
            FROM told JOIN exports USING (in_file) ANTI JOIN removed USING (__record)
            JOIN (SELECT outage, bool_and(is_made) AS has_no_id FROM told GROUP BY ALL)
                USING (outage)
        ), counted AS MATERIALIZED (
            SELECT __record, rank, outage, facts, row_number() OVER (
                PARTITION BY outage, facts, rank ORDER BY content, position) AS nth
            FROM kept_rows
        )
        SELECT __record, position, in_file, rank, outage, site, start, ends, customers, content,
            stated, is_filtered, has_no_id, step, cause IS NOT NULL AS has_cause,
            site <> '' AND flags & {Flag.NO_TIME_OF_DAY:d} = 0 AS is_exact
        FROM kept_rows JOIN (
            SELECT __record, step FROM counted JOIN (
                SELECT outage, facts, nth, arg_max(__record, rank) AS step
                FROM counted GROUP BY ALL
            ) USING (outage, facts, nth)
        ) USING (__record);

        CREATE OR REPLACE TABLE file_spans AS
        SELECT in_file, min(start) AS first_start, max(start) AS last_start,
            if({edits.options.state_log}, min(start), min(ends) FILTER (ends >= start))
                AS first_end
        FROM listed WHERE start {IS_PLAUSIBLE} AND in_file IN (SELECT in_file FROM steps)
        GROUP BY ALL""")


def _find_mates(edits: SourceEdits) -> None:
    """Make `unmatched`, the rows that differ between two files of an outage, and pair them."""
    edits.database.execute("""
        CREATE OR REPLACE TABLE unmatched AS
        WITH told_again AS MATERIALIZED (
            SELECT DISTINCT s.outage, s.in_file AS older, n.in_file AS newer
            FROM steps s JOIN (SELECT DISTINCT outage, in_file, rank FROM steps) n
                ON n.outage = s.outage AND n.rank > s.rank
            WHERE s.step = s.__record
        ), sides AS (
            SELECT older, newer, s.*, in_file = older AS is_old,
                count(*) OVER (PARTITION BY older, newer, step) > 1 AS is_unchanged
            FROM (SELECT *, unnest([older, newer]) AS in_file FROM told_again)
            JOIN steps s USING (outage, in_file)
        )
        SELECT *, count_if(is_old AND NOT is_filtered) OVER outages AS old_rows,
            count_if(NOT (is_old OR is_filtered)) OVER outages AS new_rows,
            min(start) FILTER (is_old) OVER outages AS old_start,
            min(start) FILTER (is_unchanged) OVER outages AS unchanged_start
        FROM sides WINDOW outages AS (PARTITION BY older, newer, outage) QUALIFY NOT is_unchanged;

        CREATE OR REPLACE TABLE mates (
            older BIGINT, newer BIGINT, __record BIGINT, other BIGINT, likeness VARCHAR)""")
    if not edits.database.value("SELECT bool_or(is_old) AND bool_or(NOT is_old) FROM unmatched"):
        return
    for likeness, columns in _LIKENESSES.items():
        usable = {"end": "NOT is_filtered AND ends IS NOT NULL", "nothing": "NOT is_filtered"}
        edits.database.execute(f"""
            INSERT INTO mates
            SELECT older, newer, max(__record) FILTER (is_old), max(__record) FILTER (NOT is_old),
                '{likeness}'
            FROM (
                SELECT *, row_number() OVER (PARTITION BY older, newer, outage, is_old, {columns}
                    ORDER BY is_filtered, start, ends, customers, content, position) AS turn
                FROM unmatched ANTI JOIN (
                    SELECT older, newer, unnest([__record, other]) AS __record FROM mates
                ) USING (older, newer, __record) WHERE {usable.get(likeness, "true")}
            ) GROUP BY older, newer, outage, {columns}, turn HAVING count(*) = 2""")


def _compare_files(edits: SourceEdits) -> None:
    """Make `file_pairs`. The newer `has_most` of the older's rows of its time, or not.

    It `is_full` if it also repeats some unchanged, which a file of corrected rows alone does not.
    """
    edits.database.execute(f"""
        CREATE OR REPLACE TABLE file_pairs AS
        WITH pairs AS MATERIALIZED (
            SELECT older, newer FROM unmatched UNION
            SELECT in_file, lead(in_file) OVER (PARTITION BY outage ORDER BY rank) AS newer
            FROM (SELECT DISTINCT outage, in_file, rank FROM steps) QUALIFY newer IS NOT NULL
        ), in_span AS (
            SELECT older, newer, count(*) AS size
            FROM pairs JOIN file_spans f ON f.in_file = newer
            JOIN listed r ON r.in_file = older WHERE {_IS_COVERED} GROUP BY ALL
        ), in_both AS (
            SELECT older, newer, sum(old_rows) AS restated, count_if(has_unchanged) AS unchanged,
                min(outage) FILTER (has_unchanged) AS first_unchanged
            FROM (
                SELECT older, newer, outage, sum(in_old) AS old_rows,
                    bool_or(files > 1) AS has_unchanged
                FROM (
                    SELECT older, newer, outage, count_if(in_file = older) AS in_old,
                        count(*) AS files
                    FROM (SELECT *, unnest([older, newer]) AS in_file FROM pairs)
                    JOIN steps USING (in_file) GROUP BY older, newer, outage, step
                ) GROUP BY ALL HAVING old_rows > 0 AND old_rows < sum(files)
            ) GROUP BY ALL
        )
        SELECT older, newer, unchanged, first_unchanged,
            2 * restated >= coalesce(size, 0) AS has_most, unchanged > 0 AND has_most AS is_full
        FROM in_both LEFT JOIN in_span USING (older, newer)""")


def _decide(edits: SourceEdits) -> None:
    """Make `verdicts`: what each newer file makes of each row that none repeats."""
    joins = bool(edits.options.incidents)
    edits.database.execute(f"""
        CREATE OR REPLACE TABLE verdicts AS
        WITH facts AS (
            SELECT r.*, likeness, w.__record AS other, w.is_filtered AS is_cancelled,
                -- Another outage than this one must show that the newer file is an export.
                unchanged > 1 OR coalesce(first_unchanged <> r.outage, false) AS repeats_others,
                is_full AND repeats_others AS is_full_export, has_most, {_IS_COVERED} AS is_covered,
                r.old_rows > 1 OR r.new_rows > 1 AS has_steps,
                r.site = w.site AS same_site,
                r.customers IS NOT DISTINCT FROM w.customers AS same_customers,
                r.ends = w.ends AS same_end, r.ends IS NULL AND w.ends IS NOT NULL AS is_closed,
                greatest(r.start, w.start)
                    - least(greatest(r.start, r.ends), greatest(w.start, w.ends)) AS gap_s,
                r.start <> w.start AND abs(gap_s) <= {_CUT_S} AND r.ends IS NOT NULL AS adjoins,
                (r.start <= f.first_start AND w.start >= o.last_start)
                    OR (r.start >= f.last_start AND w.start <= o.first_start) AS is_cut,
                same_site AND same_customers AND NOT adjoins AND gap_s < 0 AS looks_moved,
                r.start >= f.first_start OR r.old_start <= o.first_start AS is_at_edge,
                f.last_start <= o.last_start AS brings_nothing_later,
                -- An export that is chosen by the end would not have this step.
                coalesce(r.ends < f.first_end, false) AND r.old_start > o.first_start
                    AND (is_full_export OR NOT brings_nothing_later) AS ended_before,
                w.start IS NULL OR r.start IS NULL OR gap_s > {WEEK_S} AS is_redated
            FROM unmatched r JOIN file_pairs USING (older, newer)
            LEFT JOIN mates USING (older, newer, __record)
            LEFT JOIN steps w ON w.__record = mates.other
            LEFT JOIN file_spans f ON f.in_file = r.newer
            LEFT JOIN file_spans o ON o.in_file = r.older
            WHERE r.is_old AND r.step = r.__record
        )
        -- `continue` replaces the row, but asks whether the outage goes on in the newer file.
        SELECT __record, position, older, newer, other,
            adjoins OR (gap_s <= {TOUCHING_S} AND NOT same_customers) AS is_plain_step,
            CASE
                -- In a log of states, a row in service ends the state before it.
                WHEN is_filtered AND {edits.options.state_log} AND is_full_export AND is_covered
                    THEN 'replace'
                WHEN is_filtered THEN if(NOT is_cancelled, 'replace', 'keep')
                WHEN is_cancelled THEN 'replace'
                -- Without ids, only an asset and a time of day tell that two rows are one.
                WHEN has_no_id THEN CASE
                    WHEN other IS NULL THEN if(is_full_export AND is_covered, 'doubt', 'keep')
                    WHEN is_exact AND has_most AND new_rows >= old_rows
                        AND (is_full_export OR is_closed OR (same_end AND same_customers))
                        THEN 'replace'
                    WHEN is_full_export OR (is_exact AND (is_closed OR same_end OR same_customers))
                        OR (has_most AND (is_closed
                            OR (same_end AND same_customers AND customers IS NOT NULL)))
                        THEN 'doubt'
                    ELSE 'keep' END
                WHEN is_full_export AND is_covered THEN 'replace'
                -- The newer file has nothing in its place: it is deleted, or of another time.
                WHEN other IS NULL AND ended_before THEN 'keep'
                WHEN other IS NULL THEN
                    if((is_full_export AND is_at_edge) OR start >= unchanged_start, 'doubt', 'keep')
                WHEN likeness = 'start and end' OR (likeness = 'end' AND same_site) OR is_redated
                    THEN 'replace'
                -- Steps often begin together, so one start does not make two rows one step.
                WHEN likeness <> 'nothing' THEN if(
                    NOT ({joins} OR has_steps) OR ends IS NULL
                    OR (new_rows >= old_rows AND ((repeats_others AND NOT ended_before)
                        OR likeness = 'start and customers'))
                    OR (likeness = 'start and customers' AND brings_nothing_later),
                    'replace', 'doubt')
                -- The new row has other times: the next step, or this one moved.
                WHEN NOT ({joins} OR has_steps) THEN if(is_cut OR adjoins, 'continue', 'replace')
                WHEN is_cut THEN if(looks_moved AND customers IS NOT NULL, 'doubt', 'keep')
                WHEN adjoins AND NOT is_full_export AND NOT brings_nothing_later THEN 'keep'
                WHEN looks_moved AND NOT has_steps THEN 'replace'
                ELSE 'doubt'
            END AS verdict
        FROM facts""")


def _find_lacking(edits: SourceEdits) -> None:
    """Add a doubt for each row whose outage a full export of its time does not have at all."""
    edits.database.execute(f"""
        INSERT INTO verdicts BY NAME
        SELECT __record, position, older, newer, 'doubt' AS verdict
        FROM file_pairs JOIN file_spans f ON f.in_file = newer JOIN exports e ON e.in_file = newer
        JOIN listed r ON r.in_file = older ANTI JOIN agreed USING (__record)
        LEFT JOIN (
            SELECT __record, last_rank FROM steps
            JOIN (SELECT outage, max(rank) AS last_rank FROM steps GROUP BY ALL) USING (outage)
        ) USING (__record)
        WHERE is_full AND {_IS_COVERED} AND coalesce(last_rank, -1) < e.rank
            AND ({edits.options.state_log} OR NOT is_filtered)
            AND __record NOT IN (SELECT __record FROM steps WHERE step <> __record)""")


def _settle(edits: SourceEdits) -> None:
    """Keep one verdict for each row: that of the newest file that replaces it, or doubts it."""
    patterns = [name.replace("[", "[[]") for name in edits.options.complete_exports]
    complete = [
        number
        for number, name in enumerate(edits.files)
        if any(fnmatchcase(name, pattern) for pattern in patterns)
    ]
    edits.database.execute(
        """UPDATE verdicts SET verdict = 'replace'
        WHERE verdict = 'doubt' AND newer IN (SELECT unnest($complete::BIGINT[]));
        CREATE OR REPLACE TABLE verdicts AS
        SELECT verdicts.* FROM verdicts JOIN exports ON in_file = newer WHERE verdict <> 'keep'
        QUALIFY row_number() OVER (PARTITION BY __record
            ORDER BY verdict = 'doubt', rank DESC) = 1""",
        complete=complete,
    )


def _ask(edits: SourceEdits) -> None:
    continued, by_id = "FROM verdicts WHERE verdict = 'continue'", {"incidents": {"by": "id"}}
    is_plain = edits.database.value(f"SELECT bool_or(is_plain_step) {continued}")
    edits.ask(CONTINUED if is_plain else "exports.steps", continued, by_id)
    doubted = edits.database.rows(f"""
        SELECT newer, list(DISTINCT older ORDER BY older)
        FROM verdicts JOIN exports ON in_file = newer
        WHERE verdict = 'doubt' GROUP BY newer, rank ORDER BY rank DESC LIMIT {_MOST_ASKED}""")
    for newer, older in doubted:
        name, names = edits.files[newer], [edits.files[number] for number in older]
        rows = f"FROM verdicts WHERE verdict = 'doubt' AND newer = {newer}"
        edits.ask("exports.lacking", rows, {"complete_exports": [name]}, topic=name, names=names)


def _exclude(edits: SourceEdits, order: ExportOrder) -> None:
    """Exclude the repeated and the replaced rows, and explain the order of their files."""
    edits.database.execute("""
        CREATE OR REPLACE VIEW replaced AS
        SELECT __record, step AS other, NULL::BIGINT AS newer FROM steps WHERE step <> __record
        UNION ALL SELECT __record, other, newer FROM verdicts WHERE verdict <> 'doubt'""")
    differing = edits.exclude("""
        SELECT r.*, other, w.stated AS other_stated,
            coalesce(w.position, (SELECT min(tab) << 32 FROM sheets WHERE in_file = newer))
                AS other_position
        FROM replaced JOIN listed r USING (__record) LEFT JOIN steps w ON w.__record = other""")
    edits.database.add_frame("differing", pd.DataFrame({"record": differing}))
    # A row that repeats a replaced one disagrees with the same file as that one does.
    edits.findings += order.explain("""
        WITH conflicts AS (
            SELECT __record, other, newer FROM replaced
            WHERE __record IN (FROM differing) OR (__record < 0 AND newer IS NOT NULL)
        )
        SELECT r.in_file AS older, coalesce(newer, w.in_file) AS newer,
            r.ends IS NULL AND w.ends IS NOT NULL AND NOT r.is_filtered AS closes,
            r.ends IS NOT NULL AND w.ends IS NULL AND NOT w.is_filtered AS reopens,
            NOT w.is_filtered AND ((r.has_cause AND NOT w.has_cause)
                OR (r.customers IS NOT NULL AND w.customers IS NULL)) AS clears
        FROM (
            FROM conflicts UNION ALL
            SELECT s.__record, other, newer FROM steps s JOIN conflicts c ON c.__record = s.step
            WHERE s.__record <> s.step AND s.__record NOT IN (FROM differing)
        ) JOIN steps r USING (__record) LEFT JOIN steps w ON w.__record = other""")


def remove_restated(edits: SourceEdits) -> None:
    """Put the files in order, and remove the rows of `told` that a newer one restates."""
    order = ExportOrder(edits)
    _find_steps(edits)
    _find_mates(edits)
    _compare_files(edits)
    _decide(edits)
    if not edits.options.last_seen_by:  # a live feed drops the outages that have ended
        _find_lacking(edits)
    _settle(edits)
    _ask(edits)
    _exclude(edits, order)

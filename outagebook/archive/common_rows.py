"""Finding the rows of a source that its other files and sheets bear on.

Where files agree on all their common time, their rows are plain repeats, in the table `agreed`.
Only the rest, in the table `told`, is compared row by row, which takes much longer.
"""

from outagebook.archive.incidents import NO_ID
from outagebook.archive.source_edits import SourceEdits

DAY_S = 86_400
SITE = "coalesce(upper(replace(asset, ' ', '')), '')"  # the asset, as it is compared
# Years 1900 to 2100. A start outside them is mistyped.
IS_PLAUSIBLE = "BETWEEN -2208988800 AND 4133980800"
COMMON_TABLES = ("keyed", "tab_spans", "common_keys", "agreed", "told")


def id_key(column: str) -> str:
    """SQL for an id as it was before a spreadsheet retyped it.

    1001.0, 01001, 1,001, 1 001 and 1.001E+03 all give 1001. Spaces and case make no difference.
    """
    text = rf"""upper(regexp_replace({column}, '[\s\p{{Z}}]|^''|^="|"$', '', 'g'))"""
    return rf"""CASE
        WHEN regexp_full_match({column}, '[1-9][0-9]*|[A-Z][A-Z0-9_-]*') THEN {column}
        WHEN regexp_full_match({text}, '\d([.,]\d+)?E\+[01]?\d')
            THEN replace({text}, ',', '.')::DECIMAL(38, 18)::HUGEINT::VARCHAR
        WHEN regexp_full_match({text}, '[1-9]\d{{0,2}}([.,''’]\d{{3}})+([.,]00?)?')
            THEN regexp_replace({text}, '[.,]00?$|\D', '', 'g')
        WHEN regexp_full_match({text}, '\d+([.,]\d+)?')
            THEN regexp_replace(regexp_replace({text}, '[.,]0+$', ''), '^0+(\d)', '\1')
        ELSE {text} END"""


def _find_common_keys(edits: SourceEdits) -> bool:
    """Make `common_keys`: the ids that another sheet may have, as such or by asset and start.

    If equal rows stand under two ids, it also takes all that begin near the time that sheets share.
    """
    database = edits.database
    database.execute(
        f"""CREATE OR REPLACE TABLE keyed AS
        SELECT __record, in_file, tab, start, greatest(start, ends) AS ends, content,
            hash({id_key("id")}) AS key, hash({SITE}, start) AS spot,
            hash(hash(id, stated), spot, listed.ends, customers) AS facts
        FROM listed WHERE NOT (is_filtered AND id IN $no_id);
        CREATE OR REPLACE TABLE tab_spans AS
        SELECT tab, count(*) AS size, min(start) FILTER (start {IS_PLAUSIBLE}) AS first_start,
            max(start) FILTER (start {IS_PLAUSIBLE}) AS last_start
        FROM keyed GROUP BY tab""",
        no_id=list(NO_ID),
    )
    ((first, last),) = database.rows("""
        SELECT min(greatest(a.first_start, b.first_start)), max(least(a.last_start, b.last_start))
        FROM tab_spans a JOIN tab_spans b
            ON a.tab < b.tab AND a.first_start <= b.last_start AND b.first_start <= a.last_start""")
    database.execute(
        f"""CREATE OR REPLACE TABLE common_keys AS
        WITH in_two_tabs AS MATERIALIZED (
            FROM keyed WHERE spot IN (
                SELECT spot FROM keyed WHERE start BETWEEN $first::BIGINT AND $last::BIGINT
                GROUP BY spot HAVING min(tab) < max(tab))
        )
        SELECT key FROM keyed GROUP BY key HAVING min(tab) < max(tab)
        UNION SELECT key FROM in_two_tabs
        UNION SELECT key FROM keyed
        WHERE start BETWEEN $first::BIGINT - {DAY_S} AND $last::BIGINT + {DAY_S} AND EXISTS (
            SELECT 1 FROM in_two_tabs GROUP BY content
            HAVING min(key) < max(key) AND min(tab) < max(tab))""",
        first=first,
        last=last,
    )
    return bool(database.value("SELECT count(*) FROM common_keys"))


def _find_agreed(edits: SourceEdits) -> None:
    """Move from `common_keys` to `agreed` the ids that stand only in files that none disputes.

    A file is disputed if another sheet has other rows under one of its ids, or has the time of one
    of its rows but not that row.
    """
    edits.database.execute("""
        INSERT INTO agreed
        WITH by_tab AS MATERIALIZED (
            SELECT key, in_file, tab, sum(facts) AS facts
            FROM keyed SEMI JOIN common_keys USING (key) GROUP BY ALL
        ), by_key AS MATERIALIZED (
            SELECT key, count(*) AS tabs, min(facts) < max(facts) AS differs
            FROM by_tab GROUP BY ALL
        ), covering AS (
            SELECT start, sum(sum(change)) OVER (ORDER BY start) AS spans FROM (
                SELECT unnest([first_start, last_start + 1]) AS start, unnest([1, -1]) AS change
                FROM tab_spans WHERE first_start IS NOT NULL
            ) GROUP BY start
        ), disputed AS (
            SELECT DISTINCT in_file
            FROM keyed LEFT JOIN by_key USING (key) ASOF LEFT JOIN covering USING (start)
            WHERE differs OR spans > coalesce(tabs, 1)
        )
        SELECT key, __record FROM keyed WHERE key IN (
            SELECT key FROM by_tab GROUP BY key
            HAVING count(*) > 1 AND NOT bool_or(in_file IN (FROM disputed)));
        DELETE FROM common_keys WHERE key IN (SELECT key FROM agreed)""")


def find_common_rows(edits: SourceEdits) -> bool:
    """Make `agreed`. Make `told` too if any rows must be compared, and say whether so."""
    database = edits.database
    database.execute("CREATE OR REPLACE TABLE agreed (key UBIGINT, __record BIGINT)")
    if len(edits.sheets) < 2 or not _find_common_keys(edits):
        return False
    _find_agreed(edits)
    if not database.value("SELECT count(*) FROM common_keys"):
        return False
    # An incident may be cut between two sheets, and go on under another id.
    database.execute(f"""
        INSERT INTO common_keys SELECT key FROM keyed JOIN tab_spans USING (tab)
        WHERE {edits.joins_by_id} AND (start < first_start + {DAY_S} OR ends > last_start - {DAY_S})
            AND key NOT IN (SELECT key FROM agreed);
        CREATE OR REPLACE TABLE told AS
        SELECT *, {id_key("id")} AS key, {SITE} AS site FROM listed
        WHERE __record IN (SELECT __record FROM keyed SEMI JOIN common_keys USING (key))""")
    return True


def remove_agreed(edits: SourceEdits) -> None:
    """Of the rows of `shared` that are `agreed`, keep those of the sheet that ends last."""
    if edits.database.value("SELECT count(*) FROM agreed"):
        edits.exclude("""
            WITH repeated AS MATERIALIZED (
                FROM shared JOIN tab_spans USING (tab) ANTI JOIN removed USING (__record)
                SEMI JOIN agreed USING (__record)
            )
            SELECT *, stated AS other_stated FROM repeated JOIN (
                SELECT __id_hash, content, copy, arg_max(__record, (last_start, tab)) AS other,
                    arg_max(position, (last_start, tab)) AS other_position
                FROM repeated GROUP BY ALL
            ) USING (__id_hash, content, copy) WHERE __record <> other""")

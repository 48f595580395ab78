"""Finding which rows of a source's different files and sheets tell of one outage.

Rows with one id are one outage, however a spreadsheet retyped the id. Two exceptions are seen
from the rows themselves, for each pair of sheets: the numbers began again, so that one id names
two outages; or the outages were renumbered, so that one outage has two ids.

An *entry* is what one sheet says under one id at about one time. Entries are linked in pairs, and
an outage is a connected set of them.
"""

import numpy as np
import pandas as pd

from outagebook.archive.common_rows import DAY_S, IS_PLAUSIBLE, SITE
from outagebook.archive.flags import Flag
from outagebook.archive.source_edits import SourceEdits
from outagebook.findings import Finding, Subject

WEEK_S = 7 * 86_400  # rows of one id that lie further apart are not simply steps of one outage
TOUCHING_S = 3600
# The time from the end of one of the entries `x` and `y` to the start of the other.
_GAP_S = "greatest(x.start, y.start) - least(greatest(x.start, x.ends), greatest(y.start, y.ends))"
# The entries `x` and `y` differ in no more than their dates.
_ARE_ALIKE = """(x.site = y.site AND x.customers IS NOT DISTINCT FROM y.customers
    AND (x.ends - x.start IS NOT DISTINCT FROM y.ends - y.start OR (x.ends = y.ends) IS TRUE))"""
MATCHING_TABLES = ("clusters", "entries", "twins", "neighbours", "far_apart", "tab_pairs")


def _find_entries(edits: SourceEdits) -> None:
    """Make `entries`. Those of one `cluster` have one id, and no gap of a week between them."""
    edits.database.execute(f"""
        -- A sheet that uses both a1 and A1, for different outages, means them as two ids.
        UPDATE told SET key = id WHERE key IN (
            SELECT key FROM told GROUP BY key, tab HAVING min(id) < max(id)
                AND (min(site) < max(site) OR max(start) - min(start) > {WEEK_S}));

        CREATE OR REPLACE TABLE clusters AS
        SELECT __record, count_if(is_first) OVER (PARTITION BY key ORDER BY start NULLS FIRST)::INT
            AS cluster
        FROM (
            SELECT *, start IS NOT NULL AND coalesce(start - max(greatest(start, ends)) OVER (
                PARTITION BY key ORDER BY start, position
                ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) > {WEEK_S}, true) AS is_first
            FROM told WHERE key IN (
                SELECT key FROM told GROUP BY key
                HAVING max(start) - min(start) > {WEEK_S} OR count(start) < count(*)));

        CREATE OR REPLACE TABLE told AS
        WITH clustered AS NOT MATERIALIZED (
            SELECT told.*, coalesce(cluster, 1) AS cluster
            FROM told LEFT JOIN clusters USING (__record)
        )
        FROM clustered JOIN (
            SELECT key, cluster, tab, min(position) AS entry FROM clustered GROUP BY ALL
        ) USING (key, cluster, tab);

        CREATE OR REPLACE TABLE entries AS
        SELECT entry, key, cluster, tab, min(site) AS site, min(start) AS start, max(ends) AS ends,
            max(customers) AS customers, bool_and(is_filtered) AS is_filtered, count(*) AS size,
            any_value(last_start) AS tab_end
        FROM told JOIN tab_spans USING (tab) GROUP BY ALL""")


def _find_pairs_of_entries(edits: SourceEdits) -> None:
    """Make the three tables of entries that may be one outage, in the sheets `a` and `b`.

    `twins` have one asset and start, `neighbours` one id at about one time, and those `far_apart`
    one id at two times, of which no sheet has both.
    """
    tabs = "least(x.tab, y.tab) AS a, greatest(x.tab, y.tab) AS b, x.entry, y.entry AS other"
    edits.database.execute(f"""
        CREATE OR REPLACE TABLE twins AS
        WITH spots AS MATERIALIZED (
            SELECT *, lead(entry) OVER (PARTITION BY site, start, nth ORDER BY last_start, tab)
                AS next
            FROM (
                SELECT *, row_number() OVER (
                    PARTITION BY site, start, tab ORDER BY ends, customers, content, key) AS nth
                FROM (
                    SELECT site, start, entry, tab, key, max(ends) AS ends, min(content) AS content,
                        max(customers) AS customers, bool_or(is_made) AS is_made,
                        site <> '' AND bit_or(flags) & {Flag.NO_TIME_OF_DAY:d} = 0 AS is_exact
                    FROM told WHERE start IS NOT NULL GROUP BY site, start, entry, tab, key)
            ) JOIN tab_spans USING (tab)
        )
        SELECT {tabs}, x.key = y.key AS has_one_id, x.is_made OR y.is_made AS is_made,
            x.is_exact OR coalesce(x.content = y.content, false) AS is_telling,
            (x.ends <> y.ends AND x.customers <> y.customers) IS NOT TRUE AS is_alike,
            NOT (has_one_id OR (x.is_made AND y.is_made)
                OR EXISTS (FROM spots s
                    WHERE (s.site, s.start, s.tab, s.key) = (x.site, x.start, x.tab, y.key))
                OR EXISTS (FROM spots s
                    WHERE (s.site, s.start, s.tab, s.key) = (x.site, x.start, y.tab, x.key))
            ) AS is_moved
        FROM spots x JOIN spots y ON (y.site, y.start, y.entry) = (x.site, x.start, x.next);

        CREATE OR REPLACE TABLE neighbours AS
        SELECT {tabs}, coalesce(x.start = y.start OR x.ends = y.ends, false) AS agrees,
            coalesce({_GAP_S} <= {TOUCHING_S}, true) AS is_close,
            x.site = y.site AND is_close AS touches, x.site <> '' AS has_asset, x.key,
            greatest(x.size, y.size) AS size,
            NOT (agrees OR {_ARE_ALIKE} OR (touches AND has_asset)) AS differs,
            NOT (agrees OR is_close OR x.site = y.site OR '' IN (x.site, y.site)
                OR x.is_filtered OR y.is_filtered) AS is_unrelated
        FROM (
            SELECT *, lead(entry) OVER (PARTITION BY key, cluster ORDER BY tab_end, tab) AS next
            FROM entries
        ) x JOIN entries y ON y.entry = x.next;

        CREATE OR REPLACE TABLE far_apart AS
        WITH spans AS MATERIALIZED (
            SELECT key, cluster, list(tab) AS tabs, arg_max(entry, (tab_end, tab)) AS entry,
                min(first_start) AS first_start, max(last_start) AS last_start
            FROM entries JOIN tab_spans USING (tab)
            WHERE NOT is_filtered AND key IN (
                SELECT key FROM entries GROUP BY key HAVING min(cluster) < max(cluster))
            GROUP BY ALL
        ), earlier AS (
            SELECT *, lead(cluster) OVER (PARTITION BY key ORDER BY cluster) AS next FROM spans
        )
        SELECT {tabs}, x.key, {_ARE_ALIKE} AND x.site <> '' AS is_alike,
            coalesce(NOT (x.start {IS_PLAUSIBLE} AND y.start {IS_PLAUSIBLE}), true) AS is_mistyped,
            coalesce(x.start BETWEEN d.first_start AND d.last_start
                OR y.start BETWEEN c.first_start AND c.last_start, false) AS is_covered
        FROM earlier c JOIN spans d ON (d.key, d.cluster) = (c.key, c.next)
        JOIN entries x ON x.entry = c.entry JOIN entries y ON y.entry = d.entry
        WHERE NOT list_has_any(c.tabs, d.tabs)""")


def _compare_sheets(edits: SourceEdits) -> None:
    """Make `tab_pairs`, with whether the numbers begin again and whether they were changed.

    Sheets `are_separate` if each numbers its own outages of one time, as those of two districts do.
    """
    edits.database.execute(
        f"""-- Where one sheet has the other's time but not its outage, the date was corrected.
        CREATE OR REPLACE TABLE far_apart AS
        SELECT far_apart.*, is_mistyped OR (is_covered AND has_moved IS NULL AND (is_alike
            OR coalesce(agreeing, 0) > count(*) OVER (PARTITION BY a, b))) AS is_corrected
        FROM far_apart
        LEFT JOIN (SELECT a, b, count_if(agrees) AS agreeing FROM neighbours GROUP BY ALL)
            USING (a, b)
        LEFT JOIN (SELECT DISTINCT a, b, true AS has_moved FROM twins WHERE is_moved) USING (a, b);

        CREATE OR REPLACE TABLE tab_pairs AS
        WITH near AS (
            SELECT a, b, count(*) AS near, count_if(differs) AS differing,
                sum(size) FILTER (differs) AS differing_rows,
                bool_or(differs AND NOT is_close AND key = '1') AS first_differs,
                count_if(NOT agrees) AS displaced
            FROM neighbours GROUP BY ALL
        ), far AS (
            SELECT a, b, count(*) AS far, bool_or(key = '1') AS has_one,
                bool_and(regexp_full_match(key, '\\p{{Nd}}+')) AS are_numbers
            FROM far_apart WHERE NOT is_corrected GROUP BY ALL
        ), repeating AS (
            SELECT DISTINCT a, b, true AS repeats FROM twins WHERE has_one_id AND is_telling
        ), moved AS MATERIALIZED (
            SELECT a, b, bool_or(is_made) AS has_made, 2 * count_if(is_telling) >= count(*) AS tells
            FROM twins GROUP BY ALL HAVING bool_or(is_moved)
        ), in_common_span AS (
            SELECT a, b, count_if(in_a AND in_b) AS in_both,
                least(count_if(in_a), count_if(in_b)) AS in_fewer
            FROM (
                SELECT a, b, bool_or(tab = a) AS in_a, bool_or(tab = b) AS in_b
                FROM (
                    SELECT a, b, unnest([a, b]) AS tab,
                        greatest(x.first_start, y.first_start) AS low,
                        least(x.last_start, y.last_start) AS high
                    FROM moved JOIN tab_spans x ON x.tab = a JOIN tab_spans y ON y.tab = b
                ) JOIN listed USING (tab) WHERE start BETWEEN low AND high
                GROUP BY a, b, {SITE}, start
            ) GROUP BY ALL
        )
        SELECT a, b,
            coalesce(has_one OR far >= 5
                OR (far >= if(are_numbers, 2, 3) AND far > coalesce(near, 0)), false)
            OR coalesce(differing >= if(first_differs, 2, 3)
                AND (first_differs OR 2 * differing_rows > least(x.size, y.size)), false)
                AS begins_again,
            begins_again AND coalesce(differing, 0) > 0 AND repeats IS NULL AS are_separate,
            tells IS NOT NULL AND ($renumbered OR coalesce(tells AND 2 * in_both >= in_fewer
                AND (in_both >= 3 OR begins_again OR has_made OR displaced > 0), false))
                AS is_renumbered
        FROM (SELECT a, b FROM near UNION SELECT a, b FROM far_apart UNION SELECT a, b FROM twins)
        LEFT JOIN near USING (a, b) LEFT JOIN far USING (a, b) LEFT JOIN moved USING (a, b)
        LEFT JOIN repeating USING (a, b) LEFT JOIN in_common_span USING (a, b)
        JOIN tab_spans x ON x.tab = a JOIN tab_spans y ON y.tab = b""",
        renumbered=edits.options.renumbered,
    )


def _links(edits: SourceEdits) -> pd.DataFrame:
    """The pairs of entries that are one outage. Those that may be two are asked about."""
    used_again = edits.options.ids_used_again
    is_new_use = f"""begins_again OR is_renumbered OR (NOT is_corrected AND (
        {used_again} OR (NOT is_alike AND (SELECT bool_or(begins_again) FROM tab_pairs))))"""
    corrected = f"FROM far_apart JOIN tab_pairs USING (a, b) WHERE NOT ({is_new_use})"
    twins = "FROM twins JOIN tab_pairs USING (a, b)"
    by_id = f"""FROM neighbours JOIN tab_pairs USING (a, b)
        WHERE NOT (begins_again OR is_renumbered OR (is_unrelated AND {used_again}))"""
    edits.ask(
        "exports.ids_used_again",
        f"""SELECT entry AS position {corrected} AND NOT is_corrected
        UNION ALL SELECT entry {by_id} AND is_unrelated""",
        {"ids_used_again": True},
    )
    return edits.database.frame(f"""
        WITH renumbered AS (
            SELECT a, b, unnest([entry, other]) AS entry {twins}
            WHERE is_renumbered AND NOT has_one_id
        )
        SELECT entry, other {twins} WHERE (has_one_id AND NOT are_separate) OR is_renumbered
        UNION ALL SELECT entry, other {corrected}
        UNION ALL SELECT entry, other {by_id}
        UNION ALL SELECT entry, other FROM neighbours JOIN tab_pairs USING (a, b)
        WHERE touches AND (has_asset OR NOT are_separate)
            AND (a, b, entry) NOT IN (SELECT (a, b, entry) FROM renumbered)
            AND (a, b, other) NOT IN (SELECT (a, b, entry) FROM renumbered)""")


def _connect(edits: SourceEdits, links: pd.DataFrame) -> None:
    """Make `outages`, which gives each entry its outage."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    entries = edits.database.frame("SELECT entry FROM entries ORDER BY entry")
    ends = [np.searchsorted(entries["entry"], links[name]) for name in ("entry", "other")]
    graph = coo_array((np.ones(len(links), bool), ends), shape=(len(entries),) * 2)
    _, outages = connected_components(graph, directed=False)
    edits.database.add_frame("outages", entries.assign(outage=outages))


def _number_outages(edits: SourceEdits) -> None:
    """Give the rows of `told` their outage, and ask about entries that may be renumbered too."""
    database, links = edits.database, _links(edits)
    _connect(edits, links)
    # Of an outage that was renumbered and also moved or cut, no row is in both sheets.
    loose = f"""WITH numbered_anew AS (
            SELECT a, b FROM tab_pairs WHERE is_renumbered
            UNION SELECT x.tab, y.tab FROM tab_spans x JOIN tab_spans y ON x.tab < y.tab
                AND (x.last_start <= y.first_start OR y.last_start <= x.first_start)
            WHERE {edits.joins_by_id} AND ((SELECT bool_or(is_renumbered) FROM tab_pairs)
                OR (x.tab, y.tab) IN (SELECT (a, b) FROM tab_pairs WHERE begins_again))
        ), lone AS MATERIALIZED (
            SELECT a, b, entries.* FROM entries JOIN (
                SELECT entry, list(tab) OVER (PARTITION BY outage) AS tabs
                FROM entries JOIN outages USING (entry)
            ) USING (entry) JOIN (
                SELECT a, b, unnest([a, b]) AS tab, unnest([b, a]) AS other_tab FROM numbered_anew
            ) USING (tab) JOIN tab_spans other ON other.tab = other_tab
            WHERE site <> '' AND NOT (is_filtered OR list_contains(tabs, other_tab))
                AND start < other.last_start + {DAY_S}
                AND greatest(start, ends) > other.first_start - {DAY_S}
        )
        SELECT x.entry, y.entry AS other FROM lone x JOIN lone y USING (a, b, site)
        WHERE x.tab < y.tab AND {_GAP_S} < {TOUCHING_S if edits.options.incidents else 0}
        UNION ALL SELECT x.entry, y.entry FROM lone x JOIN lone y USING (a, b, start, ends)
        WHERE x.tab < y.tab AND x.customers IS NOT DISTINCT FROM y.customers"""
    doubtful = """SELECT entry AS position FROM twins JOIN tab_pairs USING (a, b)
        WHERE is_moved AND is_telling AND is_alike AND NOT is_renumbered"""
    if database.value("SELECT bool_or(is_renumbered OR begins_again) FROM tab_pairs"):
        if edits.options.renumbered:
            _connect(edits, pd.concat([links, database.frame(loose)]))
        else:
            doubtful += f" UNION ALL SELECT entry FROM ({loose})"
    edits.ask("exports.renumbered", doubtful, {"renumbered": True})
    database.execute("CREATE OR REPLACE TABLE told AS FROM told JOIN outages USING (entry)")


def match_outages(edits: SourceEdits) -> None:
    """Give each row of `told` its `outage`."""
    _find_entries(edits)
    _find_pairs_of_entries(edits)
    _compare_sheets(edits)
    _number_outages(edits)
    for code, column in (("row_numbers", "begins_again"), ("renumbered", "is_renumbered")):
        files = edits.database.value(
            f"""SELECT list(DISTINCT file ORDER BY file) FROM sheets
            WHERE tab IN (SELECT unnest([a, b]) FROM tab_pairs WHERE {column})"""
        )
        if files:
            subject = Subject(edits.source.name)
            edits.findings.append(
                Finding(f"repeated_ids.{code}", {"files": files}, subject, "note")
            )


def settle_ids(edits: SourceEdits) -> None:
    """Give the kept rows of each outage one id: the newest export's, as it was first spelt.

    Outages that then share an id, as the numbers began again, differ in `__id_use`.
    `exports` must give each file's `rank`.
    """
    has_uses = edits.options.ids_used_again or bool(
        edits.database.value("SELECT bool_or(begins_again OR is_renumbered) FROM tab_pairs")
    )
    rows = edits.database.frame(
        f"""WITH spelt AS (
            SELECT *, arg_min(id, (rank, position)) OVER (PARTITION BY outage, key) AS spelling,
                bool_and(is_made) OVER (PARTITION BY outage) AS stays_made,
                arg_max(tab, (NOT is_made, rank, -position)) OVER (PARTITION BY outage) AS newest,
                min(start) OVER (PARTITION BY outage) AS begins
            FROM told JOIN exports USING (in_file)
            WHERE NOT is_filtered AND outage IN (
                SELECT outage FROM told GROUP BY outage HAVING {has_uses} OR min(id) < max(id))
        ), named AS (
            SELECT __record, id AS old_id, outage, begins, stays_made, flags,
                if(stays_made OR (tab = newest AND NOT is_made), spelling,
                    arg_min(spelling, (tab <> newest, is_made, position)) OVER (PARTITION BY outage)
                ) AS id
            FROM spelt
        )
        SELECT __record, id, if(stays_made, flags, flags & ~{Flag.MADE_ID:d})::SMALLINT AS flags,
            __id_use
        FROM (
            SELECT *, if(
                {has_uses} AND NOT stays_made AND min(outage) OVER of_id < max(outage) OVER of_id,
                dense_rank() OVER (PARTITION BY id ORDER BY begins, outage), 0
            )::INT AS __id_use
            FROM named ANTI JOIN removed USING (__record) WINDOW of_id AS (PARTITION BY id)
        ) WHERE id <> old_id OR __id_use > 0"""
    )
    edits.change_ids(rows)

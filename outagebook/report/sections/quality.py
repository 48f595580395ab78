"""Sections on the data itself: its quality, and where it came from."""

import json
from collections.abc import Iterator

import pandas as pd

from outagebook import __version__
from outagebook.archive.set_aside import INVALID
from outagebook.checks.correctable import rows_at_fault
from outagebook.reading.columns import text_table
from outagebook.reading.places import place_texts
from outagebook.report.facts import Block, Caution, Facts, Section, table_of
from outagebook.studies.outcome import Table

_ROWS_SHOWN = 50


def rows_to_mend(facts: Facts) -> pd.DataFrame:
    """Invalid rows and unreadable cells, in the columns of a corrections file and two more."""
    aside, cells = facts.tables["set_aside"], facts.tables["bad_cells"]
    rows = rows_at_fault(aside[aside["kind"] == INVALID], cells).assign(reason="")
    columns = ["source", "id", "field", "value", "reason", "author", "problem", "where"]
    return text_table(rows.assign(where=place_texts(rows)), columns)


def findings_table(facts: Facts) -> pd.DataFrame:
    """`numbers` is JSON; `rows` and `years` are separated by spaces."""
    columns = ["check", "text", "code", "severity", "source", "file", "sheet", "rows", "years"]
    lines = [
        (
            *(found.check, found.text, found.code, found.severity),
            *(found.subject.source, found.subject.file, found.subject.sheet),
            " ".join(map(str, found.subject.rows)),
            " ".join(map(str, found.subject.years)),
            json.dumps(found.numbers, ensure_ascii=False),
        )
        for found in facts.findings()
    ]
    return pd.DataFrame(lines, columns=[*columns, "numbers"])


def row_account(facts: Facts) -> list[tuple[str, int]]:
    """Every row read, as a record of some status or as set aside for some reason."""
    counts, aside = facts.quality.counts, facts.tables["set_aside"]
    kept = {
        "Failures": counts["sustained"],
        "Momentary outages": counts["momentary"],
        "Planned outages": counts["planned"],
        "Later parts of those outages": counts["joined"],
        "Records outside the period": counts["outside_period"],
    }
    reasons = {
        f"Set aside: {reason}": int(n) for reason, n in aside.groupby("reason").size().items()
    }
    read = sum(table.rows for table in facts.quality.tables)
    return [("Rows read", read), *((name, n) for name, n in (kept | reasons).items() if n)]


def _questions(facts: Facts) -> Iterator[Block]:
    for row in facts.quality.questions:
        examples = f" See {row['examples']}." if row["examples"] else ""
        weight = " The version is provisional until this is settled." if row["weighty"] else ""
        answer = f"Answer with `outagebook answer {row['id']} yes` or `no`."
        yield Caution(f"{row['question']}{examples}{weight} {answer}")


def quality(facts: Facts) -> Section:
    limit = facts.settings["gate"]["max_invalid_share"]
    blocks: list[Block] = [
        "Every row of the files is either a record or set aside with a reason. The run would have "
        f"stopped had more than {limit * 100:g}% of the records been invalid.",
        *_questions(facts),
        *(Caution(finding.text) for finding in facts.findings()),
        *(finding.text for finding in facts.quality.notes),
        Table("What became of the rows", ["What", "Rows"], row_account(facts)),
    ]
    mend = {"Id": lambda r: r.id, "Problem": lambda r: r.problem, "Where": lambda r: r.where}
    corrected = {
        "Id": lambda r: r.id,
        "Change": lambda r: (
            "dropped"
            if r.column == "drop"
            else f"{r.column}: {r.old or 'empty'} → {r.new or 'empty'}"
        ),
        "Reason": lambda r: r.reason,
        "Author": lambda r: r.author,
    }
    checks = {
        "Expectation": lambda r: r.expectation,
        "If it fails": lambda r: r.severity.replace("_", " "),
        "Records failing": lambda r: r.failed,
    }
    blocks += table_of("Rows to mend", rows_to_mend(facts), mend, "rows_to_mend", _ROWS_SHOWN)
    blocks += table_of(
        "Corrections applied", facts.tables["corrections"], corrected, "corrections", _ROWS_SHOWN
    )
    if flags := facts.quality.flags:
        note = "These records count. The column `flags` of tables/events.parquet marks them."
        blocks.append(
            Table("Records to know about", ["Flag", "Records"], list(flags.items()), note)
        )
    blocks += table_of(
        "Expectations of each record", facts.tables["expectations"], checks, "expectations"
    )
    return Section("quality", "Data quality", blocks)


def provenance(facts: Facts) -> Section:
    files = {
        "File": lambda r: r.name,
        "Part": lambda r: f"source {r.owner}" if r.part == "archive" else r.part,
        "Bytes": lambda r: r.bytes,
        "SHA-256 begins": lambda r: r.sha256[:16],
    }
    inputs = pd.DataFrame(facts.inputs["files"])
    readings = dict.fromkeys(
        (
            table.source,
            table.form,
            "; ".join(f"{k} = {' + '.join(v)}" for k, v in table.columns.items()),
        )
        for table in facts.quality.tables
    )
    skipped = [
        *(line for lines in facts.inputs["skipped"].values() for line in lines),
        *facts.quality.skipped,
    ]
    blocks: list[Block] = [
        f"Made by outagebook {__version__}. The file manifest.json beside this page holds the "
        "settings, the libraries' versions and every hash in full. `outagebook reproduce` rebuilds "
        "this version from its stored raw files, and `outagebook explain` traces a "
        "figure to its rows.",
        *table_of("Input files", inputs, files, "inputs"),
        Table("How they were read", ["Source", "Form", "Columns"], list(readings)[:_ROWS_SHOWN]),
    ]
    blocks += list(dict.fromkeys(n for table in facts.quality.tables for n in table.notes))[:10]
    if skipped:
        blocks.append(
            Table("Not read", ["File, sheet or row"], [[line] for line in skipped[:_ROWS_SHOWN]])
        )
    return Section("provenance", "Provenance", blocks)

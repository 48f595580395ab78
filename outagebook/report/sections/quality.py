"""Report sections on data quality and provenance, and the tables of rows to correct."""

import json
from collections.abc import Iterator

import pandas as pd

from outagebook import __version__
from outagebook.archive.excluded_rows import INVALID
from outagebook.checks.rows_to_correct import rows_at_fault
from outagebook.reading.dataframes import place_texts, text_table
from outagebook.report.blocks import Block, Caution, Section, table_of
from outagebook.report.data import ReportData
from outagebook.studies.outcome import Table

_MAX_ROWS = 50


def rows_to_correct(data: ReportData) -> pd.DataFrame:
    """List invalid rows and unreadable cells in the columns of a corrections file.

    Two more columns give the problem and its location.
    """
    excluded, cells = data.tables["set_aside"], data.tables["bad_cells"]
    rows = rows_at_fault(excluded[excluded["kind"] == INVALID], cells).assign(reason="")
    columns = ["source", "id", "field", "value", "reason", "author", "problem", "where"]
    return text_table(rows.assign(where=place_texts(rows)), columns)


def findings_table(data: ReportData) -> pd.DataFrame:
    """Return the findings as a table. `numbers` is JSON; `rows` and `years` are space-separated."""
    columns = ["check", "text", "code", "severity", "source", "file", "sheet", "rows", "years"]
    lines = [
        (
            *(finding.check, finding.text, finding.code, finding.severity),
            *(finding.subject.source, finding.subject.file, finding.subject.sheet),
            " ".join(map(str, finding.subject.rows)),
            " ".join(map(str, finding.subject.years)),
            json.dumps(finding.numbers, ensure_ascii=False),
        )
        for finding in data.findings()
    ]
    return pd.DataFrame(lines, columns=[*columns, "numbers"])


def row_counts(data: ReportData) -> list[tuple[str, int]]:
    """Count the rows read, then the records by status and the excluded rows by reason."""
    counts, excluded = data.quality.counts, data.tables["set_aside"]
    kept = {
        "Failures": counts["sustained"],
        "Momentary outages": counts["momentary"],
        "Planned outages": counts["planned"],
        "Load shedding": counts.get("load_shedding", 0),
        "Later parts of those outages": counts["joined"],
        "Records outside the period": counts["outside_period"],
    }
    reasons = {
        f"Set aside: {reason}": int(n) for reason, n in excluded.groupby("reason").size().items()
    }
    read = sum(table.rows for table in data.quality.tables)
    return [("Rows read", read), *((name, n) for name, n in (kept | reasons).items() if n)]


def _questions(data: ReportData) -> Iterator[Block]:
    for row in data.quality.questions:
        examples = f" See {row['examples']}." if row["examples"] else ""
        weight = " The version is provisional until this is settled." if row["weighty"] else ""
        first, *others = row.get("answers", "yes, no").split(", ")
        answer = (
            f"Answer with `outagebook answer {row['id']} {first}` or `{'` or `'.join(others)}`."
        )
        yield Caution(f"{row['question']}{examples}{weight} {answer}")


def _control_totals(data: ReportData) -> Iterator[Block]:
    totals = data.tables["control_totals"]
    texts = totals.groupby(["input", "source", "file"], sort=False, observed=True)["text"]
    rows = [
        (file or f"{kind.capitalize()} {source and f'({source})'}".strip(), text, bool(file))
        for (kind, source, file), text in texts.agg(" ".join).items()
    ]
    note = "Compare these with the figures that you know. A misread file shows here first."
    whole = [row[:2] for row in rows if not row[2]]
    yield Table("Control totals", ["Input", "As it was understood"], whole, note)
    files = pd.DataFrame([row[:2] for row in rows if row[2]], columns=["file", "text"])
    columns = {"File": lambda r: r.file, "As it was understood": lambda r: r.text}
    yield from table_of("Control totals of each file", files, columns, "control_totals", _MAX_ROWS)


def _plausibility(data: ReportData) -> list[Table]:
    columns = {
        "Of": lambda r: r.suite,
        "Expectation": lambda r: r.expectation,
        "Met": lambda r: not r.failed,
    }
    return table_of("Plausibility", data.tables["plausibility"], columns, "plausibility")


def quality(data: ReportData) -> Section:
    """Build the section with open questions, findings, row counts and corrections."""
    limit = data.settings["gate"]["max_invalid_share"]
    blocks: list[Block] = [
        "Every row of the files is either a record or set aside with a reason. The run would have "
        f"stopped had more than {limit * 100:g}% of the records been invalid.",
        *_questions(data),
        *(Caution(finding.text) for finding in data.findings()),
        *(finding.text for finding in data.quality.notes),
        *_control_totals(data),
        Table("What became of the rows", ["What", "Rows"], row_counts(data)),
    ]
    to_correct = {"Id": lambda r: r.id, "Problem": lambda r: r.problem, "Where": lambda r: r.where}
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
    blocks += table_of("Rows to mend", rows_to_correct(data), to_correct, "rows_to_mend", _MAX_ROWS)
    blocks += table_of(
        "Corrections applied", data.tables["corrections"], corrected, "corrections", _MAX_ROWS
    )
    withdrawn = {
        "Id": lambda r: r.id,
        "Change": lambda r: "dropped" if r.field == "drop" else f"{r.field}: {r.value}",
        "Made by": lambda r: r.author,
        "Withdrawn by": lambda r: r.withdrawn_by,
        "Reason for withdrawing": lambda r: r.withdrawn_reason,
    }
    name = "withdrawn_corrections"
    blocks += table_of("Corrections withdrawn", data.tables[name], withdrawn, name, _MAX_ROWS)
    if flags := data.quality.flags:
        note = "These records count. The column `flags` of tables/events.parquet marks them."
        blocks.append(
            Table("Records to know about", ["Flag", "Records"], list(flags.items()), note)
        )
    blocks += table_of(
        "Expectations of each record", data.tables["expectations"], checks, "expectations"
    )
    return Section("quality", "Data quality", blocks + _plausibility(data))


def provenance(data: ReportData) -> Section:
    """Build the section that lists the input files and how they were read."""
    files = {
        "File": lambda r: r.name,
        "Part": lambda r: f"source {r.owner}" if r.part == "archive" else r.part,
        "Bytes": lambda r: r.bytes,
        "SHA-256 begins": lambda r: r.sha256[:16],
    }
    inputs = pd.DataFrame(data.inputs["files"])
    readings = dict.fromkeys(
        (
            table.source,
            table.form,
            "; ".join(f"{k} = {' + '.join(v)}" for k, v in table.columns.items()),
        )
        for table in data.quality.tables
    )
    skipped = [
        *(line for lines in data.inputs["skipped"].values() for line in lines),
        *data.quality.skipped,
    ]
    blocks: list[Block] = [
        f"Made by outagebook {__version__}. The file manifest.json beside this page holds the "
        "settings, the libraries' versions and every hash in full. `outagebook reproduce` rebuilds "
        "this version from its stored raw files, and `outagebook explain` traces a "
        "figure to its rows.",
        *table_of("Input files", inputs, files, "inputs"),
        Table("How they were read", ["Source", "Form", "Columns"], list(readings)[:_MAX_ROWS]),
    ]
    blocks += list(dict.fromkeys(n for table in data.quality.tables for n in table.notes))[:10]
    if skipped:
        blocks.append(
            Table("Not read", ["File, sheet or row"], [[line] for line in skipped[:_MAX_ROWS]])
        )
    return Section("provenance", "Provenance", blocks)

"""Report section that lists each year's failures with their rows in the source files."""

import pandas as pd

from outagebook.reading.dataframes import text_table
from outagebook.report.blocks import Block, Collapsible, Section, year_anchor
from outagebook.report.data import ReportData
from outagebook.report.numbers import MISSING, number
from outagebook.studies.outcome import Table
from outagebook.wording import count, place, some

# A larger archive is not even loaded, so that its report stays quick and small.
MAX_RECORDS = 200_000
MAX_LISTED = 5_000
COLUMNS = ("incident", "id", "cause", "file", "sheet", "row")
_MAX_ROW_NUMBERS = 12
_TITLE = "The failures and their source rows"


def _source_rows(records: pd.DataFrame) -> dict[str, str]:
    """Return, by incident, the files and row numbers of its records."""
    rows: dict[str, dict[str, list[int]]] = {}
    for record in text_table(records, ["incident", "file", "sheet", "row"]).itertuples():
        rows.setdefault(record.incident, {}).setdefault(
            place(record.file, record.sheet), []
        ).append(record.row)
    return {
        incident: "; ".join(
            f"{file}, {'rows' if numbers[1:] else 'row'} {some(sorted(numbers), _MAX_ROW_NUMBERS)}"
            for file, numbers in files.items()
        )
        for incident, files in rows.items()
    }


def _year_table(year: int, listed: pd.DataFrame, records: pd.DataFrame, is_complete: bool) -> Table:
    where = _source_rows(records[records["incident"].isin(listed["incident"])])
    names = text_table(listed, ["id", "asset", "cause"])
    cells = {
        "Start, local time": listed["start_local"].dt.strftime("%Y-%m-%d %H:%M").tolist(),
        "Asset": names["asset"].tolist(),
        "Cause": names["cause"].tolist(),
        "Hours": [
            f"over {number(duration_h)}" if is_open else number(duration_h)
            for duration_h, is_open in zip(listed["duration_h"], listed["open"], strict=True)
        ],
        "Id": names["id"].tolist(),
        "Source rows": [where[incident] for incident in listed["incident"]],
    }
    cells = {name: values for name, values in cells.items() if any(values)}
    notes = [] if is_complete else [f"`outagebook explain VERSION {year} --all` lists all."]
    if listed["open"].any():
        notes.append("'Over' marks a failure that was still open at the period's end.")
    if listed["duration_h"].isna().any():
        notes.append(f"Hours of {MISSING} are unknown.")
    title = f"Failures in {year}" if is_complete else f"The {len(listed):,} longest of {year}"
    return Table(title, list(cells), list(zip(*cells.values(), strict=True)), " ".join(notes))


def failures(data: ReportData) -> Section:
    """Build the section with a collapsible list of failures for each year."""
    if data.failures is None or data.records is None:
        text = (
            f"They are listed here for archives of up to {MAX_RECORDS:,} records. For this one, "
            "`outagebook explain` lists a year's, and tables/events.parquet has all."
        )
        return Section("failures", _TITLE, [text])
    if data.failures.empty:
        return Section("failures", _TITLE, ["The period has no failure."])
    text = "On the screen, a year opens to each failure and where it stands in the files."
    limit = MAX_LISTED
    if len(data.failures) > MAX_LISTED:
        limit //= data.failures["year"].nunique()
        text += f" To keep the page small, a year lists no more than its {limit:,} longest."
    blocks: list[Block] = [text]
    for year, rows in reversed(list(data.failures.groupby("year"))):
        listed = rows.sort_values("duration_h", ascending=False, kind="stable")[:limit].sort_index()
        table = _year_table(year, listed, data.records, len(listed) == len(rows))
        blocks.append(
            Collapsible(f"{year}: {count(len(rows), 'failure')}", [table], year_anchor(year))
        )
    return Section("failures", _TITLE, blocks)

"""The section that opens each year to its failures and their source rows."""

import pandas as pd

from outagebook.reading.columns import text_table
from outagebook.report.facts import Block, Facts, Fold, Section, year_anchor
from outagebook.report.numbers import MISSING, number
from outagebook.studies.outcome import Table
from outagebook.wording import count, place, some

# A larger archive is not even loaded, so that its report stays quick and small.
MOST_RECORDS = 200_000
MOST_LISTED = 5_000
COLUMNS = ("incident", "id", "cause", "file", "sheet", "row")
_ROWS_NAMED = 12
_TITLE = "The failures and their source rows"


def _source_rows(parts: pd.DataFrame) -> dict[str, str]:
    """Where each incident's records stand, by incident."""
    rows: dict[str, dict[str, list[int]]] = {}
    for part in text_table(parts, ["incident", "file", "sheet", "row"]).itertuples():
        rows.setdefault(part.incident, {}).setdefault(place(part.file, part.sheet), []).append(
            part.row
        )
    return {
        incident: "; ".join(
            f"{file}, {'rows' if own[1:] else 'row'} {some(sorted(own), _ROWS_NAMED)}"
            for file, own in files.items()
        )
        for incident, files in rows.items()
    }


def _table(year: int, listed: pd.DataFrame, parts: pd.DataFrame, is_whole: bool) -> Table:
    where = _source_rows(parts[parts["incident"].isin(listed["incident"])])
    names = text_table(listed, ["id", "asset", "cause"])
    cells = {
        "Start, local time": listed["start_local"].dt.strftime("%Y-%m-%d %H:%M").tolist(),
        "Asset": names["asset"].tolist(),
        "Cause": names["cause"].tolist(),
        "Hours": [
            f"over {number(length_h)}" if is_open else number(length_h)
            for length_h, is_open in zip(listed["duration_h"], listed["open"], strict=True)
        ],
        "Id": names["id"].tolist(),
        "Source rows": [where[incident] for incident in listed["incident"]],
    }
    cells = {name: own for name, own in cells.items() if any(own)}
    notes = [] if is_whole else [f"`outagebook explain VERSION {year} --all` lists all."]
    if listed["open"].any():
        notes.append("'Over' marks a failure that was still open at the period's end.")
    if listed["duration_h"].isna().any():
        notes.append(f"Hours of {MISSING} are unknown.")
    title = f"Failures in {year}" if is_whole else f"The {len(listed):,} longest of {year}"
    return Table(title, list(cells), list(zip(*cells.values(), strict=True)), " ".join(notes))


def failures(facts: Facts) -> Section:
    if facts.failures is None or facts.parts is None:
        text = (
            f"They are listed here for archives of up to {MOST_RECORDS:,} records. For this one, "
            "`outagebook explain` lists a year's, and tables/events.parquet has all."
        )
        return Section("failures", _TITLE, [text])
    if facts.failures.empty:
        return Section("failures", _TITLE, ["The period has no failure."])
    text = "On the screen, a year opens to each failure and where it stands in the files."
    most = MOST_LISTED
    if len(facts.failures) > MOST_LISTED:
        most //= facts.failures["year"].nunique()
        text += f" To keep the page small, a year lists no more than its {most:,} longest."
    blocks: list[Block] = [text]
    for year, own in reversed(list(facts.failures.groupby("year"))):
        listed = own.sort_values("duration_h", ascending=False, kind="stable")[:most].sort_index()
        table = _table(year, listed, facts.parts, len(listed) == len(own))
        blocks.append(Fold(f"{year}: {count(len(own), 'failure')}", [table], year_anchor(year)))
    return Section("failures", _TITLE, blocks)

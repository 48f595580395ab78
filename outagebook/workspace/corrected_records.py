"""Carries over, from the last version, which records its corrections were applied to.

So a line that was written by hand, or by an earlier release, stays with its record too.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from outagebook.errors import OutagebookError
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings
from outagebook.workspace.snapshot import RawFile
from outagebook.workspace.stage_settings import as_written
from outagebook.workspace.versions import Version, latest_standing, latest_version

if TYPE_CHECKING:
    from outagebook.archive.record_identity import Row

_SEPARATOR = " // "  # archive.record_identity's, which imports pandas


def published_rows(version: Version, source: str, ids: Collection[str]) -> "list[Row]":
    """A version's records with these ids, the excluded too, as their files had them.

    Its tables hold the corrected values, so the earlier ones are put back where they are known.
    """
    import pandas as pd

    from outagebook.archive.excluded_rows import DROPPED, INVALID
    from outagebook.archive.record_identity import UNKNOWN, Identity, Row, wall_texts, with_counts
    from outagebook.reading.dataframes import iso_text, place_texts, text_table
    from outagebook.store.database import Database

    tables, manifest = version.folder / "tables", version.manifest
    zone = next(
        (s["timezone"] for s in manifest["settings"]["sources"] if s["name"] == source), "UTC"
    )
    with Database() as database:
        database.add_parquet("events", tables / "events.parquet")
        events = database.frame(
            """WITH of_source AS (FROM events WHERE source = $source)
            FROM of_source
            WHERE start IN (SELECT start FROM of_source WHERE id IN (SELECT unnest($ids)))
            ORDER BY _row""",
            source=source,
            ids=list(ids),
        )
    counts = events.get("customers", pd.Series(float("nan"), events.index))
    events = events.assign(
        start=iso_text(pd.to_datetime(events["start"], utc=True)),
        end=wall_texts(pd.to_datetime(events["end"], utc=True), zone),
        customers=["" if pd.isna(count) else f"{count:.10g}" for count in counts],
    )
    excluded = pd.read_csv(tables / "set_aside.csv", dtype="str", keep_default_na=False)
    excluded = excluded[excluded["kind"].isin([DROPPED, INVALID]) & excluded["id"].isin(ids)]
    excluded = excluded[excluded["source"] == source].assign(end=UNKNOWN, customers=UNKNOWN)
    columns = ["source", "file", "sheet", "row", "id", "asset", "start", "end", "customers"]
    rows = pd.concat([text_table(t, columns) for t in (events, excluded)], ignore_index=True)
    for line in reversed(manifest.get("corrections", [])):
        is_named, column = (rows["id"] == line["id"]) & (line["source"] == source), line["column"]
        if column in {"start", "end", "duration_h"}:
            rows.loc[is_named, "end"] = UNKNOWN
        if column in {"start", "asset", "customers"}:
            rows.loc[is_named & (rows[column] == line["new"]), column] = line["old"]
    starts = wall_texts(pd.to_datetime(rows["start"], utc=True, errors="coerce"), zone)
    identities = map(Identity, starts, rows["end"], rows["asset"], rows["customers"])
    places = [rows["file"], rows["sheet"], rows["row"], place_texts(rows)]
    outages = [(id_, 0) for id_ in rows["id"]]
    found = with_counts([*map(Row, rows.index, outages, *places, identities)])
    return [row for row in found if row.id in ids]


def _of_earlier_release(version: Version) -> Iterator[dict[str, str]]:
    """It kept neither identities nor a line's `row`, so each row that may be named is listed."""
    lines = version.manifest["corrections"]
    for source in sorted({line["source"] for line in lines}):
        of_source = [line for line in lines if line["source"] == source]
        by_id: dict[str, list[Row]] = {}
        for row in published_rows(version, source, {line["id"] for line in of_source}):
            by_id.setdefault(row.id, []).append(row)
        for line in of_source:
            rows = by_id.get(line["id"], [])
            for number in ["", *sorted({str(row.row) for row in rows})]:
                named = [row for row in rows if number in {"", str(row.row)}]
                yield line | {
                    "given_id": line["id"],
                    "given_row": number,
                    "given_identity": "",
                    "identity": _SEPARATOR.join(str(row.identity) for row in named),
                    "places": _SEPARATOR.join(row.place for row in named),
                }


def _applied_in(version: Version, files: Collection[RawFile]) -> Iterator[dict[str, str]]:
    """Each line with its records. Their places are given only if those files are as they were."""
    lines = version.manifest.get("corrections", [])
    unchanged = [file for file in version.inputs.files if file in files]
    for line in _of_earlier_release(version) if lines and "identity" not in lines[0] else lines:
        names = tuple(f.name + end for f in unchanged if f.owner == line["source"] for end in ",/")
        are_in_place = all(place.startswith(names) for place in line["places"].split(_SEPARATOR))
        yield {
            **{name: line[name] for name in ("source", "field", "value", "reason")},
            "id": line["given_id"],
            "record_row": line["given_row"],
            "identity": line["given_identity"],
            "last_identity": line["identity"],
            "last_places": line["places"] if are_in_place else "",
        }


def corrected_records(
    workspace: Workspace, settings: Settings, files: Iterable[RawFile]
) -> list[dict[str, str]]:
    """What `Snapshot.corrected` is for a run on these files."""

    def deciding(listed: Iterable[RawFile]) -> set[RawFile]:
        return {file for file in listed if file.part in {"archive", "corrections"}}

    present, sources = deciding(files), as_written(settings, ("sources",))["sources"]
    if not any(file.part == "corrections" for file in present):
        return []
    versions = dict.fromkeys(filter(None, [latest_standing(workspace), latest_version(workspace)]))
    by_line: dict[tuple[str, ...], dict[str, str]] = {}
    for version in versions:
        with suppress(OutagebookError, OSError):  # damage is for publication to report
            # The same again, so that a run on unchanged files publishes nothing.
            inputs, before = version.inputs, version.manifest["settings"]["sources"]
            if deciding(inputs.files) == present and before == sources:
                return inputs.corrected
            for line in _applied_in(version, present):
                key = tuple(text for name, text in line.items() if not name.startswith("last_"))
                by_line.setdefault(key, line)
    if len(sources) == 1 and len({line["source"] for line in by_line.values()}) == 1:
        return [line | {"source": sources[0]["name"]} for line in by_line.values()]  # if renamed
    return list(by_line.values())

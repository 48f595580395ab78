"""Validating a few small files of one source in memory, with the order in which they came."""

from dataclasses import dataclass, replace

import pandas as pd

from outagebook.archive.corrections import LISTED, read_corrections
from outagebook.archive.derived_columns import DerivationSettings
from outagebook.archive.diagnostics import Diagnostics
from outagebook.archive.options import FileOptions, ReadOptions
from outagebook.archive.reader import read_file
from outagebook.archive.record_store import Arrival, RecordStore
from outagebook.archive.records import joined
from outagebook.checks.checked_archive import build_archive
from outagebook.checks.options import Period
from outagebook.checks.rules import BUILT_IN
from outagebook.checks.screening import evaluate_plainly
from outagebook.checks.validation import validate
from outagebook.reading.dataframes import concat_frames, empty_table
from outagebook.store.database import Database

HEADER = "id,asset,start,end,customers"


def row(id, start, minutes=60, customers=10, asset="L1"):
    """A line under HEADER. `start` is like 03-15 10:00 in 2023; without `minutes` it is open."""
    begins = pd.Timestamp(start if start[4] == "-" else f"2023-{start}")
    end = "" if minutes is None else f"{begins + pd.Timedelta(minutes=minutes):%Y-%m-%d %H:%M}"
    return f'"{id}",{asset},{begins:%Y-%m-%d %H:%M},{end},{customers}'


def days(month, numbers, first_id=None, year=2023):
    """An outage on each of these days, numbered like 315 for 15 March or else from `first_id`."""
    return [
        row(
            100 * month + day if first_id is None else first_id + at,
            f"{year}-{month:02}-{day:02} 10:00",
            asset=f"L{day % 3}",
        )
        for at, day in enumerate(numbers)
    ]


@dataclass
class Outcome:
    events: pd.DataFrame
    diagnostics: Diagnostics
    failures: int

    @property
    def questions(self):
        return [found for found in self.diagnostics.findings if found.is_question]

    @property
    def asked(self):
        return [found.code for found in self.questions if found.text]

    @property
    def notes(self):
        return [f.code for f in self.diagnostics.findings if f.severity == "note" and f.text]

    def of(self, id, column="customers"):
        return sorted(self.events[column][self.events["id"] == id])


def delivered(folder, *batches, corrections="", header=HEADER, **settings):
    """Each batch is the files that came together, as lines by name. `corrections` is their CSV."""
    options, readings, arrivals = ReadOptions(**settings), {}, {}
    for turn, batch in enumerate(batches):
        for name, lines in batch.items():
            (path := folder / "export.csv").write_text("\n".join([header, *lines, ""]), "utf-8")
            readings[name] = read_file(path, f"{name}.csv", options, "oms", gated=True)
            arrivals[f"{name}.csv"] = Arrival(turn, turn)
    listed = empty_table(LISTED)
    if corrections:
        (path := folder / "corrections.csv").write_text(corrections, "utf-8")
        listed = read_corrections(path, path.name, FileOptions()).assign(source="oms")
    with Database() as database:
        reading = joined([readings[name] for name in sorted(readings)])
        store = RecordStore.of_reading(database, "oms", options, reading)
        store.sources[0] = replace(store.sources[0], arrivals=arrivals)
        validated = validate(store, listed, DerivationSettings(1), BUILT_IN, evaluate_plainly)
        archive = build_archive(validated, Period())
        events = concat_frames(list(archive.row_groups(archive.records)))
        assert sum(t.rows for t in reading.tables) == len(events) + len(
            archive.diagnostics.set_aside
        )
        return Outcome(events, validated.diagnostics, archive.failures)

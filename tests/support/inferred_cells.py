"""A file's records and doubts under the columns that `init` infers, with no database."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import read_file
from outagebook.checks.questions import with_setting
from outagebook.inference.columns import infer_columns, sample_tables
from outagebook.inference.settings import with_columns
from outagebook.inference.words import Vocabulary


@dataclass(frozen=True)
class Read:
    path: Path
    options: ReadOptions

    @cached_property
    def reading(self):
        found = read_file(self.path, self.path.name, self.options, "archive")
        rows = sum(table.rows for table in found.tables)
        assert rows == len(found.records) + len(found.set_aside)
        assert all(finding.text for table in found.tables for finding in table.findings)
        return found

    def __getitem__(self, column):
        return [None if pd.isna(value) else value for value in self.reading.records[column]]

    @property
    def starts(self):
        return [start and f"{start:%Y-%m-%d %H:%M}" for start in self["start"]]

    @property
    def hours(self):
        records = self.reading.records
        elapsed_h = (records["end"] - records["start"]) / pd.Timedelta(hours=1)
        found = records["duration_h"].fillna(elapsed_h).round(4)
        return [None if pd.isna(hours) else hours for hours in found]

    @property
    def findings(self):
        found = [finding for table in self.reading.tables for finding in table.findings]
        return {finding.code.rpartition(".")[2]: finding for finding in found}

    @property
    def asked(self):
        return [name for name, finding in self.findings.items() if finding.is_question]

    def after(self, answer="yes"):
        """The file as read after its one question is answered, which must settle it."""
        (question,) = (self.findings[name] for name in self.asked)
        settings = {"yes": question.setting} | {c.name: c.setting for c in question.choices}
        settled = replace(self, options=with_setting(self.options, settings[answer]))
        assert not settled.asked
        return settled


def inferred(path, **options):
    given = ReadOptions(**options)
    found = infer_columns(sample_tables(path, path.name, given), given.columns, Vocabulary({}))
    return Read(path, with_columns(given, found))


def written(folder, content, name="outages.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def read(folder, content, name="outages.csv", **options):
    """As a run reads it, with no inference."""
    return Read(written(folder, content, name), ReadOptions(**options))


def init(folder, content, **options):
    return inferred(written(folder, content), **options)

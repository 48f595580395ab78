"""What `init --from` makes of some files, without the stages after it."""

from dataclasses import dataclass, replace
from functools import cached_property
from types import SimpleNamespace

from inferred_cells import init

from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import read_file
from outagebook.archive.record_columns import as_counted
from outagebook.archive.records import joined
from outagebook.archive.status import counted
from outagebook.checks.preview import SOURCE, check_reading
from outagebook.checks.questions import with_setting
from outagebook.inference.suggestions import evidence_of, suggestions_of
from outagebook.onboarding.survey import survey_files


def checked(reading, options):
    """The `records`, the `incidents` and the `coverage`. Forgotten outages are not open."""
    with check_reading(reading, options) as archive:
        (records,), (incidents,) = map(archive.row_groups, (archive.records, archive.incidents))
    return SimpleNamespace(
        records=records, incidents=as_counted(incidents), coverage=archive.coverage
    )


@dataclass
class Look:
    files: dict
    options: ReadOptions
    questions: list
    codes: list

    @cached_property
    def archive(self):
        readings = [read_file(p, name, self.options, SOURCE) for name, p in self.files.items()]
        return checked(joined(readings), self.options)

    @property
    def incidents(self):
        return self.archive.incidents

    @property
    def failures(self):
        incidents = self.incidents
        return incidents[counted(incidents)]

    @property
    def hours(self):
        return self.failures["duration_h"].round(6).tolist()

    @property
    def planned(self):
        return int((self.incidents["status"] == "planned").sum())

    @property
    def asked(self):
        return [question.finding.code.removeprefix("ask.") for question in self.questions]

    def after_yes(self):
        options = self.options
        for question in self.questions:
            options = with_setting(options, question.finding.setting)
        return Look(self.files, options, [], self.codes)


def look(folder, content, **options):
    """`content` is one file's text, or several by their names."""
    for name, text in (content if isinstance(content, dict) else {"a.csv": content}).items():
        (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    survey = survey_files([str(folder)], ReadOptions(**options))
    assert survey.inferred and not survey.doubts, survey.doubts
    found = survey.inferred
    codes = [finding.code for finding in found.preview.findings]
    return Look(survey.files, found.options, found.questions, codes)


def suggested(folder, text):
    """What `init` makes of the rows at first sight, with no trial of any guess."""
    read = init(folder, text)
    with check_reading(read.reading, read.options) as archive:
        (evidence,) = evidence_of(archive, {SOURCE: read.options})
        found = suggestions_of(evidence)
    return read, found


def settled(read, suggestions):
    """The file as read once the sure suggestions are applied."""
    options = read.options
    for found in suggestions:
        options = with_setting(options, found.finding.setting) if found.sure else options
    return replace(read, options=options)

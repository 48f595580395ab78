"""Storing and listing the questions raised when input that the last version had is missing."""

from dataclasses import asdict

from outagebook.checks.questions import Question, stop_on
from outagebook.datasets.records import source_options
from outagebook.findings import Finding
from outagebook.store.files import read_checked, write_checked
from outagebook.workspace.folders import STOPPED_ON_LOSSES, Workspace
from outagebook.workspace.settings import Settings
from outagebook.workspace.versions import latest_standing


def as_questions(losses: list[Finding], failures: int) -> list[Question]:
    return [Question(loss, failures, failures) for loss in losses]


def hold_losses(workspace: Workspace, settings: Settings, losses: list[Finding]) -> None:
    """If input was lost and `checks.lost_input` is `stop`, save the questions and stop the run."""
    if losses and settings.checks.lost_input == "stop":
        write_checked(workspace.private / STOPPED_ON_LOSSES, [*map(asdict, losses)])
        stop_on(losses)


def open_losses(workspace: Workspace, failures: int) -> list[Question]:
    """Those of the last run that have not been accepted since."""
    if (stored := read_checked(workspace.private / STOPPED_ON_LOSSES)) is None:
        version = latest_standing(workspace)
        stored = version.manifest.get("losses", []) if version else []
    sources = source_options(workspace.settings())
    accepted = {name for source in sources.values() for name in source.accepted_losses}
    losses = [found for found in map(Finding.from_json, stored) if found.subject.source in sources]
    return [question for question in as_questions(losses, failures) if question.id not in accepted]

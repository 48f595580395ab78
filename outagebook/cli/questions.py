"""Commands on the open questions: list them, and answer one."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from outagebook.cli.options import HERE, AsJson, Folder
from outagebook.cli.output import emit, say
from outagebook.errors import InputError, did_you_mean
from outagebook.store.files import json_text
from outagebook.wording import count
from outagebook.workspace.folders import Workspace

if TYPE_CHECKING:
    from outagebook.checks.questions import Question, QuestionRow


class Reply(StrEnum):
    YES = "yes"
    NO = "no"


def _open_questions(workspace: Workspace) -> list["Question"]:
    """What a run would ask now. The caller holds the workspace's lock."""
    from outagebook.onboarding.questions import current_review
    from outagebook.tasks.runner import read_inputs

    read_inputs(workspace)
    return current_review(workspace).questions


def tell_questions(rows: list["QuestionRow"], *, error: bool = False) -> None:
    for row in rows:
        weight = " (the version is provisional until it is answered)" if row["weighty"] else ""
        say(f"Question {row['id']}{weight}:\n  {row['question']}", error=error)
        if row["examples"]:
            say(f"  See {row['examples']}.", error=error)
        say(f"  A yes sets {row['setting']}", error=error)


def questions(workspace: Folder = HERE, as_json: AsJson = False) -> None:
    """List the open questions on the data, the weightiest first."""
    place = Workspace.at(workspace)
    with place.locked():
        rows = [question.as_row() for question in _open_questions(place)]
    if as_json:
        emit(json_text(rows))
    elif rows:
        tell_questions(rows)
        say("Settle each with `outagebook answer ID yes` or `no`, then run again.")
    else:
        say("There is no open question.")


def answer(
    question: Annotated[str, typer.Argument(metavar="ID", help="As `questions` shows it.")],
    reply: Annotated[Reply, typer.Argument(metavar="yes|no", case_sensitive=False)],
    workspace: Folder = HERE,
) -> None:
    """Settle a question for good, in params.yaml."""
    from outagebook.onboarding.answers import write_answer
    from outagebook.onboarding.initial_params import as_yaml
    from outagebook.workspace.versions import latest_version

    place = Workspace.at(workspace)
    with place.locked():
        found = {own.id: own for own in _open_questions(place)}
        if question in found and reply == Reply.NO and found[question].is_loss:
            return say("Put the input back and run again. Until then, versions are provisional.")
        if question in found:
            setting = write_answer(place, found[question], reply == Reply.YES)
            source, others = found[question].finding.subject.source, len(found) - 1
            say(f"Wrote {as_yaml(setting)} under the source {source} in params.yaml.")
            left = f"{count(others, 'other question')} may be open; " if others else ""
            return say(f"{left}`outagebook run` publishes the figures with it.")
        latest = latest_version(place)
    if latest and question in [row["id"] for row in latest.manifest.get("questions", [])]:
        return say(f"{question} is no longer open, so nothing was written. See params.yaml.")
    hint = did_you_mean(question, found) or " `outagebook questions` lists them."
    raise InputError(f"There is no open question '{question}'.{hint}")

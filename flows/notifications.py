"""What people are told of, and when."""

import logging
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from prefect import get_run_logger
from prefect.logging.loggers import flow_run_logger

from outagebook.errors import OutagebookError
from outagebook.flows import channels
from outagebook.flows.addresses import report_url
from outagebook.report.changes import approved_sentence
from outagebook.store.files import read_json, write_json
from outagebook.workspace.folders import Workspace
from outagebook.workspace.operation import Notify
from outagebook.workspace.versions import Version, next_name, standing_versions

log = logging.getLogger(__name__)
_Log = logging.Logger | logging.LoggerAdapter
_REMEMBERED = "OUTAGEBOOK_NOTIFY"
_UNTOLD = "untold.json"


def remember(workspace: Workspace, notify: Notify) -> None:
    """Keep the settings, so that even a broken params.yaml is reported to someone. The runs
    that `serve` starts inherit them too, for when the whole folder is out of reach."""
    os.environ[_REMEMBERED] = notify.model_dump_json()
    write_json(workspace.private / "notify.json", notify.model_dump(mode="json"))


def _settings(workspace: Workspace) -> Notify:
    with suppress(OutagebookError):
        return workspace.settings().notify
    with suppress(OSError, ValueError):
        return Notify.model_validate(read_json(workspace.root / ".outagebook" / "notify.json"))
    return Notify.model_validate_json(os.environ.get(_REMEMBERED, "{}"))


def tell(workspace: Workspace, subject: str, body: str, logger: _Log = log) -> bool:
    """False if there was someone to tell, and every channel failed."""
    sent = channels.send(
        _settings(workspace), f"outagebook, {workspace.root.name}: {subject}", body
    )
    for name, fault in sent.items():
        if fault:
            for each in dict.fromkeys([logger, log]):  # the UI and the terminal
                each.error("Could not tell %s: %s", name, fault)
        else:
            logger.info("Told %s: %s", name, subject)
    return not sent or None in sent.values()


def tell_of_failure(flow: Any, flow_run: Any, state: Any) -> None:
    """A hook for runs that fail, at the gate or otherwise, or crash."""
    workspace = Workspace(Path(flow_run.parameters["workspace"]))
    subject = "the run crashed" if state.is_crashed() else "the run failed"
    tell(workspace, subject, state.message or subject, flow_run_logger(flow_run, flow))


def _doubts(version: Version, before: Version | None) -> Iterator[tuple[str, list[str]]]:
    """Why it is provisional, and the approved figures that it moves, where that is news."""

    def asked(own: Version | None) -> dict[str, str]:
        rows = own.manifest.get("questions", []) if own and own.is_provisional else []
        return {row["id"]: row["question"] for row in rows if row["weighty"]}

    known = asked(before)
    if texts := [f"{text} ({id})" for id, text in asked(version).items() if known.get(id) != text]:
        yield f"{version.name} is provisional", [*texts, "See `outagebook questions`."]
    told = before.manifest.get("moved_approved", []) if before else []
    if moved := [own for own in version.manifest.get("moved_approved", []) if own not in told]:
        yield f"{version.name} moves an approved figure", [*map(approved_sentence, moved)]


def _alarms(version: Version, before: Version | None) -> Iterator[tuple[str, list[str]]]:
    """Each unstable model and each rate above its forecast that is new in this version."""
    known = before.manifest["alarms"] if before else {}
    new = {key: text for key, text in version.manifest["alarms"].items() if key not in known}
    subjects = {"unstable": "a model is not stable", "above": "a rate is above its forecast"}
    for kind, subject in subjects.items():
        if texts := [text for key, text in new.items() if key.startswith(kind)]:
            yield subject, texts


def _tell_of_version(workspace: Workspace, version: Version, before: Version | None) -> bool:
    is_told = True
    for subject, texts in [*_doubts(version, before), *_alarms(version, before)]:
        if version.manifest["settings"]["report"]["synthetic"]:
            texts.append("The data is synthetic.")
        body = "\n".join([*texts, report_url(workspace, version.name)])
        is_told &= tell(workspace, subject, body, get_run_logger())
    return is_told


def expect_news(workspace: Workspace) -> None:
    """Before a run, so that its news outlasts a kill or a dead channel until the next one."""
    if not (workspace.private / _UNTOLD).exists():
        write_json(workspace.private / _UNTOLD, next_name(workspace))


def tell_news(workspace: Workspace, published: Version | None) -> None:
    """Tell what is new in each version that nobody has been told of."""
    path, first = workspace.private / _UNTOLD, published.name if published else next_name(workspace)
    with suppress(OSError, ValueError):
        first = min(first, read_json(path))
    standing = standing_versions(workspace)
    for before, version in zip([None, *standing], standing, strict=False):
        if version.name >= first and not _tell_of_version(workspace, version, before):
            write_json(path, version.name)
            return
    path.unlink(missing_ok=True)

"""Telling people of trouble, through Prefect's notification blocks."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from prefect import get_run_logger
from prefect.blocks.core import Block
from prefect.blocks.notifications import AppriseNotificationBlock, CustomWebhookNotificationBlock
from prefect.logging.loggers import flow_run_logger
from pydantic import SecretStr

from outagebook.errors import OutagebookError
from outagebook.flows.addresses import report_url
from outagebook.sources.options import expand, redact
from outagebook.workspace.files import read_json, write_json
from outagebook.workspace.folders import Workspace
from outagebook.workspace.operation import Email, Notify
from outagebook.workspace.versions import Version


def remember(workspace: Workspace, notify: Notify) -> None:
    """Keep the settings, so that even a broken params.yaml is reported to someone."""
    write_json(workspace.private / "notify.json", notify.model_dump(mode="json"))


def _settings(workspace: Workspace) -> Notify:
    with suppress(OutagebookError):
        return workspace.settings().notify
    with suppress(OSError, ValueError):
        return Notify.model_validate(read_json(workspace.private / "notify.json"))
    return Notify()


def _webhook(url: str) -> Any:
    payload = {"subject": "{{subject}}", "body": "{{body}}", "text": "{{subject}}\n{{body}}"}
    return CustomWebhookNotificationBlock(name="outagebook", url=expand(url), json_data=payload)


def _email(email: Email) -> Any:
    query = {"from": email.sender, "to": ",".join(email.to), "smtp": email.host, "format": "text"}
    query["mode"] = "insecure" if email.security == "none" else email.security
    if email.user:
        query |= {"user": email.user, "pass": expand(email.password or "")}
    scheme = "mailto" if email.security == "none" else "mailtos"
    url = f"{scheme}://{email.host}:{email.port}?{urlencode(query)}"
    return AppriseNotificationBlock(url=SecretStr(url))


def _channels(notify: Notify) -> Iterator[tuple[str, Callable[[], Any]]]:
    if notify.webhook:
        yield "the webhook", partial(_webhook, notify.webhook)
    if notify.email:
        yield "e-mail", partial(_email, notify.email)
    for name in notify.blocks:
        yield name, partial(Block.load, name)


def check_secrets(notify: Notify) -> None:
    """Stop now, and not on the night of a failure, if a variable is not set."""
    for template in _secrets(notify):
        expand(template)


def _secrets(notify: Notify) -> list[str]:
    return list(filter(None, [notify.webhook, notify.email.password if notify.email else None]))


def _send(workspace: Workspace, subject: str, body: str, logger: Any) -> None:
    notify = _settings(workspace)
    for name, make_block in _channels(notify):
        try:
            block = make_block()
            with block.raise_on_failure():
                block.notify(body, f"outagebook, {workspace.root.name}: {subject}")
            logger.info("Told %s: %s", name, subject)
        except Exception as error:  # one dead channel must not silence the others
            # An HTTP error would quote the webhook's secret address.
            status = getattr(getattr(error, "response", None), "status_code", None)
            reason = f"status {status}" if status else f"{type(error).__name__}: {error}"
            logger.error("Could not tell %s: %s", name, redact(reason, *_secrets(notify)))


def tell_of_failure(flow: Any, flow_run: Any, state: Any) -> None:
    """A hook for runs that fail, at the gate or otherwise, or crash."""
    workspace = Workspace(Path(flow_run.parameters["workspace"]))
    subject = "the run crashed" if state.is_crashed() else "the run failed"
    _send(workspace, subject, state.message or subject, flow_run_logger(flow_run, flow))


def tell_of_alarms(workspace: Workspace, version: Version) -> None:
    """Tell of each unstable model and each rate above its forecast that is new in this version."""
    previous = version.manifest["previous"]
    known = Version(workspace.reports / previous).manifest["alarms"] if previous else {}
    new = {key: text for key, text in version.manifest["alarms"].items() if key not in known}
    subjects = {"unstable": "a model is not stable", "above": "a rate is above its forecast"}
    for kind, subject in subjects.items():
        if texts := [text for key, text in new.items() if key.startswith(kind)]:
            if version.manifest["settings"]["report"]["synthetic"]:
                texts.append("The data is synthetic.")
            body = "\n".join([*texts, report_url(workspace, version.name)])
            _send(workspace, subject, body, get_run_logger())

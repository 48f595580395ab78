"""Changes what a file is used for, or removes it, as a choice that can be undone.

A file that gives up a use also gives back what it displaced. The caller holds the lock.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from outagebook.errors import InputError, did_you_mean
from outagebook.findings import Finding, note
from outagebook.onboarding.choice_log import (
    change_file,
    path_in,
    read_log,
    recording_choice,
    restore_params,
)
from outagebook.onboarding.choices import changes_to_reverse
from outagebook.onboarding.edit_params import remove_settings, write_settings
from outagebook.onboarding.file_roles import (
    SETTING_KEYS,
    add_column_spellings,
    assign_use,
    find_source,
    layouts_of,
    stop_excluding,
    uses_of,
)
from outagebook.onboarding.input_files import Use, input_files
from outagebook.onboarding.setting_changes import current_settings, reverse_changes
from outagebook.onboarding.stray_tables import confirmation
from outagebook.sources.options import FetchOptions
from outagebook.store.files import files_under
from outagebook.workspace.folders import INCOMING, Workspace


def as_text(findings: list[Finding]) -> str:
    return " ".join(finding.text for finding in findings)


def incoming_file(workspace: Workspace, name: str) -> Path:
    """Return the file with this name in data/incoming; raise `InputError` if there is none."""
    files = files_under(workspace.incoming)
    path = files.get(name.removeprefix(f"{INCOMING}/"))
    if not path or not uses_of(workspace, path):
        raise InputError(f"There is no file {name} in {INCOMING}.{did_you_mean(name, files)}")
    return path


def displacements(workspace: Workspace, path: Path, use: Use) -> list[Finding]:
    """Return what is in use now and would not be if a file had this use, in words."""
    settings = workspace.settings()
    now = {Use.REGISTER: settings.assets, Use.SERVED: settings.customers_served}.get(use)
    files = [file for file in input_files(workspace) if file.use == use]
    if now is None or any(file.path == path for file in files):
        return []
    if isinstance(now, FetchOptions) and now.path:
        other = files[0].name if files else now.path
        return [Finding(f"file.plan.displaces.{use}", {"other": other})]
    return [Finding(f"file.plan.overrides.{use}")]


def displaced(planned: list[Finding]) -> list[Finding]:
    """Return the words of `displacements` for a change that has been made."""
    return [replace(found, code=found.code.replace(".plan.", ".done.")) for found in planned]


def confirm_outages(workspace: Workspace, path: Path) -> None:
    """Record that a file holds outages, however unlike the others, so that no run asks."""
    for file in (file for file in uses_of(workspace, path) if file.use == Use.OUTAGES):
        for layout in sorted(layouts_of(path, find_source(workspace, file.owner)[1]), key=sorted):
            entries = confirmation(file.owner, layout)
            write_settings(workspace, {("confirmed", k): value for k, value in entries.items()})


def _go_back(workspace: Workspace, path: Path, use: Use) -> None:
    """Reverse the choices that led to a file's present use, as far as that leads towards `use`."""
    name = path_in(workspace, path)
    for choice in reversed([choice for choice in read_log(workspace)[0] if choice.file == name]):
        now = uses_of(workspace, path)[0].use
        if now == use or (now == Use.UNUSED and choice.former_use != use):
            return
        changes, settings = changes_to_reverse(workspace, choice), current_settings(workspace)
        if choice.former_use != now and all(change.holds_in(settings) for change in changes):
            reverse_changes(workspace, changes)


def _switch(workspace: Workspace, path: Path, use: Use) -> Iterator[Finding]:
    """Give a file a use, and yield a message for each other file that is in use again."""
    unused = {file.path for file in input_files(workspace) if file.use == Use.UNUSED} - {path}
    _go_back(workspace, path, use)
    is_settled = uses_of(workspace, path)[0].use == use
    assign_use(workspace, path, use)
    if use == Use.OUTAGES and not is_settled:
        add_column_spellings(workspace, path)
    for file in input_files(workspace):
        if file.path in unused and file.use != Use.UNUSED:
            yield note("file.back_in_use", name=file.name)


def change_use(workspace: Workspace, name: str, use: Use) -> list[Finding]:
    """Take a file of data/incoming as something else, and return what was done."""
    path = incoming_file(workspace, name)
    said, former = [note(f"file.use.{use}", name=path.name)], uses_of(workspace, path)[0].use
    said += displaced(displacements(workspace, path, use))
    is_held = offered_use(workspace, path) is not None
    with recording_choice(workspace) as choice:
        said += _switch(workspace, path, use)
        if is_held:
            confirm_outages(workspace, path)
        choice.text, choice.file, choice.former_use = (
            as_text(said),
            path_in(workspace, path),
            former,
        )
    return said


def stop_using_sheets(workspace: Workspace, name: str, use: Use) -> list[Finding]:
    """Stop taking the register or the customers served from a workbook that has other uses too."""
    said = [note(f"file.sheets_unused.{use}", name=incoming_file(workspace, name).name)]
    with recording_choice(workspace, as_text(said)):
        remove_settings(workspace, (SETTING_KEYS[use],))
    return said


def offered_use(workspace: Workspace, path: Path) -> Use | None:
    """Return what a file may be, if it was added as not used and nobody has chosen since."""
    about = [c for c in read_log(workspace)[0] if workspace.root / c.file == path]
    is_unused = bool(about) and uses_of(workspace, path)[0].use == Use.UNUSED
    return Use(about[-1].offered_use) if is_unused and about[-1].offered_use else None


def remove_file(workspace: Workspace, name: str) -> list[Finding]:
    """Move a file from data/incoming to data/removed, and return what was done."""
    path, log = incoming_file(workspace, name), read_log(workspace)[0]
    with recording_choice(workspace) as choice:
        choice.file, choice.former_use = path_in(workspace, path), uses_of(workspace, path)[0].use
        # If it is the file from which the settings were inferred, the next first file starts anew.
        is_only = log and log[-1].is_inferred and [f.path for f in log[-1].files] == [choice.file]
        said: list[Finding] = []
        if not (is_only and restore_params(workspace, log[-1])):
            said += _switch(workspace, path, Use.UNUSED)
        change_file(workspace, choice, path, None)
        stop_excluding(workspace, path)
        said.insert(0, note("file.removed", name=path.name, kept=choice.files[-1].kept_as))
        choice.text = as_text(said)
    return said

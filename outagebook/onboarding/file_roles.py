"""Records in params.yaml what a file is used for and what its columns mean.

The caller holds the workspace's lock.
"""

import glob
from collections.abc import Mapping, Sequence
from pathlib import Path

from outagebook.errors import InputError
from outagebook.findings import Value
from outagebook.inference.column_roles import Layout, Roles, columns_for, layout_key
from outagebook.onboarding.edit_params import write_settings
from outagebook.onboarding.file_preview import preview_file
from outagebook.onboarding.input_files import InputFile, Use, input_files
from outagebook.sources.fetch import is_local
from outagebook.sources.local import local_path
from outagebook.workspace.folders import INCOMING, Workspace
from outagebook.workspace.settings import Source

_SINGLE_FILE_USES = {Use.REGISTER, Use.SERVED}


def outage_files(workspace: Workspace, source: Source) -> list[InputFile]:
    """Return the outage files of a source that are on this machine."""
    return [f for f in input_files(workspace) if (f.use, f.owner) == (Use.OUTAGES, source.name)]


def find_source(workspace: Workspace, name: str) -> tuple[int, Source]:
    """Return the index and the settings of the source with this name."""
    for position, source in enumerate(workspace.settings().sources):
        if source.name == name:
            return position, source
    raise InputError(f"There is no source '{name}'.")


def assign_roles(workspace: Workspace, name: str, wanted: Mapping[frozenset[str], Roles]) -> None:
    """Give some layouts of a source the `wanted` roles, keeping those of its other layouts."""
    (i, source), layouts = find_source(workspace, name), dict[frozenset[str], Layout]()
    for file in outage_files(workspace, source):
        for table in preview_file(file, source).tables:
            key = layout_key(table.headers)
            roles = wanted.get(key, table.roles)
            if "start" in roles:  # a table without one is not read
                layouts.setdefault(key, Layout(table.headers, table.roles, roles))
    columns, optional = columns_for(source, list(layouts.values()))
    changes: dict[tuple[str | int, ...], Value] = {
        ("sources", i, "columns", key): value for key, value in columns.items()
    }
    if optional != list(source.optional_columns):
        changes["sources", i, "optional_columns"] = optional
    write_settings(workspace, changes)


def _entries_for(workspace: Workspace, path: Path) -> list[InputFile]:
    return [file for file in input_files(workspace) if file.path.resolve() == path.resolve()]


def _read_whole_incoming(workspace: Workspace) -> None:
    """Point a sole source at all of data/incoming, excluding the files that are unused now."""
    source, *others = workspace.settings().sources
    path = local_path(source.path, workspace.root)
    if not others and is_local(source) and workspace.incoming in path.parents:
        unused = [glob.escape(f.name) for f in input_files(workspace) if f.use == Use.UNUSED]
        exclude = list(dict.fromkeys([*source.exclude, *unused]))
        write_settings(workspace, {("sources", 0, "path"): INCOMING})
        _set_exclude(workspace, source.name, exclude)


def _set_exclude(workspace: Workspace, name: str, patterns: Sequence[str]) -> None:
    i, source = find_source(workspace, name)
    if list(patterns) != list(source.exclude):
        write_settings(workspace, {("sources", i, "exclude"): list(patterns)}, "files not to read")


def _exclude_file(workspace: Workspace, path: Path) -> None:
    """Add a file to the `exclude` of each source that reads it."""
    if any(file.use == Use.OUTAGES for file in _entries_for(workspace, path)):
        _read_whole_incoming(workspace)
    for file in _entries_for(workspace, path):
        if file.use == Use.OUTAGES:
            patterns = find_source(workspace, file.owner)[1].exclude
            _set_exclude(workspace, file.owner, [*patterns, glob.escape(file.name)])


def _include_file(workspace: Workspace, path: Path) -> None:
    """Remove a file from the `exclude` of each source whose folder holds it."""
    if _entries_for(workspace, path)[0].use == Use.UNUSED:
        _read_whole_incoming(workspace)
    for source in workspace.settings().sources:
        folder = local_path(source.path, workspace.root)
        if folder in path.parents:
            pattern = glob.escape(path.relative_to(folder).as_posix())
            _set_exclude(workspace, source.name, [p for p in source.exclude if p != pattern])


def _set_small_tables(workspace: Workspace, path: Path, use: Use) -> None:
    """Update `register`, `customers_served` and `published` for a file's new use."""
    settings, written = workspace.settings(), path.relative_to(workspace.root).as_posix()
    old_uses = {file.use for file in _entries_for(workspace, path)}
    if use == Use.REGISTER:
        # Its columns were those of another file; the former names of assets still hold.
        renamed = settings.assets.renamed if settings.assets else {}
        register: Value = {"path": written, "renamed": renamed} if renamed else {"path": written}
        write_settings(workspace, {("register",): register})
    elif Use.REGISTER in old_uses:
        write_settings(workspace, {("register",): None})
    if Use.SERVED in {use, *old_uses}:
        served: Value = {"path": written} if use == Use.SERVED else None
        write_settings(workspace, {("customers_served",): served})
    if Use.PUBLISHED in {use, *old_uses}:
        series = [
            entry.model_dump(mode="json", exclude_unset=True)
            for entry in settings.published
            if local_path(entry.path, workspace.root) != path
        ]
        series += [{"path": written}] if use == Use.PUBLISHED else []
        write_settings(workspace, {("published",): series})


def assign_use(workspace: Workspace, path: Path, use: Use) -> None:
    """Set a file in data/incoming to be read as outages, as a small table, or not at all."""
    if _entries_for(workspace, path)[0].use != use:
        former = [f.path for f in input_files(workspace) if f.use == use in _SINGLE_FILE_USES]
        _set_small_tables(workspace, path, use)
        for old in former:
            _exclude_file(workspace, old)
        if use == Use.OUTAGES:
            _include_file(workspace, path)
        elif use == Use.UNUSED:
            _exclude_file(workspace, path)
    if _entries_for(workspace, path)[0].use != use:
        raise InputError(
            f"The sources in params.yaml do not tell where {path.name} belongs, so it is left as "
            "it is. Name it in the `path` or the `exclude` of one of them."
        )

"""The files that a backup must hold for the restored workspace to run."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from outagebook.errors import OutagebookError
from outagebook.sources.local import find_local, local_path
from outagebook.sources.options import FetchOptions, is_url
from outagebook.sources.walking import LocalTree, walk
from outagebook.workspace.folders import Workspace
from outagebook.workspace.pipeline import files_of_own_stages
from outagebook.workspace.pulling import study_files
from outagebook.workspace.settings import Settings

_ALWAYS = ("params.yaml", "dvc.yaml", ".gitignore", ".gitattributes", ".dvcignore")
_FOLDERS = ("data", "reports", "store")
_MADE_AGAIN = re.compile(
    r"data/(raw|stages)/|reports/\.|\.(dvc|git|outagebook)/|(dvc\.lock|metrics\.json)$"
    r"|(.*/)?(__pycache__/|\.[^/]*\.partial$)"
)


def fetched_tables(settings: Settings) -> list[FetchOptions]:
    tables = [*settings.sources, settings.assets, *settings.published, settings.corrections]
    more = [settings.model.inputs, settings.customers_served]
    return [table for table in [*tables, *more] if isinstance(table, FetchOptions) and table.path]


def _inputs(workspace: Workspace) -> Iterator[Path]:
    """An input that is missing, or settings that are broken, hold up no backup."""
    root = workspace.root
    with suppress(OutagebookError):
        settings = workspace.settings()
        for table in fetched_tables(settings):
            with suppress(OutagebookError):
                if database := re.match(r"sqlite[\w+]*:///([^?]+)", table.path):
                    yield local_path(database[1], root)
                elif not is_url(table.path) or table.path.startswith("file://"):
                    yield from find_local(table, root).files.values()
        for found in study_files(settings, root).values():
            yield from found.files.values()


def belongings(workspace: Workspace) -> tuple[dict[str, Path], list[Path]]:
    """The files by their names in the workspace, and the inputs that lie outside it."""
    root, files, outside = workspace.root, {}, []
    named = [root / name for name in (*_ALWAYS, *_FOLDERS)]
    for path in [*named, *_inputs(workspace), *files_of_own_stages(workspace)]:
        if ".." in path.parts:
            path = path.resolve()
        if not path.is_relative_to(root):
            outside.append(path)
        elif path.is_file():
            files[path.relative_to(root).as_posix()] = path
        elif path.is_dir() and path != root:
            # Whether a dead link matters is for a run to say; there is nothing in it to keep.
            names = walk(LocalTree(), str(path), "**", lambda name: not name.endswith("/"))
            files |= {(path / name).relative_to(root).as_posix(): path / name for name in names}
    kept = {name: path for name, path in sorted(files.items()) if not _MADE_AGAIN.match(name)}
    return kept, sorted(set(outside))

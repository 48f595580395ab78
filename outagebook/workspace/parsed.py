"""The snapshot's files as tables. A file that has not changed is not parsed again."""

import logging
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

import pandas as pd

from outagebook.archive.published import one_series, read_published
from outagebook.archive.reader import NoOutages, orders_shown, read_file, with_shared_order
from outagebook.archive.records import Reading, Understanding, joined
from outagebook.archive.register import read_register
from outagebook.errors import InputError
from outagebook.threads import Spread, on_threads
from outagebook.workspace.files import (
    digest,
    read_json,
    remove_tree,
    sha256,
    write_json,
)
from outagebook.workspace.folders import Workspace
from outagebook.workspace.resolved import stage_code
from outagebook.workspace.settings import Published, Register, Source
from outagebook.workspace.snapshot import RawFile, read_snapshot
from outagebook.workspace.tables import read_parquet, write_parquet, write_tables

log = logging.getLogger(__name__)
_TABLES = ("records", "set_aside", "bad_cells")
_ABOUT = "about.json"


def _folder(workspace: Workspace) -> Path:
    return workspace.stages / "read"


def _is_whole(folder: Path) -> bool:
    try:
        expected = read_json(folder / _ABOUT)["sha256"]
        return all(sha256(folder / f"{name}.parquet") == expected[name] for name in _TABLES)
    except (OSError, ValueError, KeyError):
        return False


def source_files(workspace: Workspace, source: str) -> list[RawFile]:
    return [file for file in read_snapshot(workspace, "archive").files if file.owner == source]


def _read(workspace: Workspace, source: Source, file: RawFile, fallback: bool | None) -> Reading:
    try:
        return read_file(file.path(workspace), file.name, source, source.name, fallback, gated=True)
    except NoOutages as error:
        from outagebook.workspace.first_params import suggested_columns

        raise NoOutages(
            f"{error}{suggested_columns(file.path(workspace), file.name, source)}"
        ) from None


def read_anew(workspace: Workspace, source: Source) -> Reading:
    """The source under other settings than it was parsed with. Nothing is stored."""
    read = partial(_read, workspace, source)
    files = source_files(workspace, source.name)
    return joined(with_shared_order(files, read, orders_shown, on_threads))


def _parse(
    workspace: Workspace, source: Source, code: str, file: RawFile, fallback: bool | None
) -> Path:
    """The folder that holds this file's records, made now or by an earlier run."""
    folder = (
        workspace.private
        / "parsed"
        / digest([code, asdict(file), source.reading_key, fallback])[:32]
    )
    if _is_whole(folder):
        return folder
    log.info("reading %s", file.name)
    reading = _read(workspace, source, file, fallback)
    remove_tree(folder)
    folder.parent.mkdir(exist_ok=True)
    draft = Path(tempfile.mkdtemp(dir=folder.parent))
    write_tables({name: getattr(reading, name) for name in _TABLES}, draft)
    about = {
        "tables": [asdict(table) for table in reading.tables],
        "skipped": reading.skipped,
        "sha256": {name: sha256(draft / f"{name}.parquet") for name in _TABLES},
    }
    write_json(draft / _ABOUT, about)
    return draft.rename(folder)


def _orders_shown(folder: Path) -> list[bool | None]:
    return [table["day_first"] for table in read_json(folder / _ABOUT)["tables"]]


def parse_archive(workspace: Workspace, sources: Sequence[Source], spread: Spread) -> None:
    used = set()
    for source in sources:
        parse = partial(_parse, workspace, source, stage_code()["read"])
        own = source_files(workspace, source.name)
        folders = with_shared_order(own, parse, _orders_shown, spread)
        for number, folder in enumerate(folders):
            shutil.copytree(folder, _folder(workspace) / "archive" / source.name / f"{number:05}")
        used.update(folders)
    for folder in set((workspace.private / "parsed").iterdir()) - used:
        remove_tree(folder)


def load_reading(workspace: Workspace, source: Source) -> Reading:
    """All that was read of one source."""

    def load(folder: Path) -> Reading:
        about = read_json(folder / _ABOUT)
        records, set_aside, bad_cells = (read_parquet(folder / f"{n}.parquet") for n in _TABLES)
        tables = [Understanding.from_json(table) for table in about["tables"]]
        return Reading(records, set_aside, bad_cells, tables, about["skipped"])

    folders = sorted((_folder(workspace) / "archive" / source.name).iterdir())
    return joined(on_threads(load, folders))


def parse_register(workspace: Workspace, options: Register | None) -> None:
    files = read_snapshot(workspace, "register").files
    if len(files) > 1:
        names = ", ".join(file.name for file in files[:5])
        raise InputError(
            f"params.yaml, register: the path gives several files ({names}). Name one."
        )
    if files and options:
        path = files[0].path(workspace)
        register, skipped = read_register(path, files[0].name, options, options.renamed)
        write_parquet(register, _folder(workspace) / "register.parquet")
        write_json(_folder(workspace) / "register.json", skipped)


def load_register(workspace: Workspace) -> tuple[pd.DataFrame | None, list[str]]:
    """The register as it was read, if there is one, and the rows that it skipped."""
    folder = _folder(workspace)
    if not (folder / "register.parquet").exists():
        return None, []
    return read_parquet(folder / "register.parquet"), read_json(folder / "register.json")


def parse_published(workspace: Workspace, published: Sequence[Published]) -> pd.DataFrame:
    parts = []
    for file in read_snapshot(workspace, "published").files:
        for number, options in enumerate(published, 1):
            if file.owner == str(number):
                path = file.path(workspace)
                parts.append(read_published(path, file.name, options, options.group))
    return one_series(parts) if parts else pd.DataFrame(columns=["group", "year", "rate", "place"])

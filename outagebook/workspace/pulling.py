"""Fetching every input that the settings name into the raw snapshot."""

import logging
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path

from outagebook.errors import InputError
from outagebook.filenames import HIDDEN_FILE, LOCK_FILE, reason_to_skip
from outagebook.reading.limits import check_file_size
from outagebook.sources.fetch import fetch
from outagebook.sources.found import Found
from outagebook.sources.local import find_local, local_path
from outagebook.sources.options import FetchOptions, is_url
from outagebook.store.files import Hashes, scratch
from outagebook.studies.feeders.shapes import SHAPES
from outagebook.studies.files import read_study
from outagebook.studies.tables import table_files
from outagebook.threads import on_threads
from outagebook.workspace.earlier_files import earlier_files
from outagebook.workspace.folders import ROWS_TO_MEND, Workspace
from outagebook.workspace.settings import CORRECTIONS_PATH, Listed, Settings, Source
from outagebook.workspace.snapshot import DRIVERS, SERVED, RawFile, Snapshot, write_snapshot

log = logging.getLogger(__name__)
STUDY, STUDY_INPUT = "study", "input"
_YAML = {".yaml", ".yml"}
_STUDIES = {*_YAML, ".xml"}


def _paths_in(content: object) -> Iterator[str]:
    """What stands under the key `path`, at any depth."""
    if isinstance(content, dict):
        if isinstance(content.get("path"), str):
            yield content["path"]
        content = list(content.values())
    for item in content if isinstance(content, list) else []:
        yield from _paths_in(item)


def _files_named_in(study: Path, name: str) -> Iterator[Path]:
    content = read_study(study, name)
    network = [content.get(key) for key in ("tables", "pandapower")]
    for text in [*_paths_in(content), *map(str, filter(None, network))]:
        path = local_path(text, study.parent)
        is_folder = path.is_dir() and text == str(content.get("tables"))
        yield from table_files(path, SHAPES) if is_folder else [path]


def _model_files(study: Path) -> list[Path]:
    """The Open-PSA files that a study starts from."""
    paths = []
    if study.suffix.lower() in _YAML:
        with suppress(InputError):  # it is raised again, with the study's name in the workspace
            paths = list(_paths_in(read_study(study, study.name).get("open_psa")))
    return [local_path(path, study.parent).resolve() for path in paths]


def _studies_at(text: str, root: Path) -> list[Path]:
    """A file, what a glob finds, or the studies directly in a folder."""
    path = local_path(text, root)
    if path.name == "*" and path.parent.is_dir():
        path = path.parent
    if not path.is_dir():
        files = find_local(FetchOptions(path=text), root).files.values()
        return [file for file in files if file.suffix.lower() in _STUDIES or file == path]
    inside = [
        file
        for file in sorted(path.iterdir())
        if file.suffix.lower() in _STUDIES and not reason_to_skip(file.name, in_folder=False)
    ]
    if not inside:
        raise InputError(f"params.yaml: the folder '{text}' has no study. Check the path.")
    # Its study may add what a model lacks, so the model is not also run alone.
    models = {model for file in inside for model in _model_files(file)}
    return [file for file in inside if file.resolve() not in models]


def study_files(settings: Settings, root: Path) -> dict[str, Found]:
    """The studies and the files that they name, by their paths in the workspace."""
    found = {STUDY: Found(), STUDY_INPUT: Found()}
    listed = [file for study in settings.studies for file in _studies_at(study.path, root)]
    # No file of a model that is in several is a study by itself.
    parts = {part for files in map(_model_files, listed) if files[1:] for part in files}
    waiting = [(STUDY, file, "params.yaml") for file in listed if file.resolve() not in parts]
    while waiting:
        owner, file, named_in = waiting.pop(0)
        if not file.resolve().is_relative_to(root):
            raise InputError(
                f"{named_in}: {file.name} lies outside the workspace, so a version could not keep "
                "it. Copy it into data/studies."
            )
        name = file.resolve().relative_to(root).as_posix()
        if not file.is_file():
            raise InputError(f"{named_in}: there is no file {name}. Check the path.")
        if not any(name in each.files for each in found.values()):
            found[owner].files[name] = file
            if file.suffix.lower() in _YAML:
                waiting += [(STUDY_INPUT, path, name) for path in _files_named_in(file, name)]
    return found


def _lists(settings: Settings, root: Path) -> Iterator[tuple[str, str, FetchOptions]]:
    if settings.assets and settings.assets.path:
        yield "register", "files", settings.assets
    for number, series in enumerate(settings.published, 1):
        yield "published", str(number), series
    if settings.model.inputs:
        yield "published", DRIVERS, settings.model.inputs
    if isinstance(settings.customers_served, Listed):
        yield "published", SERVED, settings.customers_served
    if settings.corrections.path != CORRECTIONS_PATH or (root / CORRECTIONS_PATH).exists():
        yield "corrections", "files", settings.corrections


def find_inputs(
    workspace: Workspace, settings: Settings, get: Callable[[FetchOptions, Collection[Path]], Found]
) -> dict[tuple[str, str], Found]:
    """By part and owner. `get` gives the files at one path, less some others."""
    root = workspace.root
    found = {(part, owner): get(options, ()) for part, owner, options in _lists(settings, root)}
    found |= {("studies", owner): files for owner, files in study_files(settings, root).items()}
    # A wide glob must not take the register, or outagebook's own outputs, for outages.
    others = {file.resolve() for each in found.values() for file in each.files.values()}
    others |= {workspace.raw, workspace.stages, workspace.reports, workspace.store}
    others |= {root / ROWS_TO_MEND, root / "metrics.json"}
    for source in settings.sources:
        found["archive", source.name] = get(source, others)
    return found


def pull_inputs(workspace: Workspace, settings: Settings) -> None:
    hashes = Hashes(workspace.private / "input-hashes.json")
    # Everything is fetched before anything is replaced.
    with scratch(workspace.private / "downloads") as downloads:

        def get(options: FetchOptions, others: Collection[Path]) -> Found:
            if isinstance(options, Source) and is_url(options.path):
                log.info("fetching %s", options.name)
            return fetch(options, workspace.root, downloads, others)

        origins: dict[RawFile, Path] = {}
        skipped: dict[str, list[str]] = {}
        for (part, owner), found in find_inputs(workspace, settings, get).items():
            for name, reason in found.skipped.items():
                # These come and go as a workbook is opened, which is no change of the data.
                if reason in {LOCK_FILE, HIDDEN_FILE}:
                    log.warning("skipped %s: %s", name, reason)
                else:
                    skipped.setdefault(part, []).append(f"{name}: {reason}")
            sizes = {name: path.stat().st_size for name, path in found.files.items()}
            for name, size in sizes.items():
                check_file_size(size, name)
            for name, sha256 in zip(
                sizes, on_threads(hashes.of_theirs, found.files.values()), strict=True
            ):
                origins[RawFile(part, owner, name, sha256, sizes[name])] = found.files[name]
        for source in settings.sources:
            if source.keep_history:
                origins |= earlier_files(workspace, source.name, origins)
        write_snapshot(workspace, Snapshot(list(origins), skipped), origins)
    hashes.save()

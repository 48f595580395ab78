"""Running one study file, and answering its questions from a workspace's archive."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from outagebook.errors import InputError, did_you_mean
from outagebook.sources.local import local_path
from outagebook.studies.kinds import run_study
from outagebook.studies.outcome import ClassRecord, Outcome, StudyContext
from outagebook.workspace.folders import Workspace


def _read_log(*arguments: Any, **options: Any) -> Any:
    from outagebook.reading.logs import read_log

    return read_log(*arguments, **options)


def run_study_file(
    path: Path, shown: str, ask_archive: Callable[[Mapping[str, str]], ClassRecord]
) -> Outcome:
    context = StudyContext(
        shown, lambda text: local_path(text, path.parent), _read_log, ask_archive
    )
    return run_study(path, context)


def archive_class(workspace: Workspace, where: Mapping[str, str]) -> ClassRecord:
    """Failures, exposure and repair times, in the period, of the assets with these values."""
    from outagebook.analysis.clustering import class_clustering
    from outagebook.analysis.exposure import exposure_of
    from outagebook.reading.cells.numbers import voltage_label
    from outagebook.workspace.checked_archive import archive_folder, load_archive

    if not archive_folder(workspace).is_dir():
        raise InputError(f"The archive of {workspace.root} is not read yet: run `outagebook run`.")
    where = {k: voltage_label(v) if k == "voltage_kv" else v for k, v in where.items()}
    archive = load_archive(workspace, where)
    failures = archive.failures[archive.failures["in_period"]]
    for column, value in where.items():
        tables = [t for t in (archive.failures, archive.register) if t is not None and column in t]
        values = {
            label for table in tables for label in table[column].dropna().astype("str").unique()
        }
        if value not in values or column not in failures:
            raise InputError(
                f"the archive has nothing whose {column} is '{value}'.{did_you_mean(value, values)}"
            )
        failures = failures[failures[column].astype("str") == value]
    exposure, unit = exposure_of(archive.register, archive.coverage, where)
    repairs_h = failures["duration_h"][~failures["open"]].dropna()
    mean_h, sd_h = float(repairs_h.mean()), float(repairs_h.std())
    clustering = class_clustering(failures, archive.register, archive.coverage, where)
    return ClassRecord(len(failures), exposure, unit, len(repairs_h), mean_h, sd_h, clustering)

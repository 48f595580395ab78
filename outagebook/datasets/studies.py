"""Running one study file, and answering its questions from a workspace's archive."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from outagebook.errors import InputError, did_you_mean
from outagebook.sources.local import local_path
from outagebook.studies.kinds import run_study
from outagebook.studies.outcome import ClassRecord, ObservedYear, Outcome, StudyContext
from outagebook.workspace.folders import Workspace

if TYPE_CHECKING:
    import pandas as pd

    from outagebook.analysis.coverage import Coverage
    from outagebook.datasets.archive import Archive
    from outagebook.workspace.settings import Settings


def _read_log(*arguments: Any, **options: Any) -> Any:
    from outagebook.reading.logs import read_log

    return read_log(*arguments, **options)


def _read_tables(*arguments: Any, **options: Any) -> Any:
    from outagebook.reading.named_tables import read_tables

    return read_tables(*arguments, **options)


def run_study_file(
    path: Path,
    shown: str,
    ask_archive: Callable[[Mapping[str, str]], ClassRecord],
    ask_years: Callable[[Mapping[str, str]], Sequence[ObservedYear]] | None = None,
    more_files: Sequence[Path] = (),
) -> Outcome:
    locate = partial(local_path, root=path.parent)
    readers = _read_log, ask_archive, _read_tables, ask_years
    return run_study(path, StudyContext(shown, locate, *readers, more_files))


def _archive_with(
    workspace: Workspace, where: Mapping[str, str], *columns: str
) -> tuple["Archive", dict[str, str]]:
    """The archive, and `where` as it spells it; raises InputError if it has no such value."""
    from outagebook.datasets.archive import archive_folder, load_archive
    from outagebook.reading.cells.numbers import voltage_label

    if not archive_folder(workspace).is_dir():
        raise InputError(f"The archive of {workspace.root} is not read yet: run `outagebook run`.")
    where = {k: voltage_label(v) if k == "voltage_kv" else v for k, v in where.items()}
    archive = load_archive(workspace, [*where, *columns])
    for column, value in where.items():
        tables = [t for t in (archive.failures, archive.register) if t is not None and column in t]
        values = {
            label for table in tables for label in table[column].dropna().astype("str").unique()
        }
        if value not in values or column not in archive.failures:
            raise InputError(
                f"the archive has nothing whose {column} is '{value}'.{did_you_mean(value, values)}"
            )
    return archive, where


def _in_period_with(records: "pd.DataFrame", where: Mapping[str, str]) -> "pd.DataFrame":
    records = records[records["in_period"]]
    for column, value in where.items():
        records = records[records[column].astype("str") == value]
    return records


def archive_class(workspace: Workspace, where: Mapping[str, str]) -> ClassRecord:
    """Failures, exposure and repair times, in the period, of the assets with these values."""
    from outagebook.analysis.clustering import class_clustering
    from outagebook.analysis.exposure import exposure_of

    archive, where = _archive_with(workspace, where)
    failures = _in_period_with(archive.failures, where)
    exposure, unit = exposure_of(archive.register, archive.coverage, where)
    repairs_h = failures["duration_h"][~failures["open"]].dropna()
    mean_h, sd_h = float(repairs_h.mean()), float(repairs_h.std())
    clustering = class_clustering(failures, archive.register, archive.coverage, where)
    return ClassRecord(len(failures), exposure, unit, len(repairs_h), mean_h, sd_h, clustering)


def _served_by_year(
    workspace: Workspace, settings: "Settings", coverage: "Coverage"
) -> dict[int, float]:
    """The whole system's mean count, in the years that have one."""
    import pandas as pd

    from outagebook.datasets.archive import archive_folder
    from outagebook.datasets.interruptions import load_interruptions
    from outagebook.datasets.served import load_counts

    options = settings.indices
    counts = load_counts(workspace, settings.customers_served, options.by, coverage.first_month)
    if counts is None:
        return {}
    book = load_interruptions(archive_folder(workspace), coverage, counts, options)
    by_year = pd.Series(book.served.customers[0]).groupby(book.months.year)
    return by_year.mean(skipna=False).dropna().to_dict()


def observed_years(
    workspace: Workspace, settings: "Settings", where: Mapping[str, str]
) -> list[ObservedYear]:
    """The customers that the records with these values interrupted; nothing if none says."""
    from outagebook.indices import parts
    from outagebook.indices.options import IndexRule
    from outagebook.indices.rules import judge

    archive, where = _archive_with(workspace, where, *parts.COLUMNS)
    if not parts.has_customers(archive.unplanned.columns):
        return []
    records = parts.as_parts(_in_period_with(archive.unplanned, where))
    if len(records) and records["customers"].isna().all():
        return []
    records = records[judge(records, IndexRule()).counts]
    served, years = _served_by_year(workspace, settings, archive.coverage), archive.coverage.years()
    found = []
    for year, covered in zip(years.year.tolist(), years.covered.tolist(), strict=True):
        own = records.loc[records["year"] == year, ["customers", "customer_minutes"]]
        known = own.dropna()
        found.append(
            ObservedYear(
                year,
                covered,
                customers_interrupted=float(known["customers"].sum()),
                customer_hours=float(known["customer_minutes"].sum()) / 60,
                left_out=len(own) - len(known),
                customers_served=served.get(year),
            )
        )
    return found

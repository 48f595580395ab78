"""Finding the figures of approved versions that have another value in a new version."""

import datetime as dt
from collections.abc import Iterator

from outagebook.analysis.calendar import first_day, last_day
from outagebook.report.change_types import FigureChange
from outagebook.report.changes import ApprovedChanges
from outagebook.versions.figure_changes import changed_tables, figures_as_json
from outagebook.versions.published import PublishedVersion
from outagebook.workspace import versions
from outagebook.workspace.folders import Workspace

# What a reader would quote. Those of the whole period move with every month that is added.
_OF_A_SPAN = {
    "annual": ("failures", "rate", "downtime_h"),
    "customer_indices": ("saifi", "saidi_min", "caidi_min"),
    "indices": ("saifi", "saidi_min", "caidi_min"),
    "monthly": ("failures", "rate"),
}
_OF_THE_PERIOD = {
    "trend": ("rate", "trend_per_year"),
    "fits": ("empirical_median_h", "recommended_mean_h"),
    "causes": ("failures",),
    "models": ("spectral_radius",),
    "forecast": ("rate",),
    "study_figures": ("value",),
}
_SUMS_OF_MONTHS = ("year_to_date", "rolling_year")  # they move only if a month does
_KEPT = 20


def _ends(version: PublishedVersion) -> tuple[dt.date, dt.date]:
    period = version.manifest["period"]
    return dt.date.fromisoformat(period["first"]), dt.date.fromisoformat(period["last"])


def _days_covered(version: PublishedVersion, figure: FigureChange) -> tuple[dt.date, dt.date]:
    """The part of the figure's year or month that lies in the version's period."""
    key, coverage = figure["key"], version.coverage
    year = int(str(key["year"]))
    if not key.get("month"):
        return coverage.days_of(year)
    month = year * 12 + int(float(str(key["month"]))) - 1
    return max(coverage.first, first_day(month)), min(coverage.last, last_day(month))


def _moved(old: PublishedVersion, new: PublishedVersion) -> list[FigureChange]:
    """A figure has moved only if both versions give it for the same days."""
    is_same_period = _ends(old) == _ends(new)
    quoted = _OF_A_SPAN | _OF_THE_PERIOD if is_same_period else _OF_A_SPAN
    tables = changed_tables(old, new, quoted)
    cells = [cell for table in tables for cell in table.cells(quoted[table.name])]
    return [
        figure
        for figure in figures_as_json(cells, [], lambda table: None)
        if figure["old"] is not None and figure["key"].get("span") not in _SUMS_OF_MONTHS
        if is_same_period or _days_covered(old, figure) == _days_covered(new, figure)
    ]


def _approved_in_force(workspace: Workspace) -> Iterator[versions.Version]:
    """Approved versions, less those whose whole period a later approved one covers."""
    covered: list[tuple[str, str]] = []
    for version in reversed(versions.list_versions(workspace)):
        if version.approvals and not version.withdrawal:
            first, last = (version.manifest["period"][end] for end in ("first", "last"))
            if not any(start <= first and last <= end for start, end in covered):
                covered.append((first, last))
                yield version


def moved_approved(workspace: Workspace, new: PublishedVersion) -> list[ApprovedChanges]:
    """For each approved version still in force, the figures that `new` changes."""
    found = []
    for version in _approved_in_force(workspace):
        versions.require_sound(version, versions.output_faults(version, "tables/"))
        if figures := _moved(PublishedVersion.of(version), new):
            by = [mark.by for mark in version.approvals]
            found.append(
                ApprovedChanges(
                    version=version.name, by=by, count=len(figures), figures=figures[:_KEPT]
                )
            )
    return found

"""Comparing two versions, with a rebuild in between where both data and settings changed."""

import logging
from functools import cache

import pandas as pd

from outagebook.datasets.archive import figure_tables
from outagebook.errors import OutagebookError
from outagebook.report.change_types import Changes
from outagebook.versions.diff import compare
from outagebook.versions.publication import Rebuild
from outagebook.versions.published import PublishedVersion
from outagebook.workspace.folders import Workspace
from outagebook.workspace.snapshot import Snapshot

log = logging.getLogger(__name__)


def _new_inputs(old: PublishedVersion, new: PublishedVersion) -> Snapshot:
    """The new files, and the old ones that are gone only because the settings dropped them."""
    before, after = (Snapshot.from_json(version.manifest["inputs"]) for version in (old, new))
    present = {(file.part, file.owner) for file in after.files}
    dropped = [
        file
        for file in before.files
        for key in ["sources" if file.part == "archive" else file.part]
        if (file.part, file.owner) not in present
        and old.manifest["settings"][key] != new.manifest["settings"][key]
    ]
    return Snapshot(after.files + dropped, after.skipped)


def compare_versions(
    workspace: Workspace,
    old: PublishedVersion,
    new: PublishedVersion,
    rebuild: Rebuild,
    limit: int | None = None,
) -> Changes:
    """Compare two versions, splitting each figure's move between data and settings."""

    @cache
    def new_data_old_settings() -> dict[str, pd.DataFrame]:
        log.info("rebuilding the new data under the old settings, to tell their effects apart")
        inputs, settings = _new_inputs(old, new), old.manifest["settings"]
        try:
            with rebuild(workspace, inputs, settings, figures_only=True) as rebuilt:
                return figure_tables(rebuilt)
        except OutagebookError:
            return {}  # the old settings cannot read the new data, so there is no split

    return compare(old, new, lambda table: new_data_old_settings().get(table), limit)

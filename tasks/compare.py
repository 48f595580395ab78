"""Comparing two versions, with a rebuild in between where both data and settings changed."""

import logging
from functools import cache
from typing import Any

import pandas as pd

from outagebook.audit.diff import compare
from outagebook.audit.edition import Edition
from outagebook.errors import OutagebookError
from outagebook.tasks.inputs import figure_tables
from outagebook.tasks.rebuild import rebuilt
from outagebook.workspace.folders import Workspace
from outagebook.workspace.snapshot import Snapshot

log = logging.getLogger(__name__)


def compare_editions(
    workspace: Workspace, old: Edition, new: Edition, limit: int | None = None
) -> dict[str, Any]:
    @cache
    def new_data_old_settings() -> dict[str, pd.DataFrame]:
        log.info("rebuilding the new data under the old settings, to tell their effects apart")
        inputs, settings = Snapshot.from_json(new.manifest["inputs"]), old.manifest["settings"]
        try:
            with rebuilt(workspace, inputs, settings, "studies") as apart:
                return figure_tables(apart)
        except OutagebookError:
            return {}  # the old settings cannot read the new data, so there is no split

    return compare(old, new, lambda table: new_data_old_settings().get(table), limit)

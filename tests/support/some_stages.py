"""Running only the stages that a test looks at, without DVC, at a fifth of a whole run's cost."""

from dataclasses import dataclass

import pandas as pd

from outagebook.datasets.archive import RECORDS_FILE, archive_folder
from outagebook.datasets.quality import load_quality
from outagebook.findings import Finding
from outagebook.store.files import remove_tree
from outagebook.store.tables import read_tables
from outagebook.tasks.stage import Request, run_stage
from outagebook.workspace.folders import Workspace


@dataclass
class Outputs:
    events: pd.DataFrame
    findings: list[Finding]
    tables: dict[str, pd.DataFrame]

    def annual(self, group="all"):
        return self.tables["annual"].query("group == @group").set_index("year")

    def warnings(self, check):
        return " ".join(finding.text for finding in self.findings if finding.check == check)


def run_stages(bench, *later):
    """Run the stages up to `incidents`, and then those named."""
    workspace = Workspace(bench.root)
    remove_tree(workspace.stages)
    for name in ("settings", "pull", "read", "validate", "incidents", *later):
        run_stage(workspace, name, Request())
    return Outputs(
        pd.read_parquet(archive_folder(workspace) / RECORDS_FILE),
        load_quality(workspace).findings,
        read_tables(*(workspace.stages / name for name in ("quality", *later))),
    )

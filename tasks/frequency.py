"""Stage: failure rates by year, month, cause and asset, their regression, and the indices."""

import pandas as pd

from outagebook.analysis.counts import CAUSE_COLUMNS, FailureSums, daily_sums
from outagebook.analysis.tables.building import table
from outagebook.analysis.tables.frequency import frequency_of_parts
from outagebook.analysis.tables.published import refuse_unknown_groups
from outagebook.analysis.tables.regression import regression_table
from outagebook.analysis.tables.regression_terms import RegressionRow
from outagebook.archive.status import PLANNED
from outagebook.tasks.stage import Stage
from outagebook.workspace.analysis_inputs import open_grouped, refuse_unknown_terms
from outagebook.workspace.checked_archive import load_archive
from outagebook.workspace.index_results import index_results, write_index_findings
from outagebook.workspace.tables import read_parquet, write_tables


def run(stage: Stage) -> None:
    workspace, settings = stage.workspace, stage.settings
    archive = open_grouped(workspace, stage.request.spread, settings.group_by)
    regression = _regression(stage)
    published = read_parquet(workspace.stages / "published.parquet")
    failures = FailureSums.of(archive.incidents(), settings.group_by)
    tables = frequency_of_parts(
        failures,
        archive.records(),
        daily_sums(archive.incidents(PLANNED), settings.group_by),
        archive.register,
        group_by=settings.group_by,
        published=published,
    )
    refuse_unknown_groups(published, tables["trend"]["group"].tolist())
    indices = index_results(workspace, settings, archive, failures)
    write_tables(tables | {"regression": regression} | indices.tables, stage.out)
    write_index_findings(workspace, indices.findings)


def _regression(stage: Stage) -> pd.DataFrame:
    """It takes each failure singly, so its columns are loaded whole if it is asked for."""
    if not (terms := stage.settings.regress):
        return table([], RegressionRow)
    archive = load_archive(
        stage.workspace, [stage.settings.group_by, *CAUSE_COLUMNS, "equipment", *terms]
    )
    refuse_unknown_terms(archive, terms)
    return regression_table(archive.failures, archive.register, archive.coverage, terms)

"""Stage: failure rates by year, month, cause and asset, and their regression."""

import pandas as pd

from outagebook.analysis.counts import CAUSE_COLUMNS, FailureSums, daily_sums
from outagebook.analysis.tables.building import table
from outagebook.analysis.tables.frequency import frequency_of_parts
from outagebook.analysis.tables.published import refuse_unknown_groups
from outagebook.analysis.tables.regression import regression_table
from outagebook.analysis.tables.regression_terms import RegressionRow
from outagebook.archive.status import MOMENTARY, PLANNED, SUSTAINED
from outagebook.datasets.analysis_inputs import open_grouped, refuse_unknown_terms
from outagebook.datasets.archive import load_archive
from outagebook.indices.tables.circuits import ENERGY_COLUMNS, circuits_table
from outagebook.store.tables import read_parquet, write_tables
from outagebook.tasks.stage import Stage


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
    group_by, records = settings.group_by, None
    if not set(ENERGY_COLUMNS).isdisjoint(archive.records_file.schema.names):
        records = load_archive(workspace, [group_by, *ENERGY_COLUMNS]).unplanned
    momentary = daily_sums(archive.incidents(MOMENTARY), group_by)
    daily = {SUSTAINED: failures.days[group_by], MOMENTARY: momentary}
    circuits = circuits_table(
        daily, records, archive.register, archive.coverage, group_by, settings.indices
    )
    write_tables(tables | {"regression": regression, "circuits": circuits}, stage.out)


def _regression(stage: Stage) -> pd.DataFrame:
    """It takes each failure singly, so its columns are loaded whole if it is asked for."""
    if not (terms := stage.settings.regress):
        return table([], RegressionRow)
    archive = load_archive(
        stage.workspace, [stage.settings.group_by, *CAUSE_COLUMNS, "equipment", *terms]
    )
    refuse_unknown_terms(archive, terms)
    return regression_table(archive.failures, archive.register, archive.coverage, terms)

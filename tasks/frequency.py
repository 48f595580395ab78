"""Stage: failure rates by year, month, cause and asset, their regression, and the indices."""

from outagebook.analysis.tables.frequency import frequency_tables
from outagebook.analysis.tables.published import refuse_unknown_groups
from outagebook.analysis.tables.regression import regression_table
from outagebook.tasks.stage import Stage
from outagebook.workspace.analysis_inputs import load_planned, refuse_unknown_terms
from outagebook.workspace.checked_archive import load_grouped
from outagebook.workspace.index_results import index_results, write_index_findings
from outagebook.workspace.tables import read_parquet, write_tables

_COLUMNS = ("cause", "cause_group", "cause_class", "equipment", "switching_h")
_ENERGY = ("load_mw", "energy_mwh")


def run(stage: Stage) -> None:
    settings = stage.settings
    columns = [*_COLUMNS, *_ENERGY, *settings.regress]
    archive = load_grouped(stage.workspace, settings.group_by, columns)
    refuse_unknown_terms(archive, settings.regress)
    published = read_parquet(stage.workspace.stages / "published.parquet")
    tables = frequency_tables(
        archive.failures,
        archive.register,
        archive.coverage,
        group_by=settings.group_by,
        published=published,
        parts=archive.parts,
        planned=load_planned(stage.workspace, settings.group_by),
    )
    tables["regression"] = regression_table(
        archive.failures, archive.register, archive.coverage, settings.regress
    )
    refuse_unknown_groups(published, tables["trend"]["group"].tolist())
    indices = index_results(stage.workspace, settings, archive)
    write_tables(tables | indices.tables, stage.out)
    write_index_findings(stage.workspace, indices.findings)

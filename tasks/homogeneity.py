"""Stage: t-tests between the levels of each factor, and the homogeneous classes."""

from outagebook.analysis.tables.homogeneity import homogeneity_of_parts
from outagebook.datasets.analysis_inputs import open_grouped
from outagebook.store.tables import write_tables
from outagebook.tasks.stage import Stage


def run(stage: Stage) -> None:
    settings = stage.settings
    archive = open_grouped(
        stage.workspace, stage.request.spread, settings.group_by, settings.factors
    )
    tables = homogeneity_of_parts(
        archive.incidents(),
        archive.register,
        group_by=settings.group_by,
        factors=settings.factors,
        alpha=settings.significance,
        eras=settings.eras,
    )
    write_tables(tables, stage.out)

"""Stage: t-tests between the levels of each factor, and the homogeneous classes."""

from outagebook.analysis.tables.homogeneity import homogeneity_tables
from outagebook.tasks.stage import Stage
from outagebook.workspace.checked_archive import load_grouped
from outagebook.workspace.tables import write_tables


def run(stage: Stage) -> None:
    settings = stage.settings
    archive = load_grouped(stage.workspace, settings.group_by, factors=settings.factors)
    tables = homogeneity_tables(
        archive.failures,
        archive.register,
        archive.coverage,
        group_by=settings.group_by,
        factors=list(dict.fromkeys(settings.factors)),
        alpha=settings.significance,
        eras=settings.eras,
    )
    write_tables(tables, stage.out)

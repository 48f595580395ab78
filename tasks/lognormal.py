"""Stage: lognormal fits of restoration times, switching times and annual downtime."""

from outagebook.analysis.tables.fits import fits_of_parts
from outagebook.datasets.analysis_inputs import open_grouped
from outagebook.store.tables import write_tables
from outagebook.tasks.stage import Stage


def run(stage: Stage) -> None:
    settings = stage.settings
    archive = open_grouped(stage.workspace, stage.request.spread, settings.group_by)
    tables = fits_of_parts(
        archive.incidents(),
        archive.records(),
        archive.register,
        group_by=settings.group_by,
        alpha=settings.significance,
        seed=settings.seed,
        spread=stage.request.spread,
        sustained_minutes=settings.sustained_minutes,
    )
    write_tables(tables, stage.out)

"""Stage: lognormal fits of restoration times, switching times and annual downtime."""

from outagebook.analysis.tables.fits import fit_tables
from outagebook.tasks.stage import Stage
from outagebook.workspace.checked_archive import load_grouped
from outagebook.workspace.tables import write_tables


def run(stage: Stage) -> None:
    settings = stage.settings
    archive = load_grouped(stage.workspace, settings.group_by, ["switching_h"])
    tables = fit_tables(
        archive.failures,
        archive.coverage,
        group_by=settings.group_by,
        alpha=settings.significance,
        seed=settings.seed,
        register=archive.register,
        spread=stage.request.spread,
        parts=archive.parts,
        sustained_minutes=settings.sustained_minutes,
    )
    write_tables(tables, stage.out)

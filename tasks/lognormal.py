"""Stage: lognormal fits of restoration times, switching times and annual downtime."""

from outagebook.analysis.downtime import RecordSums
from outagebook.analysis.tables.fits import fit_outages
from outagebook.datasets.analysis_inputs import AnalysisInputs
from outagebook.store.database import Database
from outagebook.store.tables import read_tables, write_tables
from outagebook.tasks.stage import Stage


def run(stage: Stage) -> None:
    settings = stage.settings
    with Database() as database:
        inputs = AnalysisInputs(database, stage.workspace, settings.group_by)
        tables = fit_outages(
            inputs.incidents(),
            RecordSums(**read_tables(stage.workspace.stages / "frequency" / "downtime")),
            inputs.register,
            group_by=settings.group_by,
            alpha=settings.significance,
            seed=settings.seed,
            spread=stage.request.parallel_map,
            sustained_minutes=settings.sustained_minutes,
        )
    write_tables(tables, stage.out)

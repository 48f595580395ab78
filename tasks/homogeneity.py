"""Stage: t-tests between the levels of each factor, and the homogeneous classes."""

from outagebook.analysis.levels import level_sums
from outagebook.analysis.tables.homogeneity import homogeneity_from_sums
from outagebook.datasets.analysis_inputs import AnalysisInputs
from outagebook.store.database import Database
from outagebook.store.tables import write_tables
from outagebook.tasks.stage import Stage


def run(stage: Stage) -> None:
    settings = stage.settings
    with Database() as database:
        inputs = AnalysisInputs(database, stage.workspace, settings.group_by, settings.factors)
        groups, sums = level_sums(
            inputs.incidents(), inputs.register, settings.group_by, settings.factors, settings.eras
        )
    tables = homogeneity_from_sums(
        groups,
        sums,
        inputs.register,
        inputs.coverage,
        settings.significance,
        stage.request.parallel_map,
    )
    write_tables(tables, stage.out)

"""Stage: SAIDI, SAIFI and the other customer indices, under each rule."""

from outagebook.datasets.indices import index_results, write_index_findings
from outagebook.store.tables import write_tables
from outagebook.tasks.stage import Stage


def run(stage: Stage) -> None:
    results = index_results(stage.workspace, stage.settings)
    write_tables(results.tables, stage.out)
    write_index_findings(stage.workspace, results.findings)

"""Stage: parse the raw files into records, the register and the published series."""

from outagebook.datasets.parsed import parse_archive, parse_published, parse_register
from outagebook.store.tables import write_parquet
from outagebook.tasks.stage import Stage


def run(stage: Stage) -> None:
    workspace, settings = stage.workspace, stage.settings
    parse_register(workspace, settings.assets, settings.first_month)
    published = parse_published(workspace, settings.published)
    write_parquet(published, workspace.stages / "published.parquet")
    parse_archive(workspace, settings.sources, stage.request.parallel_map)

"""Stage: parse the raw files. A file that has not changed is not parsed again."""

from outagebook.tasks.stage import Stage
from outagebook.workspace.parsed import parse_archive, parse_published, parse_register
from outagebook.workspace.tables import write_parquet


def run(stage: Stage) -> None:
    parse_register(stage)
    write_parquet(parse_published(stage), stage.workspace.stages / "published.parquet")
    parse_archive(stage)

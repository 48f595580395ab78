"""Stage: failure rates by year, month, cause and asset, and the customer indices."""

from outagebook.analysis.tables.frequency import frequency_tables
from outagebook.errors import InputError, did_you_mean
from outagebook.tasks.stage import Stage
from outagebook.workspace.checked_archive import load_grouped
from outagebook.workspace.tables import read_parquet, write_tables

_COLUMNS = ("cause", "cause_group", "cause_class", "equipment", "switching_h", "customers")


def run(stage: Stage) -> None:
    settings = stage.settings
    archive = load_grouped(stage.workspace, settings.group_by, _COLUMNS)
    published = read_parquet(stage.workspace.stages / "published.parquet")
    tables = frequency_tables(
        archive.failures,
        archive.register,
        archive.coverage,
        group_by=settings.group_by,
        published=published.drop(columns="place") if len(published) else None,
        customers_served=settings.customers_served,
        interruptions=archive.unplanned if "customers" in archive.unplanned else None,
    )
    groups = tables["trend"]["group"].tolist()
    for line in published[~published["group"].isin(groups)].itertuples():
        hint = did_you_mean(line.group, groups) or f" The groups are: {', '.join(groups[:10])}."
        raise InputError(
            f"{line.place}: the series continues '{line.group}', which is no group.{hint}"
        )
    write_tables(tables, stage.out)

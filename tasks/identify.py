"""Stage: fit autoregressive models of the annual rate, test their stability, and forecast."""

from outagebook.datasets.drivers import load_drivers
from outagebook.dynamics.tables import model_tables
from outagebook.store.tables import read_parquet, write_tables
from outagebook.tasks.stage import Stage


def run(stage: Stage) -> None:
    folder = stage.workspace.stages / "frequency"
    annual, monthly = (read_parquet(folder / f"{name}.parquet") for name in ("annual", "monthly"))
    model = stage.settings.model
    tables = model_tables(
        annual,
        monthly,
        **model.model_dump(exclude={"inputs"}),
        inputs=load_drivers(stage.workspace, model.inputs),
        seed=stage.settings.seed,
        spread=stage.request.parallel_map,
    )
    write_tables(tables, stage.out)

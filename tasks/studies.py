"""Stage: the studies listed in the settings, with their drawings."""

import logging
from dataclasses import asdict
from functools import partial

import pandas as pd

from outagebook.report.drawings.kinds import draw
from outagebook.tasks.stage import Stage
from outagebook.workspace.files import write_json
from outagebook.workspace.pulling import STUDY
from outagebook.workspace.snapshot import read_snapshot
from outagebook.workspace.study_runs import archive_class, observed_years, run_study_file
from outagebook.workspace.tables import write_parquet

log = logging.getLogger(__name__)


def run(stage: Stage) -> None:
    workspace, outcomes, charts = stage.workspace, {}, {}
    ask_archive = partial(archive_class, workspace)
    ask_years = partial(observed_years, workspace, stage.settings)
    for file in read_snapshot(workspace, "studies").files:
        if file.owner == STUDY:
            log.info("studying %s", file.name)
            outcome = run_study_file(file.path(workspace), file.name, ask_archive, ask_years)
            outcomes[file.name] = asdict(outcome)
            charts[file.name] = [asdict(chart) for chart in draw(outcome.kind, outcome.data)]
    write_json(stage.out / "studies.json", outcomes)
    write_json(stage.out / "charts.json", charts)
    figures = [
        (file, *item) for file, study in outcomes.items() for item in study["figures"].items()
    ]
    table = pd.DataFrame(figures, columns=["study", "figure", "value"])
    write_parquet(
        table.astype({"study": "str", "figure": "str", "value": float}),
        stage.out / "study_figures.parquet",
    )

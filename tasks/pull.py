"""Stage: copy every input, byte for byte, into the raw snapshot."""

from outagebook.tasks.stage import Stage
from outagebook.workspace.pulling import pull_inputs


def run(stage: Stage) -> None:
    pull_inputs(stage.workspace, stage.settings)

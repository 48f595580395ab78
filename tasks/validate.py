"""Stage: remove repeats, apply corrections, evaluate the rules, and stop at the quality gate."""

import logging

from outagebook.checks import expectations
from outagebook.datasets.records import (
    enforce_gate,
    open_store,
    record_rules,
    validate_workspace,
    write_validated,
)
from outagebook.tasks.stage import Stage
from outagebook.wording import count
from outagebook.workspace.folders import ROWS_TO_CORRECT

log = logging.getLogger(__name__)


def run(stage: Stage) -> None:
    workspace, settings = stage.workspace, stage.settings
    (workspace.root / ROWS_TO_CORRECT).unlink(missing_ok=True)
    with open_store(workspace, settings.sources) as store:
        rules = record_rules(settings)
        validated = validate_workspace(workspace, settings, store, rules, expectations.evaluate)
        log.info("checked %s", count(validated.diagnostics.records, "record"))
        enforce_gate(workspace, settings, validated.diagnostics)
        write_validated(workspace, validated)

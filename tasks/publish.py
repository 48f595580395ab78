"""Stage: make the next version, unless the latest already holds the same."""

from outagebook import __version__
from outagebook.tasks.rebuild import rebuilt
from outagebook.tasks.stage import Stage
from outagebook.versions.publication import publish_if_changed
from outagebook.workspace.stage_settings import code_record


def software() -> dict[str, object]:
    return code_record(__version__)


def run(stage: Stage) -> None:
    request = stage.request
    origin = {"trigger": request.trigger, "note": request.note, "code": software()}
    publish_if_changed(stage.workspace, stage.settings, origin, rebuilt)

"""Importing Great Expectations and matplotlib in the background, before a stage needs them.

This only saves time and changes no result. The module is light, as a run imports it first.
"""

from contextlib import suppress
from functools import cache
from importlib import import_module

from outagebook import background
from outagebook.workspace.folders import Workspace

_NEED_NEITHER = {"settings", "pull", "publish"}
_BEFORE_THE_CHECKS = {"read", "validate", "questions"}


def _load_expectations() -> None:
    from outagebook.checks.expectations import load_library

    load_library()


@cache
def _load_charts() -> None:
    from outagebook.report.style import canvas, to_svg

    with canvas() as figure:  # the first picture loads the fonts
        figure.text(0, 0, "0")
        to_svg(figure)
    import_module("outagebook.report.charts.rates")


def _load_drawings() -> None:
    from outagebook.report.drawings.kinds import MODULES

    _load_charts()
    for module in MODULES.values():
        import_module(module)


def preload_everything() -> None:
    """Load all that any run needs, into both processes. For a program that keeps running."""
    from outagebook.studies.kinds import MODULES
    from outagebook.workspace.stage_settings import STAGE_SETTINGS

    background.submit(_load_expectations)
    background.submit(_load_drawings)
    stages = [f"outagebook.tasks.{stage}" for stage in STAGE_SETTINGS]
    for module in ["dvc.repo.reproduce", *stages, *MODULES.values(), "outagebook.versions.compare"]:
        import_module(module)
    _load_drawings()
    if not background.is_enabled():
        _load_expectations()


def preload_for(stage: str) -> None:
    """Load what a stage that is about to run, or one of those after it, will need."""
    if stage not in _NEED_NEITHER:
        background.submit(_load_expectations if stage in _BEFORE_THE_CHECKS else _load_charts)


def preload_if_edited(workspace: Workspace) -> None:
    """Start loading at once if an input is newer than dvc.lock, so an idle run pays nothing."""
    lock, incoming = workspace.root / "dvc.lock", workspace.incoming
    inputs = [workspace.root / "params.yaml", workspace.root / "data/corrections.csv", incoming]
    with suppress(OSError):
        times = [path.stat().st_mtime for path in [*inputs, *incoming.glob("*")] if path.exists()]
        if not lock.exists() or max(times, default=0) > lock.stat().st_mtime:
            background.submit(_load_expectations)

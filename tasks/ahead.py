"""Having the second process import the slow libraries before a stage needs them.

Nothing here has a say in any result. It is light to import, as it comes before all else.
"""

import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from outagebook.second import begin, has_second
from outagebook.workspace.folders import Workspace

# Half of Great Expectations' import goes on libraries that no rule of ours needs.
_OPTIONAL, _NEEDED_LATE = ("sqlalchemy", "boto3", "botocore"), ("altair", "scipy.stats")
_NEED_NEITHER = {"settings", "pull", "publish"}


class _Late(ModuleType):
    """Stands for a library, and imports it if it is ever used."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


def _load_expectations() -> None:
    """Only for the second process, as it hides libraries that others in ours may need."""
    from outagebook.checks.expectations import load_library

    stand_ins: dict[str, Any] = dict.fromkeys(_OPTIONAL) | {n: _Late(n) for n in _NEEDED_LATE}
    for name, stand_in in stand_ins.items():
        sys.modules.setdefault(name, stand_in)
    try:
        load_library()
    finally:
        for name, stand_in in stand_ins.items():
            if sys.modules.get(name, False) is stand_in:
                del sys.modules[name]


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


def prepare_for_any_run() -> None:
    """For a program that stays, and has time to load all that a run may need into both."""
    from outagebook.studies.kinds import MODULES
    from outagebook.workspace.resolved import STAGE_SETTINGS

    prepare_for("validate")
    begin(_load_drawings)
    stages = [f"outagebook.tasks.{stage}" for stage in STAGE_SETTINGS]
    for module in ["dvc.repo.reproduce", *stages, *MODULES.values(), "outagebook.versions.compare"]:
        import_module(module)
    _load_drawings()
    if not has_second():
        import_module("outagebook.checks.expectations").load_library()


def prepare_for(stage: str) -> None:
    """A stage is about to run, and most of those after it will."""
    if stage not in _NEED_NEITHER:
        begin(_load_expectations if stage in {"read", "validate"} else _load_charts)


def prepare_if_edited(workspace: Workspace) -> None:
    """Gains the time of the pull where a glance shows new input, and costs an idle run nothing."""
    lock, incoming = workspace.root / "dvc.lock", workspace.incoming
    inputs = [workspace.root / "params.yaml", workspace.root / "data/corrections.csv", incoming]
    with suppress(OSError):
        times = [path.stat().st_mtime for path in [*inputs, *incoming.glob("*")] if path.exists()]
        if not lock.exists() or max(times, default=0) > lock.stat().st_mtime:
            prepare_for("validate")

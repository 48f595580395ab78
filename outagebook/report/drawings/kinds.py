"""The pictures of a study of any kind."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from outagebook.report.style import Chart

MODULES = {
    "scheme": "outagebook.report.drawings.scheme",
    "feeders": "outagebook.report.drawings.feeders",
    "optimization": "outagebook.report.drawings.optimization",
    "fault_tree": "outagebook.report.drawings.fault_tree",
    "estimator": "outagebook.report.drawings.estimator",
    "telemetry": "outagebook.report.drawings.telemetry",
}


def draw(kind: str, data: Mapping[str, object]) -> list["Chart"]:
    return import_module(MODULES[kind]).draw(data)

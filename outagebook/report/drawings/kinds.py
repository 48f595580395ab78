"""Dispatch to the module that draws the charts of a given kind of study."""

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
    """Return the charts for the `data` of a study's outcome."""
    return import_module(MODULES[kind]).draw(data)

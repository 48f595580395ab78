"""Build the JSON result of a state-estimator study."""

from collections.abc import Mapping
from typing import TypedDict

from outagebook.studies.estimator.inputs import RunLog, Window
from outagebook.studies.estimator.spec import EstimatorSpec
from outagebook.studies.estimator.tolerance import Design, gain, with_countermeasure
from outagebook.studies.faulttree.analysis import fuzzy_probability, independent_form
from outagebook.studies.faulttree.result import ImportanceJson, TreeJson, ranked_events, tree_json
from outagebook.studies.fuzzy import Corners


class FormsJson(TypedDict):
    """A probability computed exactly, and with the branches taken as independent."""

    exact: float
    independent: float


class ToleranceJson(FormsJson):
    range: Corners


class GateJson(FormsJson):
    gate: str
    label: str | None


class WindowJson(TypedDict):
    start: str | None
    end: str | None
    runs: int
    complete: bool
    struck: Mapping[str, int]
    recorded: Mapping[str, int]
    tolerance: dict[str, FormsJson]


class CountermeasureJson(TypedDict):
    name: str
    events: list[str]
    removes: float | None
    reserve: bool
    gain: dict[str, float]


class Result(TypedDict):
    in_service: str
    tolerance: dict[str, ToleranceJson]
    latest: WindowJson | None
    whole_log: WindowJson | None
    windows: list[WindowJson]
    gates: list[GateJson]
    weakest: list[ImportanceJson]
    countermeasures: list[CountermeasureJson]
    tree: TreeJson


def as_json(
    spec: EstimatorSpec,
    designs: Mapping[str, Design],
    chances: dict[str, float],
    log: RunLog | None,
) -> Result:
    """Evaluate each design. `chances` has each event's probability, as stated or last logged."""
    in_service = spec.in_service or list(designs)[-1]
    chosen = designs[in_service]

    def summary(window: Window) -> WindowJson:
        then = chances | window.shares()
        return {
            "start": window.start,
            "end": window.end,
            "runs": window.runs,
            "complete": window.complete,
            "struck": window.struck,
            "recorded": window.recorded,
            "tolerance": {name: _tolerance(design, then) for name, design in designs.items()},
        }

    return {
        "in_service": in_service,
        "tolerance": {
            name: {**_tolerance(design, chances), "range": _range(design)}
            for name, design in designs.items()
        },
        "latest": summary(log.latest) if log else None,
        "whole_log": summary(log.whole) if log else None,
        "windows": [summary(window) for window in log.usable] if log else [],
        "gates": _gates(designs, chances),
        "weakest": ranked_events(
            chosen.tree, chosen.failure, {n: chances[n] for n in chosen.tree.events}
        ),
        "countermeasures": _countermeasures(spec, designs, in_service, chances),
        "tree": tree_json(chosen.tree, chosen.functions, chances),
    }


def _tolerance(design: Design, chances: Mapping[str, float]) -> FormsJson:
    return {
        "exact": 1 - design.failure.probability(chances),
        "independent": 1 - independent_form(design.tree, chances)[design.tree.top],
    }


def _range(design: Design) -> Corners:
    return [1 - q for q in fuzzy_probability(design.tree, design.failure, step=1).corners[::-1]]


def _gates(designs: Mapping[str, Design], chances: Mapping[str, float]) -> list[GateJson]:
    rows: dict[str, GateJson] = {}
    for design in designs.values():
        for name, independent in independent_form(design.tree, chances).items():
            rows[name] = {
                "gate": name,
                "label": design.tree.labels.get(name),
                "independent": independent,
                "exact": design.functions[name].probability(chances),
            }
    return list(rows.values())


def _countermeasures(
    spec: EstimatorSpec,
    designs: Mapping[str, Design],
    in_service: str,
    chances: Mapping[str, float],
) -> list[CountermeasureJson]:
    rows: list[CountermeasureJson] = []
    for measure in spec.countermeasures:
        after = with_countermeasure(chances, measure.events, measure.removes, measure.reserve)
        rows.append(
            {
                "name": measure.name,
                "events": list(measure.events),
                "removes": None if measure.reserve else measure.removes,
                "reserve": measure.reserve,
                "gain": {name: gain(d.failure, chances, after) for name, d in designs.items()},
            }
        )
    return sorted(rows, key=lambda row: -row["gain"][in_service])

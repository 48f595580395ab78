"""The `estimator` study: a state estimator's fault tree, fed from its run log."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from outagebook.errors import InputError
from outagebook.strict import load_model
from outagebook.studies.diagrams import Function
from outagebook.studies.faulttree import runlog
from outagebook.studies.faulttree.analysis import fuzzy_probability, independent_form
from outagebook.studies.faulttree.estimator import gain, with_countermeasure
from outagebook.studies.faulttree.estimator_spec import EstimatorSpec
from outagebook.studies.faulttree.estimator_text import describe
from outagebook.studies.faulttree.outline import outline
from outagebook.studies.faulttree.spec import in_file, labels_of
from outagebook.studies.faulttree.study import compile_or_refuse, ranked_events
from outagebook.studies.faulttree.tree import FaultTree, make_tree, some_of
from outagebook.studies.fuzzy import Triangular
from outagebook.studies.outcome import Outcome, StudyContext

# A window with a smaller share of its expected runs than this gets a warning.
_FEW_RUNS = 0.9


@dataclass(frozen=True)
class _Design:
    tree: FaultTree
    functions: Mapping[str, Function]

    @property
    def failure(self) -> Function:
        return self.functions[self.tree.top]

    def tolerance(self, chances: Mapping[str, float]) -> dict[str, float]:
        return {
            "exact": 1 - self.failure.probability(chances),
            "independent": 1 - independent_form(self.tree, chances)[self.tree.top],
        }


def run(path: Path, context: StudyContext) -> Outcome:
    """Find each design's tolerance, the weakest components and the best countermeasures."""
    spec = load_model(path, EstimatorSpec, context.shown)
    warnings: list[str] = []
    whole, windows = _read_log(spec, context, warnings)
    latest = next((window for window in reversed(windows) if window.complete), whole)
    logged = latest.shares() if latest else {}
    events = {
        name: event.stated(spec.run_interval_s) or Triangular.of(logged[name])
        for name, event in spec.events.items()
    }
    chances = {name: number.mid for name, number in events.items()}
    with in_file(context.shown):
        designs = _designs(spec, events, warnings)
        cuts = {name: fuzzy_probability(d.tree, d.failure, step=1) for name, d in designs.items()}
    in_service = spec.in_service or list(designs)[-1]
    chosen = designs[in_service]

    def summary(window: runlog.Window) -> dict[str, Any]:
        then = chances | window.shares()
        return vars(window) | {"tolerance": {n: d.tolerance(then) for n, d in designs.items()}}

    data = {
        "in_service": in_service,
        "tolerance": {
            name: design.tolerance(chances) | {"range": [1 - q for q in cuts[name].corners[::-1]]}
            for name, design in designs.items()
        },
        "latest": summary(latest) if latest else None,
        "whole_log": summary(whole) if whole else None,
        "windows": [summary(window) for window in windows],
        "gates": _gates(designs, chances),
        "weakest": ranked_events(
            chosen.tree, chosen.failure, {n: chances[n] for n in chosen.tree.events}
        ),
        "countermeasures": _countermeasures(spec, designs, in_service, chances),
        "tree": outline(chosen.tree, chosen.functions, chances),
    }
    return describe(spec.title or "Fault tolerance of the state estimator", data, warnings)


def _designs(
    spec: EstimatorSpec, events: Mapping[str, Triangular], warnings: list[str]
) -> dict[str, _Design]:
    gates = {name: gate.gate() for name, gate in spec.gates.items()}
    labels = labels_of(spec.gates, spec.events)
    trees = {name: make_tree(gates, events, top, labels) for name, top in spec.designs.items()}
    used = {name for tree in trees.values() for name in (*tree.gates, *tree.events)}
    if unused := [name for name in (*gates, *events) if name not in used]:
        warnings.append(f"Defined, but part of no design: {some_of(unused)}.")
    return {name: _Design(tree, compile_or_refuse(tree)) for name, tree in trees.items()}


def _gates(designs: Mapping[str, _Design], chances: Mapping[str, float]) -> list[dict[str, Any]]:
    rows = {}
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
    designs: Mapping[str, _Design],
    in_service: str,
    chances: Mapping[str, float],
) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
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


def _read_log(
    spec: EstimatorSpec, context: StudyContext, warnings: list[str]
) -> tuple[runlog.Window | None, list[runlog.Window]]:
    """The whole log as one window, and the windows in which every event was recorded."""
    if (log := spec.log) is None:
        return None, []
    logged = {name: event for name, event in spec.events.items() if event.column is not None}
    columns = list(dict.fromkeys(str(event.column) for event in logged.values()))
    frame = context.read_log(
        context.locate(log.path), columns, timezone=log.timezone, day_first=log.day_first
    )
    if absent := [name for name in columns if name not in frame]:
        raise InputError(
            f"{log.path}: has no column {some_of(absent)}. Check the header against each "
            f"'column' in {context.shown}."
        )
    if empty := [name for name in columns if frame[name].isna().all()]:
        raise InputError(f"{log.path}: has no value under {some_of(empty)}. Add a row per run.")
    flags = frame[[]].copy()
    for name, event in logged.items():
        cells = frame[event.column]
        flags[name] = (cells > event.above).astype(float).where(cells.notna())
    if blanks := int(frame[columns].isna().to_numpy().sum()):
        warnings.append(f"Empty cells in the log count neither for nor against: {blanks:,}.")

    whole = runlog.pooled(flags)
    if "time" not in frame or frame["time"].isna().all():
        warnings.append("The log has no times, so all its runs are taken as one window.")
        return whole, []
    if timeless := int(frame["time"].isna().sum()):
        warnings.append(f"Runs with no time belong to no window: {timeless:,}.")
    if repeats := int(frame["time"].dropna().duplicated().sum()):
        warnings.append(f"Runs that repeat another's time are counted all the same: {repeats:,}.")
    found = runlog.windows(flags, frame["time"], log.timezone, spec.window_h, spec.run_interval_s)
    return whole, _usable(found, spec.window_h * 3600 / spec.run_interval_s, warnings)


def _usable(
    windows: list[runlog.Window], expected_runs: float, warnings: list[str]
) -> list[runlog.Window]:
    usable = [window for window in windows if all(window.recorded.values())]
    if len(usable) < len(windows):
        starts = some_of(str(w.start) for w in windows if not all(w.recorded.values()))
        warnings.append(f"Left out, as a column is empty throughout: the windows from {starts}.")
    complete = [window for window in usable if window.complete]
    if not complete:
        warnings.append("The log covers no whole window, so the result is that of all its runs.")
    if thin := [str(w.start) for w in complete if w.runs < _FEW_RUNS * expected_runs]:
        warnings.append(
            f"Well under the expected {expected_runs:.0f} runs are logged in the windows from "
            f"{some_of(thin)}. A run that is not logged does not count as a failure."
        )
    return usable

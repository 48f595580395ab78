"""Describe the result of a state-estimator study in sentences, warnings and tables."""

from collections.abc import Sequence

from outagebook.studies.estimator.inputs import RunLog
from outagebook.studies.estimator.result import Result
from outagebook.studies.faulttree.tree import some_of
from outagebook.studies.faulttree.wording import importance_table
from outagebook.studies.outcome import Cell, Table

_WINDOWS_SHOWN = 28
# A window with a smaller share of its expected runs than this gets a warning.
_FEW_RUNS = 0.9


def sentences(data: Result) -> list[str]:
    """Return the conclusions, most important first."""
    design, latest = data["in_service"], data["latest"]
    tolerance = data["tolerance"][design]
    when = "With the stated probabilities"
    if latest:
        period = (
            f"from {_format_time(latest['start'])} to {_format_time(latest['end'])}"
            if latest["start"]
            else "in the log"
        )
        when = f"Over the {latest['runs']:,} runs {period}"
    lines = [
        f"{when}, the {design} design has a fault tolerance (the chance that a run succeeds) of "
        f"{tolerance['exact']:.4f}.",
        "The independent form of Kolosok, Korkina and Tikhonov, which overlooks that branches "
        f"share events, gives {tolerance['independent']:.4f}.",
    ]
    if others := [f"{n} {t['exact']:.4f}" for n, t in data["tolerance"].items() if n != design]:
        lines.append(f"The other designs have: {', '.join(others)}.")
    if data["weakest"] and ((worst := data["weakest"][0])["fussell_vesely"] or 0) > 0:
        lines.append(
            f"The weakest component is '{worst['label'] or worst['event']}': without it there "
            f"would be {worst['fussell_vesely']:.0%} fewer failed runs."
        )
    if data["countermeasures"] and (best := data["countermeasures"][0])["gain"][design] > 0:
        lines.append(
            f"The countermeasure that gains most is '{best['name']}', which would raise the "
            f"tolerance to {tolerance['exact'] + best['gain'][design]:.4f}."
        )
    return lines


def warnings(log: RunLog | None, expected_runs: float, unused: Sequence[str]) -> list[str]:
    """Return the warnings that qualify the result. A full window has `expected_runs`."""
    found = _log_warnings(log, expected_runs) if log else []
    if unused:
        found.append(f"Defined, but part of no design: {some_of(unused)}.")
    return found


def _log_warnings(log: RunLog, expected_runs: float) -> list[str]:
    found = []
    if log.empty_cells:
        found.append(f"Empty cells in the log count neither for nor against: {log.empty_cells:,}.")
    if not log.windows:
        return [*found, "The log has no times, so all its runs are taken as one window."]
    if log.timeless_runs:
        found.append(f"Runs with no time belong to no window: {log.timeless_runs:,}.")
    if repeats := log.repeated_times:
        found.append(f"Runs that repeat another's time are counted all the same: {repeats:,}.")
    if starts := some_of(str(w.start) for w in log.windows if not all(w.recorded.values())):
        found.append(f"Left out, as a column is empty throughout: the windows from {starts}.")
    complete = [window for window in log.usable if window.complete]
    if not complete:
        found.append("The log covers no whole window, so the result is that of all its runs.")
    if thin := [str(w.start) for w in complete if w.runs < _FEW_RUNS * expected_runs]:
        found.append(
            f"Well under the expected {expected_runs:.0f} runs are logged in the windows from "
            f"{some_of(thin)}. A run that is not logged does not count as a failure."
        )
    return found


def figures(data: Result) -> dict[str, float]:
    """Return the headline numbers, by label."""
    return {f"Tolerance, {name}": found["exact"] for name, found in data["tolerance"].items()}


def tables(data: Result) -> list[Table]:
    """Return the tables of detail, cut to fit a page."""
    found = [
        _tolerance_table(data),
        importance_table(f"Weakest components, {data['in_service']} design", data["weakest"]),
        _countermeasure_table(data),
        _window_table(data),
        Table(
            "Failure probability of each block",
            ["Block", "Exact", "Independent form"],
            [[g["label"] or g["gate"], g["exact"], g["independent"]] for g in data["gates"]],
        ),
    ]
    return [table for table in found if table.rows]


def _tolerance_table(data: Result) -> Table:
    columns = ["Design", "Exact", "Independent form"]
    tolerances = data["tolerance"].items()
    rows: list[list[Cell]] = [[name, t["exact"], t["independent"]] for name, t in tolerances]
    if any(t["range"][0] != t["range"][2] for _, t in tolerances):
        columns += ["Exact, lowest", "Exact, highest"]
        rows = [[*row, *t["range"][::2]] for row, (_, t) in zip(rows, tolerances, strict=True)]
    if data["windows"] and data["whole_log"]:
        columns.append("Exact, whole log")
        whole = data["whole_log"]["tolerance"].values()
        rows = [[*row, t["exact"]] for row, t in zip(rows, whole, strict=True)]
    note = "The exact form counts once an event that defeats several branches at a stroke."
    return Table("Fault tolerance", columns, rows, note)


def _countermeasure_table(data: Result) -> Table:
    return Table(
        f"Countermeasures, ranked for the {data['in_service']} design",
        ["Countermeasure", "Assumed effect", *(f"Gain, {name}" for name in data["tolerance"])],
        [
            [
                row["name"],
                "an independent reserve" if row["reserve"] else f"removes {row['removes']:.0%}",
                *row["gain"].values(),
            ]
            for row in data["countermeasures"]
        ],
        "The gain is the rise in exact tolerance from that measure alone; gains do not add up.",
    )


def _window_table(data: Result) -> Table:
    count = len(data["windows"])
    return Table(
        "Exact tolerance over time",
        ["Window from", "Runs", "Whole window", *data["tolerance"]],
        [
            [
                _format_time(w["start"]),
                w["runs"],
                w["complete"],
                *(t["exact"] for t in w["tolerance"].values()),
            ]
            for w in data["windows"][-_WINDOWS_SHOWN:]
        ],
        f"The last {_WINDOWS_SHOWN} of {count:,} windows." if count > _WINDOWS_SHOWN else "",
    )


def _format_time(time: str | None) -> str:
    return (time or "").replace("T", " ")

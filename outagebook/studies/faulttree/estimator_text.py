"""An estimator study's result in sentences and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from outagebook.studies.faulttree.study import importance_table
from outagebook.studies.outcome import Outcome, Table

_WINDOWS_SHOWN = 28


def describe(title: str, data: Mapping[str, Any], warnings: Sequence[str]) -> Outcome:
    """The Outcome of the data that `estimator_study.run` gathers."""
    figures = {f"Tolerance, {name}": found["exact"] for name, found in data["tolerance"].items()}
    tables = [
        _tolerances(data),
        importance_table(f"Weakest components, {data['in_service']} design", data["weakest"]),
        _countermeasures(data),
        _windows(data),
        Table(
            "Failure probability of each block",
            ["Block", "Exact", "Independent form"],
            [[g["label"] or g["gate"], g["exact"], g["independent"]] for g in data["gates"]],
        ),
    ]
    filled = [table for table in tables if table.rows]
    return Outcome("estimator", title, _sentences(data), figures, filled, data, warnings)


def _sentences(data: Mapping[str, Any]) -> list[str]:
    design, latest = data["in_service"], data["latest"]
    tolerance = data["tolerance"][design]
    when = "With the stated probabilities"
    if latest:
        period = (
            f"from {_clock(latest['start'])} to {_clock(latest['end'])}"
            if latest["start"]
            else "in the log"
        )
        when = f"Over the {latest['runs']:,} runs {period}"
    sentences = [
        f"{when}, the {design} design has a fault tolerance (the chance that a run succeeds) of "
        f"{tolerance['exact']:.4f}.",
        "The independent form of Kolosok, Korkina and Tikhonov, which overlooks that branches "
        f"share events, gives {tolerance['independent']:.4f}.",
    ]
    if others := [f"{n} {t['exact']:.4f}" for n, t in data["tolerance"].items() if n != design]:
        sentences.append(f"The other designs have: {', '.join(others)}.")
    if data["weakest"] and ((worst := data["weakest"][0])["fussell_vesely"] or 0) > 0:
        sentences.append(
            f"The weakest component is '{worst['label'] or worst['event']}': without it there "
            f"would be {worst['fussell_vesely']:.0%} fewer failed runs."
        )
    if data["countermeasures"] and (best := data["countermeasures"][0])["gain"][design] > 0:
        sentences.append(
            f"The countermeasure that gains most is '{best['name']}', which would raise the "
            f"tolerance to {tolerance['exact'] + best['gain'][design]:.4f}."
        )
    return sentences


def _tolerances(data: Mapping[str, Any]) -> Table:
    columns = ["Design", "Exact", "Independent form"]
    rows = [[name, t["exact"], t["independent"]] for name, t in data["tolerance"].items()]
    if any(t["range"][0] != t["range"][2] for t in data["tolerance"].values()):
        columns += ["Exact, lowest", "Exact, highest"]
        rows = [row + data["tolerance"][row[0]]["range"][::2] for row in rows]
    if data["windows"]:
        columns.append("Exact, whole log")
        rows = [[*row, data["whole_log"]["tolerance"][row[0]]["exact"]] for row in rows]
    note = "The exact form counts once an event that defeats several branches at a stroke."
    return Table("Fault tolerance", columns, rows, note)


def _countermeasures(data: Mapping[str, Any]) -> Table:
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


def _windows(data: Mapping[str, Any]) -> Table:
    count = len(data["windows"])
    return Table(
        "Exact tolerance over time",
        ["Window from", "Runs", "Whole window", *data["tolerance"]],
        [
            [
                _clock(w["start"]),
                w["runs"],
                w["complete"],
                *(t["exact"] for t in w["tolerance"].values()),
            ]
            for w in data["windows"][-_WINDOWS_SHOWN:]
        ],
        f"The last {_WINDOWS_SHOWN} of {count:,} windows." if count > _WINDOWS_SHOWN else "",
    )


def _clock(time: str) -> str:
    return time.replace("T", " ")

"""A bridge between two sets of customer indices, as tables."""

from outagebook.indices.contributions import FIGURES
from outagebook.report.comparison import IndexBridge, IndexStep, Row
from outagebook.report.numbers import MISSING
from outagebook.studies.outcome import Table
from outagebook.wording import place, some

_NAMES = ["SAIFI", "SAIDI, min", "SAIFI without major events", "SAIDI without them, min"]
_ROWS_NAMED = 2


def _cells(figures: Row, names: list[str], sign: str = "") -> list[str]:
    """With the same decimals throughout, so that a reader can add them up."""
    return [MISSING if figures[name] is None else f"{figures[name]:{sign}z.6f}" for name in names]


def _shown(bridge: IndexBridge) -> list[str]:
    ends = (bridge["old"], bridge["new"])
    differ = any(end["saifi_without_med"] not in (None, end["saifi"]) for end in ends)
    return FIGURES if differ else FIGURES[:2]


def _where(row: Row) -> str:
    return place(str(row["file"]), str(row["sheet"] or ""), int(str(row["row"])))


def bridge_table(bridge: IndexBridge) -> Table:
    names = _shown(bridge)
    steps = [
        [
            *(step["text"], step["records"], *_cells(step["change"], names, "+")),
            some((str(row["id"]) for row in step["rows"][:_ROWS_NAMED]), _ROWS_NAMED),
        ]
        for step in bridge["steps"]
    ]
    first, last = (
        [end, None, *_cells(figures, names), ""]
        for end, figures in zip(bridge["ends"], (bridge["old"], bridge["new"]), strict=True)
    )
    columns = ["Step", "Records", *_NAMES[: len(names)], "The largest"]
    return Table(f"The customer indices of {bridge['of']}", columns, [first, *steps, last])  # type: ignore[list-item]


def step_table(bridge: IndexBridge, step: IndexStep) -> Table:
    names = _shown(bridge)
    rows = [
        [str(row["id"]), _where(row), str(row["start_local"]), *_cells(row, names, "+")]
        for row in step["rows"]
    ]
    more = step["records"] - len(rows)
    note = f"{more:,} more; --all shows them." if more else ""
    return Table(step["text"], ["Id", "Where", "Began", *_NAMES[: len(names)]], rows, note)

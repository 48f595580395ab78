"""Format a bridge, the step-by-step reconciliation of two sets of customer indices, as tables."""

from outagebook.indices.contributions import FIGURES
from outagebook.report.comparison import IndexBridge, IndexStep, Row
from outagebook.report.numbers import MISSING
from outagebook.studies.outcome import Table
from outagebook.wording import place, some

_INDEX_HEADERS = ["SAIFI", "SAIDI, min", "SAIFI without major events", "SAIDI without them, min"]
_MAX_IDS = 2


def _index_cells(figures: Row, names: list[str], sign: str = "") -> list[str]:
    """Format indices with a fixed number of decimals, so that a reader can add them up."""
    return [MISSING if figures[name] is None else f"{figures[name]:{sign}z.6f}" for name in names]


def _indices_shown(bridge: IndexBridge) -> list[str]:
    """Return the indices to show. Those without major events appear only where they differ."""
    ends = (bridge["old"], bridge["new"])
    differ = any(end["saifi_without_med"] not in (None, end["saifi"]) for end in ends)
    return FIGURES if differ else FIGURES[:2]


def _location(row: Row) -> str:
    return place(str(row["file"]), str(row["sheet"] or ""), int(str(row["row"])))


def bridge_table(bridge: IndexBridge) -> Table:
    """Return a table from the old indices to the new ones, with a row for each step."""
    names = _indices_shown(bridge)
    steps = [
        [
            *(step["text"], step["records"], *_index_cells(step["change"], names, "+")),
            some((str(row["id"]) for row in step["rows"][:_MAX_IDS]), _MAX_IDS),
        ]
        for step in bridge["steps"]
    ]
    first, last = (
        [end, None, *_index_cells(figures, names), ""]
        for end, figures in zip(bridge["ends"], (bridge["old"], bridge["new"]), strict=True)
    )
    columns = ["Step", "Records", *_INDEX_HEADERS[: len(names)], "The largest"]
    return Table(f"The customer indices of {bridge['of']}", columns, [first, *steps, last])  # type: ignore[list-item]


def step_table(bridge: IndexBridge, step: IndexStep) -> Table:
    """Return a table of the records behind one step, with the effect of each."""
    names = _indices_shown(bridge)
    rows = [
        [str(row["id"]), _location(row), str(row["start_local"]), *_index_cells(row, names, "+")]
        for row in step["rows"]
    ]
    more = step["records"] - len(rows)
    note = f"{more:,} more; --all shows them." if more else ""
    return Table(step["text"], ["Id", "Where", "Began", *_INDEX_HEADERS[: len(names)]], rows, note)

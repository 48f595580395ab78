"""The pictures of a fault tree: its sheets, and its events' importance."""

from collections import Counter
from collections.abc import Sequence

from outagebook.report.drawings.bars import MAX_BARS, bars
from outagebook.report.drawings.fault_tree_layout import lay_out, title_of
from outagebook.report.drawings.fault_tree_sheet import sheet_svg
from outagebook.report.style import Chart
from outagebook.studies.faulttree.result import ImportanceJson, Result, TreeJson


def draw(data: Result) -> list[Chart]:
    """The charts of a `fault_tree` study."""
    return [
        *tree_charts(data["tree"]),
        *importance_charts("Importance of the events", data["importance"]),
    ]


def tree_charts(tree: TreeJson) -> list[Chart]:
    """The top of the tree, then sheets for the likeliest gates that did not fit."""
    uses = Counter(name for gate in tree["gates"] for name in gate["inputs"])
    sheets = lay_out(tree)
    opened = sum(bool(box.columns) for sheet in sheets for part in sheet for box in part.all())
    gates = sum(bool(gate["inputs"]) for gate in tree["gates"])
    how = (
        "Causes stand below their effect, the likeliest first, each with its exact probability. "
        "Those on one stalk are all inputs of the gate above. A triangle's letter leads to the "
        "place where that gate is opened."
    )
    if opened < gates:
        how += f" Only {opened:,} of the {gates:,} gates are opened."
    return [
        Chart(
            "Fault tree" if sheet is sheets[0] else f"Fault tree, continued from {sheet[0].letter}",
            how,
            f"Fault tree under {', '.join(title_of(part.item) for part in sheet)}.",
            sheet_svg(sheet, uses),
        )
        for sheet in sheets
    ]


def importance_charts(title: str, events: Sequence[ImportanceJson]) -> list[Chart]:
    """Bars of Fussell-Vesely importance; no chart if no event raises the risk."""
    shown = [event for event in events[:MAX_BARS] if (event["fussell_vesely"] or 0) > 0]
    if not shown:
        return []
    names = [event["label"] or event["event"] for event in shown]
    shares = [event["fussell_vesely"] or 0 for event in shown]
    svg = bars(names, shares, "Fussell-Vesely importance", percent=True)
    how = "Each bar is the share of the risk that would go if that event never happened."
    return [Chart(title, how, f"Bar chart; the first is {names[0]}, at {shares[0]:.1%}.", svg)]

"""Bar charts and short labels, for the pictures of any kind of study."""

from collections.abc import Sequence

from matplotlib.ticker import PercentFormatter

from outagebook.report import style

MAX_BARS = 12


def bars(names: Sequence[str], values: Sequence[float], axis: str, percent: bool = False) -> str:
    """Horizontal bars from the top down, each with its value, as SVG."""
    with style.canvas(0.8 + 0.24 * len(names)) as figure:
        axes = figure.subplots()
        drawn = axes.barh(range(len(names)), values, color=style.BLUE)
        texts = [f"{100 * value:.3g}%" if percent else f"{value:.3g}" for value in values]
        axes.bar_label(drawn, texts, padding=3, fontsize=8)
        axes.set_yticks(range(len(names)), [clipped(name, 40) for name in names])
        axes.set(xlabel=axis, ylim=(len(names) - 0.4, -0.6), xmargin=0.12)
        if percent:
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        return style.to_svg(figure)


def clipped(text: str, length: int) -> str:
    """`text`, cut short with an ellipsis if it is longer than `length`."""
    return text if len(text) <= length else text[: length - 1] + "…"

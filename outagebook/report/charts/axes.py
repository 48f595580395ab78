"""Pieces that several charts share."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from outagebook.report.style import BLUE

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def shortened(label: object, most: int = 48) -> str:
    text = " ".join("".join(c if c.isprintable() else " " for c in str(label)).split())
    if len(text) <= most:
        return text
    # Long names often share their start, like the branches of a tree of causes: keep the end too.
    head = text[: most // 3].rsplit(" ", 1)[0]
    tail = text[len(head) + 1 - most :]
    cut = tail.find(" ")  # within a word, unless that word is most of the end
    return f"{head}…{tail[cut:] if 0 <= cut < len(tail) // 2 else tail}"


def whole_years(axes: "Axes") -> None:
    from matplotlib.ticker import MaxNLocator

    axes.xaxis.set_major_locator(
        MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    )
    axes.ticklabel_format(axis="x", useOffset=False, style="plain")


def draw_ranges(axes: "Axes", names: Iterable[str], ranges: pd.DataFrame, label: str = "") -> None:
    """A dot and its interval for each name, from the bottom up; the columns are low, dot, high."""
    low, middle, high = ranges.to_numpy(float).T
    at = range(len(ranges))
    axes.hlines(at, low, high, BLUE, lw=1.2)
    axes.plot(middle, at, "o", color=BLUE, label=label)
    axes.set_yticks(at, map(shortened, names))
    axes.set_ylim(-0.6, len(at) - 0.4)
    axes.grid(axis="x")

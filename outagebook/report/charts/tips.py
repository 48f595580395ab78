"""What a chart says when it is pointed at. Call these after `to_svg`, which fixes the layout."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from outagebook.report.style import Tip

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DOT_PT = 9


def _tip(axes: "Axes", corners: np.ndarray, text: str) -> Tip:
    left, bottom, right, top = (100 * corners / axes.figure.bbox.size).ravel()
    return Tip(text, left, bottom, right - left, top - bottom)


def column_tips(axes: "Axes", texts: Iterable[tuple[float, str]]) -> list[Tip]:
    """A strip from the bottom to the top of the axes, one unit wide, for each x."""
    place = axes.get_xaxis_transform()
    return [_tip(axes, place.transform([[x - 0.5, 0], [x + 0.5, 1]]), text) for x, text in texts]


def row_tips(axes: "Axes", texts: Iterable[str]) -> list[Tip]:
    """A strip across the axes for each row. The texts go from the bottom up, as the rows do."""
    place = axes.get_yaxis_transform()
    tips = [
        _tip(axes, place.transform([[0, y - 0.5], [1, y + 0.5]]), text)
        for y, text in enumerate(texts)
    ]
    return tips[::-1]


def dot_tips(axes: "Axes", dots: Iterable[tuple[float, float, str]]) -> list[Tip]:
    """A small square around each x and y that is in view."""
    half = _DOT_PT / 72 * axes.figure.dpi / 2
    centres = ((axes.transData.transform((x, y)), text) for x, y, text in dots)
    return [
        _tip(axes, np.array([centre - half, centre + half]), text)
        for centre, text in centres
        if axes.bbox.contains(*centre)
    ]

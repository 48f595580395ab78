"""What a chart's SVG puts where, measured from the outlines of the letters."""

import re
from itertools import combinations
from xml.etree import ElementTree

from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Bbox

_NUMBER = r"-?[\d.]+(?:e-?\d+)?"


def _all(chart, tag):
    return ElementTree.fromstring(chart.svg).findall(f".//{{*}}{tag}")


def texts(chart):
    return [node.text for node in _all(chart, "text")]


def _boxes(chart):
    for node in _all(chart, "text"):
        size = float(re.search(r"([\d.]+)px", node.get("style"))[1])
        x, y = map(float, re.findall(_NUMBER, node.get("transform"))[-2:])
        ink = Bbox.null()
        ink.update_from_data_xy(TextPath((0, 0), node.text, size).vertices[:-1])
        x -= ink.x1 / 2 if "anchor: middle" in node.get("style") else 0
        yield node.text, Bbox([[x + ink.x0, y - ink.y1], [x + ink.x1, y - ink.y0]])


def overlapping_texts(chart):
    """Pairs of texts that overlap, and texts that pass the edge."""
    boxes = list(_boxes(chart))
    page = Bbox.from_bounds(*map(float, ElementTree.fromstring(chart.svg).get("viewBox").split()))
    outside = [text for text, box in boxes if page.count_contains(box.corners()) < 4]
    return outside + [(a, b) for (a, one), (b, two) in combinations(boxes, 2) if one.overlaps(two)]


def crossed_texts(chart):
    """Texts that a wire runs through."""
    lines = [
        Path([(float(x), float(y)) for x, y in re.findall(f"({_NUMBER}) ({_NUMBER})", p.get("d"))])
        for p in _all(chart, "path")
        if "fill: none" in p.get("style", "")
    ]
    return [t for t, box in _boxes(chart) if any(p.intersects_bbox(box, False) for p in lines)]

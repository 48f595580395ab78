"""A single-line diagram of feeders with the nodes where the user has put them."""

import statistics
from collections.abc import Mapping

from outagebook.report.drawings.feeder_sketch import (
    DOWN,
    LEFT,
    RIGHT,
    UP,
    Label,
    Sketch,
    Sketcher,
    short,
    tie_name,
)
from outagebook.studies.feeders.result import NetworkJson

_LARGEST_PT = 1100.0


def at_positions(data: NetworkJson) -> Sketch:
    """The whole network, with its nodes where the table `positions` has them."""
    parts = Sketcher(data, data["sections"])
    places = _places(parts, {node: complex(*at) for node, at in data["positions"].items()})
    arriving = dict.fromkeys(parts.sources, DOWN)
    for row in data["sections"]:
        near, far = places[row["near"]], places[row["far"]]
        parts.add_section(row, near, far)
        arriving[row["far"]] = (far - near) / abs(far - near) if far != near else DOWN
    for node, at in places.items():
        taken = [-arriving[node], *(arriving[row["far"]] for row in parts.leaving[node])]
        sides = sorted((DOWN, RIGHT, LEFT, UP), key=lambda s: -min(abs(s - t) for t in taken))
        if node in parts.sources:
            parts.add_source(node, at)
            parts.sketch.busbars.append((at - 12, at + 12))
        elif not parts.loads[node]:
            parts.sketch.labels.append(Label(short(node), at, sides, "node"))
        if parts.loads[node]:
            parts.add_load(node, at, sides.pop(0))
        if len(taken) > 1:
            parts.sketch.dots.append(at)
        for tie in parts.ties[node]:
            if not all(end in places for end in tie["ends"]):
                parts.add_tie_stub(tie, node, at, sides[0])
            elif node == tie["ends"][0]:
                parts.add_tie(tie, [places[end] for end in tie["ends"]], tie_name(tie).strip())
    return parts.sketch


def _places(parts: Sketcher, given: Mapping[str, complex]) -> dict[str, complex]:
    """The positions, scaled to suit the symbols. A node without one goes on from its feeder."""
    known = [given[node] for node in parts.nodes if node in given] or [0j]
    links = [(row["near"], row["far"]) for rows in parts.leaving.values() for row in rows]
    lengths = [abs(given[a] - given[b]) for a, b in links if a in given and b in given]
    usual = statistics.median([length for length in lengths if length] or [1.0])
    extent = max(abs(at - known[0]) for at in known)
    scale = min(55 / usual, _LARGEST_PT / (extent or usual))
    places, heading = {}, {}
    for count, source in enumerate(parts.sources):
        places[source] = (
            (given[source] - known[0]) * scale if source in given else 150 * count + 60j
        )
        heading[source] = DOWN
    for node in parts.nodes:
        free = [heading[node] * turn for turn in (1, UP, DOWN, 0.7 + 0.7j, 0.7 - 0.7j)]
        leaving = sorted(parts.leaving[node], key=lambda row: row["far"] not in given)
        for far in (row["far"] for row in leaving):
            guess = places[node] + 40 * (free[0] if free else -heading[node])
            places[far] = (given[far] - known[0]) * scale if far in given else guess
            step = places[far] - places[node]
            heading[far] = step / abs(step) if step else DOWN
            free = [way for way in free if abs(way - heading[far]) > 0.4]
    return places

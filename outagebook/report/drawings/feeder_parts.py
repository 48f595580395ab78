"""Which sections of a network are drawn, and on which of its pictures."""

from collections import defaultdict
from collections.abc import Sequence

from outagebook.studies.feeders.result import NetworkJson, SectionJson

MOST_PICTURES = 3
MOST_FEEDERS = 4  # on one picture
MOST_SECTIONS = 110  # on one picture, unless the nodes have positions
_MOST_DEEP = 45  # sections in a row


def pictures(data: NetworkJson) -> list[list[SectionJson]]:
    """The sections of each picture. Of a large network, those of the worst feeders."""
    feeders = defaultdict(list)
    for row in data["sections"]:
        feeders[row["feeder"]].append(row)
    named = {load["feeder"] for load in data["loads"]} - set(data["sources"])
    if len(named) <= MOST_FEEDERS and len(data["sections"]) <= MOST_SECTIONS:
        return [_drawable(data["sections"], data)]

    found = _packed(list(feeders.values()))
    if len(found) > MOST_PICTURES:
        worst = sorted(feeders.values(), key=lambda rows: -sum(row["saidi_h"] for row in rows))
        found = _packed(worst)[:MOST_PICTURES]
    return [_drawable(rows, data) for rows in found]


def _packed(feeders: Sequence[Sequence[SectionJson]]) -> list[list[SectionJson]]:
    found: list[list[SectionJson]] = []
    count = 0
    for rows in feeders:
        if not found or count == MOST_FEEDERS or len(found[-1]) + len(rows) > MOST_SECTIONS:
            found.append([])
            count = 0
        found[-1] += rows
        count += 1
    return found


def _drawable(wanted: Sequence[SectionJson], data: NetworkJson) -> list[SectionJson]:
    """The sections with their paths from the source; if too many, those nearest the source."""
    feeding = {row["far"]: row for row in data["sections"]}
    depth: dict[str, int] = defaultdict(int)
    for row in data["sections"]:
        depth[row["far"]] = depth[row["near"]] + 1
    kept: set[str] = set()
    for row in wanted:
        node = row["far"]
        while node in feeding and node not in kept:
            kept.add(node)
            node = feeding[node]["near"]
    nearest = sorted((node for node in feeding if node in kept), key=depth.__getitem__)
    kept = {node for node in nearest[:MOST_SECTIONS] if depth[node] <= _MOST_DEEP}
    return [row for row in data["sections"] if row["far"] in kept]

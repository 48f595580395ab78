"""Lay out a scheme with straight wires, at the file's positions or by a force-directed method."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import networkx as nx
import numpy as np

from outagebook.report.drawings.scheme_geometry import (
    OVERHANG_PT,
    PAGE_PT,
    SYMBOL_PT,
    Branch,
    Layout,
    Wiring,
    direction,
)

Positions = dict[str, complex]
_MAX_ELEMENT_PT = 75.0  # the most that the shortest element needs
_LANE_PT = 26.0  # between parallel branches


def map_layout(wiring: Wiring, positions: Mapping[str, Sequence[float]]) -> Layout:
    """Lay out any scheme, using `positions` for the nodes that have one."""
    given = {node: complex(*positions[node]) for node in wiring.graph if node in positions}
    places = _complete_positions(wiring, given) if given else _automatic_positions(wiring)
    shortest = np.quantile(_lengths(wiring, places), 0.1)
    points = np.array(list(places.values()))
    extent = max(np.ptp(points.real), np.ptp(points.imag) / 1.3, shortest)
    scale = min((PAGE_PT - 110) / extent, _MAX_ELEMENT_PT / shortest)
    places = {node: complex((at - points[0]) * scale) for node, at in places.items()}
    layout = Layout(symbol_pt=float(np.clip(0.6 * shortest * scale, 6, SYMBOL_PT)))

    between: dict[tuple[str, ...], list[Branch]] = defaultdict(list)
    for branch in wiring.branches:
        ends = tuple(sorted(branch.ends))
        between[ends].append(branch if branch.ends == ends else branch.reversed())
    taps: dict[str, list[complex]] = defaultdict(list)
    ways: dict[str, list[complex]] = defaultdict(list)
    bars = set(given) & set(wiring.buses)
    for (first, second), branches in between.items():
        a, b = _taps(first, second, places, bars, wiring)
        way, lane_pt = direction(a, b), _LANE_PT * layout.symbol_pt / SYMBOL_PT
        others = [at for node, at in places.items() if node not in (first, second)]
        detour = len(branches) / 2 + 0.5 if _passes(a, b, others) else 0
        for number, branch in enumerate(branches):
            aside = (detour + number - (len(branches) - 1) / 2) * lane_pt * way * 1j
            bend = way * min(abs(aside), abs(b - a) / 5)
            wire = [a, a + aside + bend, b + aside - bend, b]
            layout.wires.append(wire)
            layout.add_elements(branch, wire[1], wire[2])
        for node, tap, outward in ((first, a, way), (second, b, -way)):
            taps[node].append(tap)
            ways[node].append(outward)

    for node, at in places.items():
        x = [tap.real for tap in (at, *taps[node])]
        overhang = OVERHANG_PT if node in bars else 0
        ends_x = min(x) - overhang, max(x) + overhang
        layout.junctions[node] = complex(ends_x[0], at.imag), complex(ends_x[1], at.imag)
        layout.dots += taps[node]
        layout.busbars += [node] if node in bars else []
        ways[node] += [-1, 1] if node in bars else []
    for kind, nodes, preferred in (("source", wiring.sources, 1j), ("load", wiring.loads, -1j)):
        for node in nodes:
            ways[node].append(_clearest_direction(ways[node], preferred))
            layout.add_terminal(kind, node, places[node], ways[node][-1])
    return layout


def _lengths(wiring: Wiring, places: Positions) -> list[float]:
    found = [abs(places[b.ends[0]] - places[b.ends[1]]) / len(b.rows) for b in wiring.branches]
    return [length for length in found if length > 1e-12] or [1.0]


def _taps(
    first: str, second: str, places: Positions, bars: set[str], wiring: Wiring
) -> tuple[complex, complex]:
    """Return a wire's ends. A busbar extends to meet it at a right angle if nothing is between."""
    a, b = places[first], places[second]
    for node in sorted({first, second} & bars, key=lambda n: (-wiring.graph.degree(n), n)):
        near, far = (a, b) if node == first else (b, a)
        tap = complex(far.real, near.imag)
        # The next busbar on this level may reach out as well, with a coupler between them.
        others = [at for name, at in places.items() if name != node]
        steep = abs(far.imag - near.imag) > SYMBOL_PT
        if (
            steep
            and not _passes(near, near + 3 * (tap - near), others)
            and not _passes(far, tap, others)
        ):
            return (tap, b) if node == first else (a, tap)
    return a, b


def _passes(a: complex, b: complex, points: Sequence[complex]) -> bool:
    """Whether a straight wire would run through one of the points."""
    turned = (np.array(points, dtype=complex) - a) / direction(a, b)
    return bool(((abs(turned.imag) < 4) & (turned.real > 0) & (turned.real <= abs(b - a))).any())


def _clearest_direction(taken: Sequence[complex], preferred: complex) -> complex:
    """Return the one of eight directions nearest to `preferred` that is clear of the wires."""
    options = [preferred * np.exp(0.25j * np.pi * turn) for turn in (0, 2, -2, 4, 1, -1, 3, -3)]
    return complex(max(options, key=lambda way: round(min(1, *(abs(way - t) for t in taken)), 3)))


def _complete_positions(wiring: Wiring, given: Positions) -> Positions:
    """Add the junctions that have no position, by a spring layout around those that have."""
    graph, places = nx.Graph(wiring.graph), dict(given)
    if len(places) == len(graph):
        return places
    apart = [
        min(filter(None, (abs(a - b) for b in given.values())), default=1) for a in given.values()
    ]
    step, origin = float(np.median(apart)), next(iter(given.values()))
    places = {node: (at - origin) / step for node, at in places.items()}
    for layer in nx.bfs_layers(graph, list(given)):
        for number, node in enumerate(sorted(set(layer) - set(places))):
            near = complex(np.mean([places[other] for other in graph[node] if other in places]))
            places[node] = near + (0.7j if node in wiring.sources else -0.7j) + 0.01 * number
    start = {node: (at.real, at.imag) for node, at in places.items()}
    found = nx.spring_layout(graph, 0.7, start, list(given), iterations=100, seed=0)
    return {node: complex(*found[node]) for node in graph}


def _automatic_positions(wiring: Wiring) -> Positions:
    """Position the junctions so that distances on the page follow those in the network."""
    graph = nx.Graph()
    graph.add_weighted_edges_from((*b.ends, len(b.rows) ** 0.7) for b in wiring.branches)
    steps = dict(nx.all_pairs_dijkstra_path_length(graph))
    apart = max(max(row.values()) for row in steps.values()) + 1
    steps = {a: {b: steps[a].get(b, apart) for b in graph} for a in graph}
    # Classical scaling gives an unfolded first guess; the turn only breaks its ties.
    squares = np.array([[steps[a][b] ** 2 for b in graph] for a in graph], dtype=float)
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    guess = vectors[:, [-1, -2]] * np.sqrt(np.abs(values[[-1, -2]]))
    first = {n: guess[i] + 0.1 * np.array([np.cos(i), np.sin(i)]) for i, n in enumerate(graph)}
    found = nx.kamada_kawai_layout(graph, dist=steps, pos=first)
    return {node: complex(*found[node]) for node in graph}

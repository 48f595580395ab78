"""Where a scheme's nodes stand on the page."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

Places = dict[str, np.ndarray]


def in_layers(graph: nx.Graph, sources: Sequence[str]) -> Places:
    """Columns by distance from the sources, each node near the mean height of its feeders."""
    places: Places = {}
    starts, column = [node for node in sources if node in graph], 0
    while starts := starts or [node for node in graph if node not in places][:1]:
        for layer in nx.bfs_layers(graph, starts):
            height = {
                node: np.mean([places[n][1] for n in graph[node] if n in places] or [0])
                for node in graph
                if node in layer
            }
            ordered = sorted(height, key=lambda node: -height[node])
            rows = np.minimum.accumulate([height[n] + k for k, n in enumerate(ordered)])
            rows -= np.arange(len(ordered))  # at least 1 apart
            rows += np.mean(list(height.values())) - rows.mean()
            places |= {n: np.array([column, y]) for n, y in zip(ordered, rows, strict=True)}
            column += 1
        starts = []
    return places


def spread_out(graph: nx.Graph, start: Places) -> Places:
    """Distances on the page follow those in the network, which unfolds a mesh."""
    steps = dict(nx.all_pairs_shortest_path_length(graph))
    apart = max(max(row.values()) for row in steps.values()) + 1
    steps = {a: {b: steps[a].get(b, apart) for b in graph} for a in graph}
    # Classical scaling gives an unfolded first guess; the layers only break its ties.
    squares = np.array([[steps[a][b] ** 2 for b in graph] for a in graph], dtype=float)
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    guess = vectors[:, [-1, -2]] * np.sqrt(np.abs(values[[-1, -2]]))
    first = {node: guess[n] + 0.02 * start[node] for n, node in enumerate(graph)}
    return nx.kamada_kawai_layout(graph, dist=steps, pos=first)


def passes_a_node(a: np.ndarray, b: np.ndarray, places: Places) -> bool:
    points = np.array(list(places.values()))
    to_a, to_b = np.linalg.norm(points - a, axis=1), np.linalg.norm(points - b, axis=1)
    return bool(((to_a + to_b < 1.001 * np.linalg.norm(b - a)) & (to_a * to_b > 0)).any())

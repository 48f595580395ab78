"""The level of each junction of a single-line diagram, from the sources down."""

from collections.abc import Sequence

import networkx as nx

from outagebook.report.drawings.scheme_branches import Wiring

Level = tuple[int, ...]  # steps from a source, then the depth within a switchyard


def switchyards(wiring: Wiring) -> list[nx.MultiGraph]:
    """The groups of junctions that are joined by switches alone, feeders' switches apart."""
    fed = nx.MultiGraph(wiring.graph)
    fed.add_edges_from(((), source) for source in wiring.sources)
    radial = {frozenset(ends) for ends in nx.bridges(fed)}
    inner = nx.MultiGraph()
    inner.add_nodes_from(wiring.graph)
    for branch in wiring.branches:
        ends = frozenset(branch.ends)
        both_feed = all(wiring.graph.degree(node) > 2 for node in ends)
        is_feeder = ends in radial and not (both_feed and ends <= set(wiring.buses))
        if branch.only_switches and ends.isdisjoint(wiring.sources) and not is_feeder:
            inner.add_edge(*branch.ends, branch)
    # Built afresh, since a subgraph's order changes from run to run.
    return [
        _part(inner, [node for node in inner if node in nodes])
        for nodes in nx.connected_components(inner)
    ]


def is_ring(yard: nx.MultiGraph) -> bool:
    return len(yard) > 3 and all(degree == 2 for _, degree in yard.degree)


def levels(wiring: Wiring, yards: Sequence[nx.MultiGraph]) -> dict[str, Level]:
    home = {node: number for number, yard in enumerate(yards) for node in yard}
    between = nx.Graph([home[node] for node in branch.ends] for branch in wiring.branches)
    steps: dict[int, int] = {}
    starts = [home[source] for source in wiring.sources]
    while starts := starts or [yard for yard in between if yard not in steps][:1]:
        for step, layer in enumerate(nx.bfs_layers(between, starts)):
            steps |= dict.fromkeys(layer, step)
        starts = []
    found: dict[str, Level] = {}
    for number, yard in enumerate(yards):
        fed = [n for n in yard if any(steps[home[m]] < steps[number] for m in wiring.graph[n])]
        found |= {node: (steps[number], d) for node, d in _depths(yard, fed, wiring).items()}
    return found


def _part(graph: nx.MultiGraph, nodes: Sequence[str]) -> nx.MultiGraph:
    part = nx.MultiGraph()
    part.add_nodes_from(nodes)
    part.add_edges_from(graph.edges(nodes, keys=True))
    return part


def _depths(yard: nx.MultiGraph, fed: Sequence[str], wiring: Wiring) -> dict[str, int]:
    """Sections of one bus stand in a row, a ring in two, and bays hang between two buses."""
    if nx.is_tree(yard) and max(degree for _, degree in yard.degree) <= 2:
        return dict.fromkeys(yard, 0)
    mains = [node for node in yard if node in wiring.buses]
    if len(mains) != 2:
        mains = [node for node, degree in yard.degree if degree > 2]
    if len(mains) == 2:
        top, bottom = sorted(mains, key=lambda node: node not in fed)
        depths = nx.shortest_path_length(nx.restricted_view(yard, [bottom], []), top)
        depths[bottom] = max(depths.values()) + 1
        return {node: depths.get(node, depths[bottom] + 1) for node in yard}
    first = [*fed, *yard][0]
    if is_ring(yard):
        around = list(nx.dfs_preorder_nodes(yard, first))
        return {node: int(at >= len(around) / 2) for at, node in enumerate(around)}
    return dict(nx.shortest_path_length(yard, [*mains, first][0]))

"""Compute a load's exact unavailability, frequency and importances with a decision diagram."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from outagebook.studies.decision_diagrams import Diagram, Function, Graph, TooLarge
from outagebook.studies.fuzzy import AlphaCuts, Floats
from outagebook.studies.scheme.cut_set_search import Search, Structure, try_all_orders
from outagebook.studies.scheme.flow_network import SUPPLY, FlowNetwork, bits

MAX_BLOCKS = 400
MAX_WIDTH = 9
MAX_NODES_BUILT = 400_000  # for one network, the intermediate results included
MAX_NODES_KEPT = 100_000  # for all the loads together


@dataclass(frozen=True)
class Exact:
    """One load's results without the approximations of the sums.

    Attributes
    ----------
    unavailability : true cuts if the load is `monotone`, otherwise cuts that enclose them.
    failures_per_year : at the most likely values; NaN where a rate is unknown.
    birnbaum : by component, the derivative of the unavailability by the component's own.
    monotone : False if some failure brings the load back, by shedding a load ahead of it.
    """

    unavailability: AlphaCuts
    failures_per_year: float
    birnbaum: Floats
    monotone: bool


def solve_exactly(
    structure: Structure, alpha: Floats, unavailability: Floats, rate_per_year: Floats
) -> list[Exact] | None:
    """The exact results by load, or None where the scheme is too large for them."""
    graphs: list[tuple[FlowNetwork, Graph]] = []
    for search in structure.searches:
        if len(search.network.blocks) > MAX_BLOCKS:
            return None
        try:
            losses = _shedding(search) if search.network.limited else [_isolation(search.network)]
        except TooLarge:
            return None
        graphs += [(search.network, loss.graph()) for loss in losses]
        if sum(len(graph.nodes) for _, graph in graphs) > MAX_NODES_KEPT:
            return None
    return [_evaluate(*pair, alpha, unavailability, rate_per_year) for pair in graphs]


def _variable_order(network: FlowNetwork) -> tuple[list[int], list[int]]:
    """Order the blocks and vertices from the load outward, which keeps neighbours adjacent."""
    vertices = [network.targets[0][0]]
    seen, masks = {SUPPLY, *vertices}, []
    for vertex in vertices:
        for arc, tail in network.arcs_into[vertex]:
            masks.append(network.mask[arc])
            if tail not in seen:
                seen.add(tail)
                vertices.append(tail)
    blocks = [block for mask in [*masks, *network.mask] for block in bits(mask)]
    return list(dict.fromkeys(blocks)), vertices


def _diagram(network: FlowNetwork) -> Diagram:
    return Diagram([str(block) for block in _variable_order(network)[0]], MAX_NODES_BUILT)


def _isolation(network: FlowNetwork) -> Function:
    """Build the diagram of the load having no path, by eliminating vertices, farthest first."""
    diagram, (load, *others) = _diagram(network), _variable_order(network)[1]
    if _width(network, others) > MAX_WIDTH:  # spares seconds of work on a hopeless mesh
        raise TooLarge("the mesh is too wide")
    # cut[head][tail]: when nothing gets from tail to head through the vertices eliminated so far.
    cut: dict[int, dict[int, Function]] = {vertex: {} for vertex in (load, *others)}

    def add_way(tail: int, head: int, lost_with: list[Function]) -> None:
        if tail not in (head, load):
            earlier = [cut[head][tail]] if tail in cut[head] else []
            cut[head][tail] = diagram.all_of([*earlier, diagram.any_of(lost_with)])

    for head in cut:
        for arc, tail in network.arcs_into[head]:
            if network.capacity_w[arc]:
                add_way(tail, head, _variables(diagram, network.mask[arc]))
    for vertex in reversed(others):
        ways_in = cut.pop(vertex)
        for head in cut:
            if way_out := cut[head].pop(vertex, None):
                for tail, way_in in ways_in.items():
                    add_way(tail, head, [way_in, way_out])
    return cut[load].get(SUPPLY) or diagram.constant(True)


def _width(network: FlowNetwork, vertices: list[int]) -> int:
    """Return the most neighbours that any vertex has when it is eliminated."""
    around = [{tail for _, tail in arcs} for arcs in network.arcs_into]
    width = 0
    for vertex in reversed(vertices):
        width = max(width, len(around[vertex]))
        for other in around[vertex]:
            around[other] = (around[other] | around[vertex]) - {vertex, other}
    return width


def _shedding(search: Search) -> list[Function]:
    """Build the diagram of each load being shed, from the states of a complete search."""
    network = search.network
    if search.frontier:
        complete = try_all_orders([network])
        if complete is None:
            raise TooLarge("the states are too many to list")
        search = complete.searches[0]
    diagram = _diagram(network)
    works = [diagram.negate(diagram.variable(str(b))) for b in range(len(network.blocks))]
    by_outcome: dict[int, list[Function]] = {}
    for state in search.states:
        if state.shed:
            in_service = [works[block] for block in bits(state.working | state.free)]
            term = diagram.all_of([*_variables(diagram, state.failed), *in_service])
            by_outcome.setdefault(state.shed, []).append(term)
    outcomes = {shed: diagram.any_of(terms) for shed, terms in by_outcome.items()}
    return [
        diagram.any_of(when for shed, when in outcomes.items() if shed >> load & 1)
        for load in range(len(network.loads))
    ]


def _variables(diagram: Diagram, mask: int) -> list[Function]:
    return [diagram.variable(str(block)) for block in bits(mask)]


def _evaluate(
    network: FlowNetwork, graph: Graph, alpha: Floats, unavailability: Floats, rate_per_year: Floats
) -> Exact:
    levels, peak = len(alpha), len(alpha) - 1
    nodes = [(int(name), works, failed) for name, works, failed in graph.nodes]
    block_q = np.zeros((len(network.blocks), 2 * levels))
    for block, in_series in enumerate(network.blocks):
        for member in in_series:
            block_q[block] += unavailability[member] * (1 - block_q[block])

    # Where a failure helps, the lower end of the result needs the upper end of that block.
    other_end = np.roll(block_q, levels, axis=1)
    chance = [np.zeros(2 * levels), np.ones(2 * levels)]
    for block, works, failed in nodes:
        increase = chance[failed] - chance[works]
        q = np.where(increase >= 0, block_q[block], other_end[block])
        chance.append(chance[works] + q * increase)

    q_mid = block_q[:, peak].tolist()
    mid = [float(values[peak]) for values in chance]
    only_first = _only_first(network, nodes, q_mid)
    reach = [0.0] * len(mid)
    reach[graph.root] = 1.0
    slope, decisive = np.zeros(len(q_mid)), np.zeros(len(q_mid))
    monotone = True
    for node in range(len(mid) - 1, 1, -1):
        block, works, failed = nodes[node - 2]
        reach[works] += reach[node] * (1 - q_mid[block])
        reach[failed] += reach[node] * q_mid[block]
        relief = only_first(works, failed) if len(network.loads) > 1 else 0.0
        monotone &= relief == 0
        slope[block] += reach[node] * (mid[failed] - mid[works])
        # Where a failure brings the load back, the repair interrupts it again.
        decisive[block] += reach[node] * (mid[failed] - mid[works] + 2 * relief)

    birnbaum, frequency = np.zeros(len(unavailability)), 0.0
    for block in sorted({block for block, _, _ in nodes}):
        members = list(network.blocks[block])
        up = 1 - unavailability[members, peak]
        rest_up = np.array([np.delete(up, position).prod() for position in range(len(up))])
        birnbaum[members] = slope[block] * rest_up
        frequency += decisive[block] * (rate_per_year[members, peak] @ rest_up)
    cuts = AlphaCuts.from_ends(alpha, chance[graph.root])
    return Exact(cuts, float(frequency), birnbaum, monotone)


def _only_first(
    network: FlowNetwork, nodes: list[tuple[int, int, int]], q: list[float]
) -> Callable[[int, int], float]:
    """Return a function for the probability that one diagram node is true and another false."""
    depth_of = {block: depth for depth, block in enumerate(_variable_order(network)[0])}
    depth = [len(q), len(q), *(depth_of[block] for block, _, _ in nodes)]

    @cache
    def chance(first: int, second: int) -> float:
        if first == 0 or second in (1, first):
            return 0.0
        if (first, second) == (1, 0):
            return 1.0
        top = min(first, second, key=depth.__getitem__)
        a, b = (nodes[n - 2][1:] if depth[n] == depth[top] else (n, n) for n in (first, second))
        failed = q[nodes[top - 2][0]]
        return (1 - failed) * chance(a[0], b[0]) + failed * chance(a[1], b[1])

    return chance

"""Validate a feeder network: loops, unsupplied loads, unknown names and impossible numbers."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence

from outagebook.errors import did_you_mean
from outagebook.studies.feeders.network import SWITCH_KINDS, Network, Section, Switch, Tie, Tree
from outagebook.wording import count, first_few, some

MAX_VALUE = 1e15  # no sum of products of such numbers overflows


def problems(network: Network, tree: Tree) -> list[str]:
    """Return a message for each error in the network, up to a limit for each kind of error."""
    nodes = {node for section in network.sections for node in (section.start, section.end)}
    nodes |= {source.node for source in network.sources}
    kinds = [
        _duplicate_names(network.sections),
        _duplicate_names([*network.switches, *network.ties]),
        _loops(network, tree),
        _unsupplied(network, tree, nodes),
        _misplaced_switches(network),
        _misplaced_ties(network, nodes),
        _wrong_numbers(network),
    ]
    return [line for kind in kinds for line in first_few(kind)]


def unknown_name(place: str, what: str, name: str, known: Collection[str]) -> str:
    """Return the message for an unknown name, with a suggestion."""
    return f"{place}: there is no {what} '{name}'.{did_you_mean(name, known) or ' Check the name.'}"


def out_of_range(place: str, **amounts: float | None) -> Iterator[str]:
    """Yield a message for each amount that is negative or absurdly large."""
    for name, amount in amounts.items():
        if amount is not None and (amount < 0 or amount > MAX_VALUE):
            yield f"{place}: {name} is {amount:g}, which cannot be. Mend the number."


def _duplicate_names(items: Iterable[Section | Switch | Tie]) -> Iterator[str]:
    first: dict[str, str] = {}
    for item in items:
        if item.name in first:
            yield f"{item.place}: '{item.name}' is also the name in {first[item.name]}. Rename one."
        elif item.name:
            first[item.name] = item.place


def _loops(network: Network, tree: Tree) -> Iterator[str]:
    names = {point: name for name, point in tree.sections.items()}
    for section, node in tree.loops:
        one, other = tree.path(tree.sections[section.name]), tree.path(tree.nodes[node])
        shared = set(one) & set(other)
        ring = [names[p] for p in [*one[::-1], *other] if p in names and p not in shared]
        first, second = tree.names[one[-1]], tree.names[other[-1]]
        loop = "a loop" if shared else f"a loop between the sources '{first}' and '{second}'"
        yield (
            f"{section.place}: {section.name} closes {loop} with the ties open ({some(ring, 12)}). "
            "Make its open point a tie, or mend a node's name."
        )


def _unsupplied(network: Network, tree: Tree, nodes: Collection[str]) -> Iterator[str]:
    cut_off = [load for load in network.loads if load.node and load.node not in tree.nodes]
    if cut_off:
        yield from _unconnected_sources(network)
    for load in cut_off:
        if load.node in nodes:
            advice = " Check the from and to of the sections that should feed it."
        else:
            advice = f" No section ends there.{did_you_mean(load.node, nodes)}"
        yield f"{load.place}: the load at '{load.node}' is not supplied with the ties open.{advice}"


def _unconnected_sources(network: Network) -> Iterator[str]:
    links: Sequence[Section | Tie] = [*network.sections, *network.ties]
    ends = {node for link in links for node in (link.start, link.end)}
    for source in network.sources:
        if source.node not in ends:
            hint = did_you_mean(source.node, ends)
            yield f"{source.place}: no section or tie ends at the source '{source.node}'.{hint}"


def _misplaced_switches(network: Network) -> Iterator[str]:
    ends: dict[str, list[str]] = {}
    for section in network.sections:
        ends.setdefault(section.name, []).extend((section.start, section.end))
    for switch in network.switches:
        place = f"{switch.place} ({switch.name})"
        if switch.kind and switch.kind not in SWITCH_KINDS:
            yield (
                f"{place}: '{switch.kind}' is not a kind of switch."
                f"{did_you_mean(switch.kind, SWITCH_KINDS)} Kinds: {', '.join(SWITCH_KINDS)}."
            )
        if switch.section and switch.section not in ends:
            yield unknown_name(place, "section", switch.section, ends)
        elif switch.section and switch.at_node not in ("", *ends[switch.section]):
            start, end, *_ = ends[switch.section]
            yield (
                f"{place}: '{switch.at_node}' is not an end of {switch.section}. Write '{start}' "
                f"or '{end}' under at_node."
            )


def _misplaced_ties(network: Network, nodes: Collection[str]) -> Iterator[str]:
    for tie in network.ties:
        place = f"{tie.place} ({tie.name})"
        for node in (tie.start, tie.end):
            if node and node not in nodes:
                yield unknown_name(place, "node", node, nodes)
        if tie.start == tie.end != "":
            yield f"{place}: runs from '{tie.start}' to itself. Mend from or to."


def _wrong_numbers(network: Network) -> Iterator[str]:
    for section in network.sections:
        yield from out_of_range(f"{section.place} ({section.name})", length_km=section.length_km)
    for tie in network.ties:
        yield from out_of_range(f"{tie.place} ({tie.name})", switching_h=tie.switching_h)
    has_power = any(load.average_mw is not None for load in network.loads)
    for load in network.loads:
        place = f"{load.place} ({load.node})"
        yield from out_of_range(
            place, customers=load.customers, average_mw=load.average_mw, peak_mw=load.peak_mw
        )
        if load.customers is None:
            yield f"{place}: lacks customers. Give their number, or 0."
        if load.average_mw is None and has_power:
            yield f"{place}: lacks average_mw, which other loads have. Give it, or 0."
    if network.loads and all(load.customers == 0 for load in network.loads):
        yield f"{network.loads[0].place}: no load has customers, so there are no indices. Add them."
    for at in network.positions:
        if at.x is None or at.y is None or math.hypot(at.x, at.y) > MAX_VALUE:
            yield f"{at.place} ({at.node}): needs a number under both x and y."


def network_warnings(network: Network, tree: Tree) -> list[str]:
    """Warn of what is allowed but is often a mistake, such as sections that no source reaches."""
    warnings = list(_unconnected_sources(network))
    dead = [section.name for section in network.sections if section.name not in tree.sections]
    dead += [t.name for t in network.ties if t.start not in tree.nodes or t.end not in tree.nodes]
    if dead:
        warnings.append(f"With the ties open no source reaches {some(dead)}: left out.")
    seen, twice = set(), []
    for load in network.loads:
        if (load.node, load.customer_type) in seen:
            twice.append(load.node)
        seen.add((load.node, load.customer_type))
    if twice:
        warnings.append(f"The loads list {some(twice)} more than once. Every row counts.")
    if above := [x.node for x in network.loads if 0 < (x.peak_mw or 0) < (x.average_mw or 0)]:
        warnings.append(
            f"average_mw is above peak_mw at {some(above)}. Energy uses the average: check that "
            "the columns are not swapped."
        )
    if stray := [at.node for at in network.positions if at.node not in tree.nodes]:
        warnings.append(
            f"{count(len(stray), 'position')} of no node, with no effect: {some(stray)}."
        )
    return first_few(warnings)

"""From a study's offers to sites: places where at most one thing can be bought."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from outagebook.errors import InputError
from outagebook.studies.feeders.checks import unknown
from outagebook.studies.feeders.indices import Model
from outagebook.studies.feeders.network import BREAKER, DISCONNECTOR, FUSE, JOINT, Switch, Tie
from outagebook.studies.feeders.spec import Offer
from outagebook.studies.feeders.tree import NONE, totals_below


class Purchase(NamedTuple):
    """`part` is added to the network. Remote control of a device is a remote twin beside it."""

    what: str
    part: Switch | Tie
    cost: float


Site = Sequence[Purchase]


def sites_of(model: Model, offers: Sequence[Offer]) -> tuple[list[Site], list[str]]:
    """The sites, and warnings. An offer for one place comes before the same for any place.

    Raises
    ------
    InputError
        With a line for each offer that names what the network lacks.
    """
    places = [f"place.offers[{number}]" for number in range(1, len(offers) + 1)]
    if problems := [
        line for p, o in zip(places, offers, strict=True) for line in _wrong(model, p, o)
    ]:
        raise InputError("\n".join(problems))

    links: list[Tie | Offer] = [*model.network.ties, *offers]
    tied = {node for link in links for node in (link.start, link.end) if node}
    new: dict[str, Purchase] = {}
    suited = set()
    for offer in sorted(offers, key=lambda offer: (not offer.section, offer.cost)):
        for part in _new_parts(model, offer, tied):
            new.setdefault(part.name, Purchase(part.name, part, offer.cost))
            suited.add(offer)
    purchases = list(new.values())
    remote = [offer for offer in offers if offer.kind == "remote"]
    costs = {offer.switch: offer.cost for offer in sorted(remote, key=lambda o: -o.cost)}
    for part in [*model.network.switches, *model.network.ties, *(p.part for p in new.values())]:
        name = part.name if part.name in costs else None
        if name in costs and not part.remote and not _is_fuse(part):
            suited |= {offer for offer in remote if offer.switch == name}
            what, cost = f"remote control of {part.name}", costs[name]
            if part.name in new:
                what, cost = f"remote-controlled {part.name}", cost + new[part.name].cost
            purchases.append(Purchase(what, part._replace(remote=True), cost))

    sites: dict[object, list[Purchase]] = defaultdict(list)
    for purchase in purchases:
        part = purchase.part
        sites[model.tree.point_below(part) if isinstance(part, Switch) else part.name].append(
            purchase
        )
    idle = [p for p, offer in zip(places, offers, strict=True) if offer not in suited]
    return list(sites.values()), [f"{p} has no effect: no place suits it." for p in idle]


def _is_fuse(part: Switch | Tie) -> bool:
    return isinstance(part, Switch) and part.kind == FUSE


def _wrong(model: Model, place: str, offer: Offer) -> Iterator[str]:
    tree, network = model.tree, model.network
    for node in filter(None, (offer.start, offer.end)):
        if node not in tree.nodes:
            yield unknown(place, "node", node, tree.nodes)
    if offer.start and offer.start == offer.end:
        yield f"{place}: runs from '{offer.start}' to itself. Mend from or to."
    if offer.section and offer.section not in tree.sections:
        yield unknown(place, "section", offer.section, tree.sections)
    elif offer.section and offer.at_node not in (None, *tree.ends(offer.section)):
        ends = "' or '".join(tree.ends(offer.section))
        yield f"{place}: '{offer.at_node}' is not an end of {offer.section}. Write '{ends}'."
    if offer.switch:
        names = [switch.name for switch in network.switches] + [tie.name for tie in network.ties]
        if offer.switch not in names:
            yield unknown(place, "switch or tie", offer.switch, names)


def _new_parts(model: Model, offer: Offer, tied: Collection[str]) -> list[Switch | Tie]:
    if offer.start and offer.end:
        name = f"tie from {offer.start} to {offer.end} ({offer.switching_h:g} h)"
        return [Tie(name, offer.start, offer.end, offer.switching_h)]
    if offer.section:
        ends = [(offer.section, offer.at_node or model.tree.ends(offer.section)[0])]
    else:
        ends = [] if offer.kind == "remote" else list(_suitable_ends(model, offer.kind, tied))
    return [Switch(f"{offer.kind} on {s} at {node}", offer.kind, s, node) for s, node in ends]


def _suitable_ends(model: Model, kind: str, tied: Collection[str]) -> Iterator[tuple[str, str]]:
    """Free ends of sections: a fuse suits the head of a lateral, a breaker the source end of a
    main section, and a disconnector those and the main section's far end.

    A main section leaves a source, or leads to a `tied` node or to several loads. A lateral
    leaves a fork and leads to no tie; it has one load, or fewer than go another way.
    """
    tree, network = model.tree, model.network
    taken = {tree.point_below(switch) for switch in network.switches}
    ties = totals_below(tree.parent, ((tree.nodes[node], 1) for node in tied))
    loaded = {tree.nodes[load.node] for load in network.loads}
    loads = totals_below(tree.parent, ((point, 1) for point in loaded))
    branches = Counter(tree.parent)
    for section in network.sections:
        if section.type == JOINT:
            continue
        point = tree.sections[section.name]
        above, (near, far) = tree.parent[point], tree.ends(section.name)
        must_carry = ties[point] > 0 or tree.parent[above] == NONE
        is_main = must_carry or loads[point] > 1
        is_fork = branches[above] > 1 or above in loaded or near in tied
        is_minor = loads[point] <= 1 or ties[above] > 0 or 2 * loads[point] < loads[above]
        is_lateral = is_fork and is_minor and not must_carry
        suits = {FUSE: is_lateral, BREAKER: is_main, DISCONNECTOR: is_main or is_lateral}
        if suits[kind] and point not in taken:
            yield section.name, near
        if is_main and kind == DISCONNECTOR and point + 1 not in taken:
            yield section.name, far

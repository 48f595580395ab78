"""The parts of a radially operated network. A `place` says where a part was read, for messages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from outagebook.studies.fuzzy import Triangular

BREAKER, FUSE, DISCONNECTOR = SWITCH_KINDS = ("breaker", "fuse", "disconnector")
# What else a switch's kind may be called. Faults are permanent, so a recloser is a breaker.
KIND_WORDS = {
    **dict.fromkeys([BREAKER, "cb", "circuit breaker", "recloser"], BREAKER),
    FUSE: FUSE,
    **dict.fromkeys([DISCONNECTOR, "disconnect", "disconnect switch", "isolator"], DISCONNECTOR),
    **dict.fromkeys(["load break switch", "ds", "ls", "lbs"], DISCONNECTOR),
}
JOINT = "(joint)"  # the type of a section that only joins two nodes, and never fails
LOW, MID, HIGH = range(3)  # the corners of fuzzy data


def switch_kind(text: str) -> str:
    """One of `SWITCH_KINDS`, or the text itself if it means none of them."""
    return KIND_WORDS.get(" ".join(re.split(r"[-_\s]+", text.casefold())), text)


class Section(NamedTuple):
    """A line or a transformer. Either end may be the one towards the source."""

    name: str
    start: str
    end: str
    type: str
    length_km: float | None = None
    place: str = ""


class Switch(NamedTuple):
    """A closed device between a section and the node at one of its ends."""

    name: str
    kind: str
    section: str
    at_node: str
    remote: bool = False
    place: str = ""


class Tie(NamedTuple):
    """A normally open point. Its time runs from the fault."""

    name: str
    start: str
    end: str
    switching_h: float | None = None
    remote: bool = False
    place: str = ""


class Source(NamedTuple):
    node: str
    place: str = ""


class Load(NamedTuple):
    node: str
    customers: float
    average_mw: float | None = None
    peak_mw: float | None = None
    customer_type: str = ""
    feeder: str = ""
    place: str = ""


class Position(NamedTuple):
    node: str
    x: float
    y: float
    place: str = ""


@dataclass(frozen=True)
class Network:
    sections: Sequence[Section] = ()
    switches: Sequence[Switch] = ()
    ties: Sequence[Tie] = ()
    sources: Sequence[Source] = ()
    loads: Sequence[Load] = ()
    positions: Sequence[Position] = ()


@dataclass(frozen=True)
class Component:
    """How the sections of one type fail. `outage_h` is the time to repair or to replace one."""

    rate_per_year: Triangular
    per_km: bool
    outage_h: Triangular
    switching_h: Triangular
    origin: str = ""

    @property
    def is_crisp(self) -> bool:
        return self.rate_per_year.is_crisp and self.outage_h.is_crisp and self.switching_h.is_crisp

    def size_of(self, section: Section) -> float:
        """What the rate is multiplied by."""
        return (section.length_km or 0.0) if self.per_km else 1.0


@dataclass(frozen=True)
class Operation:
    """How well the network is run."""

    fuse_success: float = 1.0
    transfer_probability: float = 1.0
    remote_switching_h: float = 0.0
    tie_switching_h: float = 0.0  # for a tie that has no time of its own

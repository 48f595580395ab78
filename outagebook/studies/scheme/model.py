"""A supply scheme as plain frozen values: what is connected to what, and how it fails."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.fuzzy import Floats, Triangular, cut_ends

_ONE = Triangular.of(1.0)
State = Literal["forced", "active", "maintenance", "stuck"]
STATES: tuple[State, ...] = get_args(State)


@dataclass(frozen=True)
class Failure:
    """How one component fails: a rate with a repair time, or only an unavailability.

    Attributes
    ----------
    chance : the share of the events counted in the rate that take the component out. It is
        kept apart because the product of two triangular numbers is not triangular.
    origin : where the figures come from, in words.
    """

    rate_per_year: Triangular | None = None
    repair_h: Triangular | None = None
    unavailability: Triangular | None = None
    chance: Triangular = _ONE
    origin: str = field(default="typed in", compare=False)

    def __post_init__(self) -> None:
        timed = [self.rate_per_year is not None, self.repair_h is not None]
        if timed != [self.unavailability is None] * 2:
            raise ValueError("give rate_per_year with repair_h, or unavailability alone.")

    @property
    def never(self) -> bool:
        """Whether the component is ideal, and so in no cut set."""
        numbers = (self.rate_per_year, self.unavailability, self.chance)
        return any(number is not None and number.high == 0 for number in numbers)

    def scaled(self, rate: float = 1.0, repair: float = 1.0) -> "Failure":
        """The same with the rate and the repair time multiplied by these factors."""
        if self.rate_per_year and self.repair_h:
            return replace(
                self,
                rate_per_year=self.rate_per_year.scaled(rate),
                repair_h=self.repair_h.scaled(repair),
            )
        assert self.unavailability
        return replace(self, unavailability=self.unavailability.scaled(rate * repair))


NEVER = Failure(unavailability=Triangular.of(0))


@dataclass(frozen=True)
class Operation:
    """What happens to a component in service, beside being out until it is repaired.

    Attributes
    ----------
    active : the failures that are short circuits, with the switching time as their `repair_h`.
    maintenance : planned outages, with their length as `repair_h`.
    stuck : of a breaker; its `unavailability` is the probability that it fails to open.
    """

    active: Failure = NEVER
    maintenance: Failure = NEVER
    stuck: Failure = NEVER


@dataclass(frozen=True)
class Element:
    """Equipment between two nodes; `one_way` from `start` to `end`.

    Only one whose `type` is ``"breaker"`` clears a short circuit.
    """

    name: str
    start: str
    end: str
    failure: Failure
    capacity_mw: float | None = None
    one_way: bool = False
    type: str | None = None
    operation: Operation = Operation()


@dataclass(frozen=True)
class NodeFault:
    """A way in which a whole node is lost: its bus fails, or its protection misoperates."""

    name: str
    node: str
    failure: Failure
    type: str = "busbar"
    operation: Operation = Operation()


@dataclass(frozen=True)
class CommonMode:
    """One cause that takes out the components named in `members` together."""

    name: str
    members: tuple[str, ...]
    failure: Failure
    type: str = "common mode"
    operation: Operation = Operation()


Component = Element | NodeFault | CommonMode


@dataclass(frozen=True)
class Load:
    """A consumer that is served whole or not at all."""

    node: str
    mw: float | None = None
    name: str = ""

    @property
    def label(self) -> str:
        return self.name or self.node


@dataclass(frozen=True)
class Scheme:
    """Sources, elements, loads in order of priority, and the nodes that can fail.

    `positions` has the x and y at which to draw nodes.
    """

    sources: Sequence[str]
    elements: Sequence[Element]
    loads: Sequence[Load]
    node_faults: Sequence[NodeFault] = ()
    common_modes: Sequence[CommonMode] = ()
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def components(self) -> list[Component]:
        """Everything that can fail. Cut sets are positions in this list."""
        return [*self.elements, *self.node_faults, *self.common_modes]

    @cached_property
    def outages(self) -> list[Failure]:
        """The data of every component in each of the `STATES` in turn."""
        components = self.components
        others = [getattr(c.operation, state) for state in STATES[1:] for c in components]
        return [*(component.failure for component in components), *others]

    def outage(self, position: int, state: State) -> int:
        """Where a component's data stands in `outages`. A forced outage keeps its position."""
        return STATES.index(state) * (len(self.outages) // len(STATES)) + position

    def owner(self, outage: int) -> tuple[int, State]:
        """The inverse of `outage`."""
        state, position = divmod(outage, len(self.outages) // len(STATES))
        return position, STATES[state]

    @property
    def is_operated(self) -> bool:
        """Whether it has any data beyond independent forced outages."""
        return bool(self.common_modes) or any(c.operation != Operation() for c in self.components)

    @property
    def is_crisp(self) -> bool:
        """Whether all its data are plain numbers."""
        numbers = [
            n
            for f in self.outages
            for n in (f.rate_per_year, f.repair_h, f.unavailability, f.chance)
        ]
        return all(number.is_crisp for number in numbers if number)

    @property
    def total_mw(self) -> float | None:
        """None where the loads' power is not given."""
        powers = [load.mw for load in self.loads if load.mw is not None]
        return sum(powers) if len(powers) == len(self.loads) else None

    @property
    def shares(self) -> Floats:
        """Each load's share of the power; equal shares where that is not given."""
        powers = np.array([load.mw if self.total_mw else 1 for load in self.loads], dtype=float)
        return powers / powers.sum()


def ends_of(failures: Sequence[Failure], alpha: ArrayLike) -> tuple[Floats, Floats]:
    """Unavailability and failures a year, laid out as `fuzzy.cut_ends`; NaN for unknown rates.

    Unavailability is rate x repair time (Belov and Tremyasov, eq. 16).
    """
    rate = cut_ends([f.rate_per_year or _ONE for f in failures], alpha)
    rate *= cut_ends([f.chance for f in failures], alpha)
    given = cut_ends([f.unavailability or f.repair_h or _ONE for f in failures], alpha)
    timed = np.array([f.unavailability is None for f in failures], dtype=bool)[:, None]
    unavailability = np.where(timed, rate * given / HOURS_PER_YEAR, given)
    return unavailability, np.where(timed, rate, np.nan)

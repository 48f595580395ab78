"""Schema and validation of the YAML file of a telemetry study."""

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from outagebook.errors import did_you_mean
from outagebook.studies.files import LogSpec, no_effect
from outagebook.studies.telemetry.priors import MAX_LISTED
from outagebook.studies.telemetry.topology import Switchgear
from outagebook.yaml_models import StrictModel

ErrorProbability = Annotated[float, Field(ge=1e-12, lt=1)]


class ChannelSpec(StrictModel):
    name: str = Field(min_length=1)
    error_probability: ErrorProbability | None = None
    weight: float = Field(1, ge=1e-6)


class SwitchSpec(ChannelSpec):
    from_: str = Field(alias="from")
    to: str

    @model_validator(mode="after")
    def _two_nodes(self) -> Self:
        if self.from_ == self.to:
            raise ValueError(f"'{self.name}' joins '{self.to}' to itself. Name its other node.")
        return self


class VoltageSpec(ChannelSpec):
    node: str
    live_above: float | None = None


class PriorSpec(StrictModel):
    on: tuple[str, ...]
    probability: float = Field(ge=0, le=1)


class TelemetrySpec(StrictModel):
    kind: Literal["telemetry"] = "telemetry"
    title: str | None = None
    sources: tuple[str, ...] = Field(min_length=1)
    switches: tuple[SwitchSpec, ...] = Field(min_length=1)
    voltages: tuple[VoltageSpec, ...] = Field(min_length=1)
    error_probability: ErrorProbability | None = None
    priors: tuple[PriorSpec, ...] = Field((), max_length=MAX_LISTED)
    prior_log: LogSpec | None = None
    snapshots: LogSpec | None = None
    negligible_below: float = Field(1e-4, ge=0, le=1)

    @property
    def channels(self) -> list[ChannelSpec]:
        return [*self.switches, *self.voltages]

    def stated_error(self, channel: ChannelSpec) -> float:
        """Return q* of eq. 7: the channel's error probability, or else the study's."""
        return channel.error_probability or self.error_probability or 0.0

    def switchgear(self) -> Switchgear:
        return Switchgear(
            self.sources,
            {switch.name: (switch.from_, switch.to) for switch in self.switches},
            {voltage.name: voltage.node for voltage in self.voltages},
        )

    def unused_key_warnings(self) -> list[str]:
        """A warning for each key that has no effect."""
        found = []
        if all(channel.error_probability for channel in self.channels):
            found += no_effect(self, ["error_probability"], "every channel has its own")
        if not (self.snapshots or self.prior_log):
            for voltage in self.voltages:
                found += no_effect(voltage, ["live_above"], "the study reads no log")
        return list(dict.fromkeys(found))

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        problems = [*self._channel_problems(), *self._node_problems(), *self._prior_problems()]
        if problems:
            raise ValueError(" ".join(list(dict.fromkeys(problems))[:8]))
        return self

    def _channel_problems(self) -> list[str]:
        # Columns of a log are matched without regard to case.
        uses = Counter(channel.name.casefold() for channel in self.channels)
        problems = []
        for channel in self.channels:
            if uses[channel.name.casefold()] > 1:
                problems.append(f"Several channels are named '{channel.name}'. Rename one.")
            if channel.name in ("row", "time"):
                problems.append(f"A channel cannot be named '{channel.name}'. Rename it.")
            if not self.stated_error(channel):
                problems.append("Add 'error_probability' to the study, or to every channel.")
            elif channel.weight * self.stated_error(channel) >= 1:
                problems.append(
                    f"The weight of '{channel.name}' takes its error probability to 1 or more. "
                    "Lower it."
                )
        return problems

    def _node_problems(self) -> list[str]:
        nodes = {node for switch in self.switches for node in (switch.from_, switch.to)}
        named = [(f"The source '{node}'", node) for node in self.sources]
        named += [(f"The node '{v.node}' of '{v.name}'", v.node) for v in self.voltages]
        return [
            f"{what} is on no switch.{did_you_mean(node, sorted(nodes)) or ' Check its name.'}"
            for what, node in named
            if node not in nodes
        ]

    def _prior_problems(self) -> list[str]:
        names = [channel.name for channel in self.channels]
        problems = []
        if self.priors and self.prior_log:
            problems.append("Give either 'priors' or 'prior_log', not both.")
        first: dict[frozenset[str], int] = {}
        for number, prior in enumerate(self.priors, 1):
            for name in prior.on:
                if name not in names:
                    hint = did_you_mean(name, names) or " Name a switch or a voltage."
                    problems.append(f"priors[{number}] has the unknown channel '{name}'.{hint}")
            if (earlier := first.setdefault(frozenset(prior.on), number)) != number:
                problems.append(f"priors[{number}] repeats priors[{earlier}]. Keep one.")
        return problems

"""Build the JSON result of a telemetry study."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from outagebook.studies.fuzzy import Floats
from outagebook.studies.telemetry.diagnosis import Diagnosis, diagnose
from outagebook.studies.telemetry.efficiency import MAX_LISTED_CHANNELS, efficiency, state_table
from outagebook.studies.telemetry.priors import Priors
from outagebook.studies.telemetry.rates import error_rates
from outagebook.studies.telemetry.spec import TelemetrySpec
from outagebook.studies.telemetry.states import States, StateSpace

if TYPE_CHECKING:
    import pandas as pd

_STATES_LISTED = 256
_LEAST_SUSPECT = 0.01


class ChannelJson(TypedDict):
    name: str
    error_probability: float
    weight: float
    detectable: float


class ConsistentJson(TypedDict):
    state: str
    prior: float
    probability: float
    false_calm: float


class ContradictoryJson(TypedDict):
    state: str
    probability: float
    negligible: bool


class StatesJson(TypedDict):
    negligible_below: float
    negligible: int
    negligible_probability: float
    consistent: list[ConsistentJson]
    contradictory: list[ContradictoryJson]


class SuspectJson(TypedDict):
    channel: str
    probability: float


class FlaggedJson(TypedDict):
    row: int
    time: str | None
    located: bool
    leading: list[str]
    suspects: list[SuspectJson]


class ChannelErrorsJson(TypedDict):
    """One channel over all the snapshots. It has no rate if none of them checks it."""

    name: str
    expected_errors: float
    located: int
    leading: int
    verified: int
    stated_rate: float
    rate: float | None
    rate_low: float | None
    rate_high: float | None


class SnapshotsJson(TypedDict):
    count: int
    flagged: list[FlaggedJson]
    channels: list[ChannelErrorsJson]


class Result(TypedDict):
    consistent_states: int
    contradictory_states: int
    e1: float
    e2: float
    e2_complete: float
    e2_standard_error: float
    normalising_factor: float
    contradiction: float
    false_calm: float
    priors: str
    undetectable_channels: list[str]
    channels: list[ChannelJson]
    states: StatesJson | None
    snapshots: SnapshotsJson | None


def as_json(spec: TelemetrySpec, space: StateSpace, priors: Priors, origin: str) -> Result:
    """Build the result without the snapshots. `origin` says where the priors come from."""
    stated, q = _error_probabilities(spec)
    found = efficiency(space, priors, q)
    detectable = found.detectable.round(12)
    return {
        "consistent_states": space.count,
        "contradictory_states": 2 ** len(space.channels) - space.count,
        "e1": found.e1,
        "e2": found.e2,
        "e2_complete": found.e2_complete,
        "e2_standard_error": found.e2_standard_error,
        "normalising_factor": found.normalising_factor,
        "contradiction": found.contradiction,
        "false_calm": found.false_calm,
        "priors": origin,
        "undetectable_channels": space.ignored_channels(),
        "channels": [
            {
                "name": channel.name,
                "error_probability": float(stated[column]),
                "weight": channel.weight,
                "detectable": float(detectable[column]),
            }
            for column, channel in enumerate(spec.channels)
        ],
        "states": _states(space, priors, q, spec.negligible_below),
        "snapshots": None,
    }


def snapshots_json(
    spec: TelemetrySpec, space: StateSpace, priors: Priors, states: States, frame: "pd.DataFrame"
) -> SnapshotsJson:
    """Diagnose `states`, whose rows and times are in `frame`, and return that as JSON."""
    stated, q = _error_probabilities(spec)
    diagnosis = diagnose(space, priors, q, states)
    flagged = frame.iloc[diagnosis.flagged]
    times = _iso(flagged["time"]) if "time" in frame else [None] * len(flagged)
    return {
        "count": len(states),
        "flagged": _flagged(space.channels, diagnosis, flagged["row"].tolist(), times),
        "channels": _channel_errors(space, diagnosis, states, stated),
    }


def _error_probabilities(spec: TelemetrySpec) -> tuple[Floats, Floats]:
    """Return each channel's error probability, as stated and as weighted."""
    stated = np.array([spec.stated_error(channel) for channel in spec.channels])
    return stated, stated * [channel.weight for channel in spec.channels]


def _iso(times: "pd.Series") -> list[str | None]:
    texts = np.datetime_as_string(times.dt.tz_localize(None).to_numpy(), unit="s").tolist()
    return [None if text == "NaT" else f"{text}Z" for text in texts]


def _states(space: StateSpace, priors: Priors, q: Floats, below: float) -> StatesJson | None:
    if len(space.channels) > MAX_LISTED_CHANNELS:
        return None
    table = state_table(space, priors, q)
    negligible = ~table.consistent & (table.erroneous < below)

    def likeliest(among: np.ndarray, probability: Floats) -> list[tuple[int, str]]:
        order = np.argsort(-probability.round(15), kind="stable")
        return [
            (i, "".join(map(str, table.states[i]))) for i in order[among[order]][:_STATES_LISTED]
        ]

    return {
        "negligible_below": below,
        "negligible": int(negligible.sum()),
        "negligible_probability": float(table.erroneous[negligible].sum()),
        "consistent": [
            {
                "state": state,
                "prior": float(table.prior[i]),
                "probability": float(table.true[i]),
                "false_calm": float(table.erroneous[i]),
            }
            for i, state in likeliest(table.consistent, table.prior)
        ],
        "contradictory": [
            {
                "state": state,
                "probability": float(table.erroneous[i]),
                "negligible": bool(negligible[i]),
            }
            for i, state in likeliest(~table.consistent, table.erroneous)
        ],
    }


def _flagged(
    names: Sequence[str], diagnosis: Diagnosis, rows: Sequence[int], times: Sequence[str | None]
) -> list[FlaggedJson]:
    flagged: list[FlaggedJson] = [
        {"row": int(row), "time": time, "located": located, "leading": [], "suspects": []}
        for row, time, located in zip(rows, times, diagnosis.located.tolist(), strict=True)
    ]
    places = np.nonzero(diagnosis.leading | (diagnosis.blame >= _LEAST_SUSPECT))
    suspects = (*places, diagnosis.blame[places], diagnosis.leading[places])
    order = np.lexsort((-diagnosis.blame[places], places[0]))
    for row, column, blame, leads in zip(
        *(values[order].tolist() for values in suspects), strict=True
    ):
        flagged[row]["suspects"].append({"channel": names[column], "probability": blame})
        if leads:
            flagged[row]["leading"].append(names[column])
    return flagged


def _channel_errors(
    space: StateSpace, diagnosis: Diagnosis, states: States, stated: Floats
) -> list[ChannelErrorsJson]:
    """Summarise each channel's errors over all snapshots, the most often wrong first."""
    rates = error_rates(space, states, stated)
    expected, rate = diagnosis.blame.sum(axis=0).round(6), rates.rate.round(12)
    leading = diagnosis.leading.sum(axis=0)
    located = diagnosis.leading[diagnosis.located].sum(axis=0)
    rows: list[ChannelErrorsJson] = [
        {
            "name": name,
            "expected_errors": float(expected[column]),
            "located": int(located[column]),
            "leading": int(leading[column]),
            "verified": int(rates.verified[column]),
            "stated_rate": float(stated[column]),
            "rate": _none_if_nan(rate[column]),
            "rate_low": _none_if_nan(rates.low[column]),
            "rate_high": _none_if_nan(rates.high[column]),
        }
        for column, name in enumerate(space.channels)
    ]
    return sorted(rows, key=lambda row: -row["expected_errors"])


def _none_if_nan(value: float) -> float | None:
    return None if math.isnan(value) else float(value)

"""The `telemetry` study: how well switch signals check each other, and which ones are wrong."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from outagebook.errors import InputError
from outagebook.strict import load_model
from outagebook.studies.diagrams import TooLarge
from outagebook.studies.faulttree.tree import some_of
from outagebook.studies.outcome import Outcome, StudyContext
from outagebook.studies.telemetry.diagnosis import Diagnosis, diagnose
from outagebook.studies.telemetry.efficiency import MAX_LISTED_CHANNELS, efficiency, state_table
from outagebook.studies.telemetry.inputs import read_priors, read_states
from outagebook.studies.telemetry.priors import Priors
from outagebook.studies.telemetry.rates import error_rates
from outagebook.studies.telemetry.spec import TelemetrySpec
from outagebook.studies.telemetry.states import MISSING, Floats, States, StateSpace
from outagebook.studies.telemetry.text import describe
from outagebook.studies.telemetry.topology import consistent_states

_STATES_LISTED = 256
_LEAST_SUSPECT = 0.01


def run(path: Path, context: StudyContext) -> Outcome:
    """Rate a switchgear's signals and, if the study has snapshots, diagnose them."""
    spec = load_model(path, TelemetrySpec, context.shown)
    warnings: list[str] = []
    try:
        data = _analyse(spec, context, warnings)
    except TooLarge as error:
        raise InputError(
            f"{context.shown}: the study is too large: {error}. Study each voltage level on its "
            "own, with its infeeds as sources."
        ) from None
    return describe(spec.title or "Diagnosis of switch signals", data, warnings)


def _analyse(spec: TelemetrySpec, context: StudyContext, warnings: list[str]) -> dict[str, Any]:
    space = consistent_states(spec.switchgear())
    if cut_off := _never_fed(spec):
        warnings.append(f"No switching joins these nodes to a source: {some_of(cut_off)}.")
    priors, origin = read_priors(spec, space, context, warnings)
    stated = np.array([spec.stated_error(channel) for channel in spec.channels])
    q = stated * [channel.weight for channel in spec.channels]
    found = vars(efficiency(space, priors, q)).copy()
    detectable = found.pop("detectable").round(12)
    channels = [
        {
            "name": channel.name,
            "error_probability": float(stated[column]),
            "weight": channel.weight,
            "detectable": float(detectable[column]),
        }
        for column, channel in enumerate(spec.channels)
    ]
    data = {
        "consistent_states": space.count,
        "contradictory_states": 2 ** len(channels) - space.count,
        **found,
        "priors": origin,
        "undetectable_channels": space.ignored_channels(),
        "channels": channels,
        "states": _states(space, priors, q, spec.negligible_below),
        "snapshots": None,
    }
    if spec.snapshots:
        states, frame = read_states(spec, spec.snapshots, context)
        if blanks := int((states == MISSING).sum()):
            warnings.append(f"Empty cells in the snapshots may stand for either value: {blanks:,}.")
        diagnosis = diagnose(space, priors, q, states)
        if 2 * len(diagnosis.flagged) > len(states):
            warnings.append(
                "Most snapshots are contradictory. Unless a signal is stuck, check the switches' "
                "nodes, and that 1 means closed or live."
            )
        flagged = frame.iloc[diagnosis.flagged]
        times = _iso(flagged["time"]) if "time" in frame else [None] * len(flagged)
        data["snapshots"] = {
            "count": len(states),
            "flagged": _flagged(space.channels, diagnosis, flagged["row"].tolist(), times),
            "channels": _record(space, diagnosis, states, stated),
        }
    return data


def _never_fed(spec: TelemetrySpec) -> list[str]:
    ends = [{switch.from_, switch.to} for switch in spec.switches]
    fed = set(spec.sources)
    while more := set().union(*(pair for pair in ends if pair & fed)) - fed:
        fed |= more
    return sorted(set().union(*ends) - fed)


def _iso(times: Any) -> list[str | None]:
    texts = np.datetime_as_string(times.dt.tz_localize(None).to_numpy(), unit="s").tolist()
    return [None if text == "NaT" else f"{text}Z" for text in texts]


def _states(space: StateSpace, priors: Priors, q: Floats, below: float) -> dict[str, Any] | None:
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
) -> list[dict[str, Any]]:
    flagged: list[dict[str, Any]] = [
        {"row": int(row), "time": time, "located": located, "leading": [], "suspects": []}
        for row, time, located in zip(rows, times, diagnosis.located.tolist(), strict=True)
    ]
    places = np.nonzero(diagnosis.leading | (diagnosis.blame >= _LEAST_SUSPECT))
    suspects = (*places, diagnosis.blame[places], diagnosis.leading[places])
    order = np.lexsort((-diagnosis.blame[places], places[0]))
    for row, column, blame, leads in zip(*(part[order].tolist() for part in suspects), strict=True):
        flagged[row]["suspects"].append({"channel": names[column], "probability": blame})
        if leads:
            flagged[row]["leading"].append(names[column])
    return flagged


def _record(
    space: StateSpace, diagnosis: Diagnosis, states: States, stated: Floats
) -> list[dict[str, Any]]:
    """Each channel's record over the snapshots, the most blamed first."""
    rates = error_rates(space, states, stated)
    columns = {
        "expected_errors": diagnosis.blame.sum(axis=0).round(6),
        "located": diagnosis.leading[diagnosis.located].sum(axis=0),
        "leading": diagnosis.leading.sum(axis=0),
        "verified": rates.verified,
        "stated_rate": stated,
        "rate": rates.rate.round(12),
        "rate_low": rates.low,
        "rate_high": rates.high,
    }
    rows: list[dict[str, Any]] = [
        {"name": name} | {k: None if math.isnan(v[i]) else v[i].item() for k, v in columns.items()}
        for i, name in enumerate(space.channels)
    ]
    return sorted(rows, key=lambda row: -row["expected_errors"])

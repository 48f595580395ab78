"""A telemetry study's result in sentences and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from outagebook.studies.faulttree.tree import some_of
from outagebook.studies.outcome import Outcome, Table

_ROWS = 20


def describe(title: str, data: Mapping[str, Any], warnings: Sequence[str]) -> Outcome:
    """The Outcome of the data that `study.run` gathers."""
    figures = {"Efficiency E1": data["e1"], "Efficiency E2": data["e2"]}
    sentences, tables = _scheme_sentences(data), [_detection(data["channels"])]
    if data["states"]:
        tables += _state_tables(data)
    if snapshots := data["snapshots"]:
        figures["Contradictory snapshots"] = len(snapshots["flagged"])
        sentences = _snapshot_sentences(snapshots) + sentences
        tables = [_flagged(snapshots["flagged"]), _record(snapshots["channels"]), *tables]
    filled = [table for table in tables if table.rows]
    return Outcome("telemetry", title, sentences, figures, filled, data, warnings)


def _scheme_sentences(data: Mapping[str, Any]) -> list[str]:
    error = data["e2_standard_error"]
    sampled = f", from a sample of states, with a standard error of {error:.2g}" if error else ""
    sentences = [
        f"The check catches {data['e2']:.1%} of signal errors, weighted by their probability "
        f"(E2 = {data['e2']:.6f}{sampled}). The states' prior probabilities are {data['priors']}.",
        f"The {len(data['channels'])} channels have {_count(data['consistent_states'])} consistent "
        f"and {_count(data['contradictory_states'])} contradictory states (E1 = {data['e1']:.6g}).",
    ]
    if hidden := data["undetectable_channels"]:
        sentences.append(f"An error can never be detected in: {some_of(hidden)}.")
    else:
        worst = min(data["channels"], key=lambda channel: channel["detectable"])
        sentences.append(
            "Every channel's errors can be detected in some state. None is checked less than "
            f"{worst['name']}, where {100 * worst['detectable']:.3g}% of single errors show."
        )
    if (states := data["states"]) and states["negligible"]:
        sentences.append(
            f"Contradictory states less likely than {states['negligible_below']:g} are negligible: "
            f"{states['negligible']:,}, with {states['negligible_probability']:.2g} between them."
        )
    return sentences


def _count(number: int) -> str:
    return f"{number:,}" if number < 10**9 else f"about {number:.3g}"


def _snapshot_sentences(snapshots: Mapping[str, Any]) -> list[str]:
    flagged, count = snapshots["flagged"], snapshots["count"]
    if not flagged:
        return [f"No snapshot of the {count:,} contradicts the scheme; some errors never show."]
    located = sum(row["located"] for row in flagged)
    worst = snapshots["channels"][0]
    tied = [
        c["name"] for c in snapshots["channels"] if c["expected_errors"] == worst["expected_errors"]
    ]
    unclear = len(flagged) - located
    doubt = f"; in {unclear:,} the data cannot single out a channel" if unclear else ""
    sentences = [
        f"The scheme is contradicted by {len(flagged):,} of the {count:,} snapshots. The fault is "
        f"located in {located:,}{doubt}.",
        f"Most often at fault: {some_of(tied)}, with about {worst['expected_errors']:,.1f} errors"
        f"{' each' * (len(tied) > 1)}.",
    ]
    if worse := [
        c["name"] for c in snapshots["channels"] if (c["rate_low"] or 0) > c["stated_rate"]
    ]:
        sentences.append(f"Wrong more often than stated, by their 95% limits: {some_of(worse)}.")
    return sentences


def _first(count: int) -> str:
    return f" The first {_ROWS} of {count:,} are shown." if count > _ROWS else ""


def _flagged(flagged: Sequence[Mapping[str, Any]]) -> Table:
    rows = [
        [
            row["row"],
            row["time"],
            "located" if row["located"] else "cannot be singled out",
            some_of(
                f"{s['channel']} {s['probability']:.0%}"
                for s in row["suspects"][: len(row["leading"])]
            ),
        ]
        for row in flagged[:_ROWS]
    ]
    note = "Each suspect has the probability that its signal is wrong." + _first(len(flagged))
    return Table(
        "Contradictory snapshots", ["Row", "Time (UTC)", "Fault", "Leading suspects"], rows, note
    )


def _record(channels: Sequence[Mapping[str, Any]]) -> Table:
    columns = {
        "name": "Channel",
        "expected_errors": "Expected errors",
        "located": "Times located",
        "stated_rate": "Stated error probability",
        "rate": "Estimated",
        "rate_low": "95% low",
        "rate_high": "95% high",
    }
    return Table(
        "Channels most often at fault",
        list(columns.values()),
        [[channel[key] for key in columns] for channel in channels[:_ROWS]],
        "Expected errors add up a channel's probabilities over the contradictory snapshots. The "
        "estimate is empty where no snapshot checks the channel." + _first(len(channels)),
    )


def _detection(channels: Sequence[Mapping[str, Any]]) -> Table:
    worst_first = sorted(channels, key=lambda channel: channel["detectable"])
    return Table(
        "Channels that are checked least",
        ["Channel", "Error probability", "Weight", "Share of single errors detected"],
        [
            [c["name"], c["error_probability"], c["weight"], c["detectable"]]
            for c in worst_first[:_ROWS]
        ],
        _first(len(channels)).strip(),
    )


def _state_tables(data: Mapping[str, Any]) -> list[Table]:
    key = f"The digits are {', '.join(c['name'] for c in data['channels'])}; 1 is closed or live."
    states = data["states"]
    return [
        Table(
            "Consistent states",
            ["State", "Prior P*(A)", "Normalised P(A)", "False calm Q(C)"],
            [list(row.values()) for row in states["consistent"][:_ROWS]],
            f"{key} False calm is this state being shown in error."
            + _first(data["consistent_states"]),
        ),
        Table(
            "Contradictory states",
            ["State", "Probability Q(B)", "Negligible"],
            [list(row.values()) for row in states["contradictory"][:_ROWS]],
            key + _first(data["contradictory_states"]),
        ),
    ]

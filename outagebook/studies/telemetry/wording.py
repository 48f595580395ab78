"""Describe the result of a telemetry study in sentences, warnings and tables."""

from collections.abc import Sequence

from outagebook.studies.faulttree.tree import some_of
from outagebook.studies.outcome import Cell, Table
from outagebook.studies.telemetry.priors import Priors
from outagebook.studies.telemetry.result import (
    ChannelErrorsJson,
    ChannelJson,
    FlaggedJson,
    Result,
    SnapshotsJson,
    StatesJson,
)
from outagebook.studies.telemetry.spec import TelemetrySpec

_ROWS = 20
_MUCH_UNSEEN = 0.05


def origin_of_priors(spec: TelemetrySpec, logged_rows: tuple[int, int] | None) -> str:
    if logged_rows:
        used, logged = logged_rows
        return f"from {used:,} complete and consistent rows of the {logged:,} logged"
    return "as given in the study" if spec.priors else "equal for all consistent states"


def sentences(data: Result) -> list[str]:
    """Return the conclusions, most important first."""
    lines = _snapshot_sentences(data["snapshots"]) if data["snapshots"] else []
    return lines + _scheme_sentences(data)


def warnings(
    data: Result, spec: TelemetrySpec, priors: Priors, never_fed: Sequence[str], empty_cells: int
) -> list[str]:
    """Return the warnings that qualify the result."""
    found = []
    if never_fed:
        found.append(f"No switching joins these nodes to a source: {some_of(never_fed)}.")
    unlisted = data["consistent_states"] - len(spec.priors)
    if spec.priors and unlisted and not priors.each_other:
        found.append(
            f"The priors rule out the {unlisted:,} consistent states that are not listed. Let "
            "them add up to less than 1 to allow those."
        )
    if spec.prior_log and priors.unlisted > _MUCH_UNSEEN:
        found.append(
            f"The log leaves about {priors.unlisted:.0%} of the true states unseen. In those, "
            "switches that really moved may be blamed. Use a longer log, or none."
        )
    if empty_cells:
        found.append(f"Empty cells in the snapshots may stand for either value: {empty_cells:,}.")
    if (snapshots := data["snapshots"]) and 2 * len(snapshots["flagged"]) > snapshots["count"]:
        found.append(
            "Most snapshots are contradictory. Unless a signal is stuck, check the switches' "
            "nodes, and that 1 means closed or live."
        )
    return found


def figures(data: Result) -> dict[str, float]:
    """Return the headline numbers, by label."""
    found = {"Efficiency E1": data["e1"], "Efficiency E2": data["e2"]}
    if data["snapshots"]:
        found["Contradictory snapshots"] = len(data["snapshots"]["flagged"])
    return found


def tables(data: Result) -> list[Table]:
    """Return the tables of detail, cut to fit a page."""
    found = [_detection_table(data["channels"])]
    if data["states"]:
        found += _state_tables(data, data["states"])
    if snapshots := data["snapshots"]:
        found = [_snapshot_table(snapshots["flagged"]), _error_table(snapshots["channels"]), *found]
    return [table for table in found if table.rows]


def _scheme_sentences(data: Result) -> list[str]:
    error = data["e2_standard_error"]
    sampled = f", from a sample of states, with a standard error of {error:.2g}" if error else ""
    lines = [
        f"The check catches {data['e2']:.1%} of signal errors, weighted by their probability "
        f"(E2 = {data['e2']:.6f}{sampled}). The states' prior probabilities are {data['priors']}.",
        f"The {len(data['channels'])} channels have {_count(data['consistent_states'])} consistent "
        f"and {_count(data['contradictory_states'])} contradictory states (E1 = {data['e1']:.6g}).",
    ]
    if hidden := data["undetectable_channels"]:
        lines.append(f"An error can never be detected in: {some_of(hidden)}.")
    else:
        worst = min(data["channels"], key=lambda channel: channel["detectable"])
        lines.append(
            "Every channel's errors can be detected in some state. None is checked less than "
            f"{worst['name']}, where {100 * worst['detectable']:.3g}% of single errors show."
        )
    if (states := data["states"]) and states["negligible"]:
        lines.append(
            f"Contradictory states less likely than {states['negligible_below']:g} are negligible: "
            f"{states['negligible']:,}, with {states['negligible_probability']:.2g} between them."
        )
    return lines


def _count(number: int) -> str:
    return f"{number:,}" if number < 10**9 else f"about {number:.3g}"


def _snapshot_sentences(snapshots: SnapshotsJson) -> list[str]:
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
    lines = [
        f"The scheme is contradicted by {len(flagged):,} of the {count:,} snapshots. The fault is "
        f"located in {located:,}{doubt}.",
        f"Most often at fault: {some_of(tied)}, with about {worst['expected_errors']:,.1f} errors"
        f"{' each' if len(tied) > 1 else ''}.",
    ]
    if worse := [
        c["name"] for c in snapshots["channels"] if (c["rate_low"] or 0) > c["stated_rate"]
    ]:
        lines.append(f"Wrong more often than stated, by their 95% limits: {some_of(worse)}.")
    return lines


def _cut_note(count: int) -> str:
    return f" The first {_ROWS} of {count:,} are shown." if count > _ROWS else ""


def _snapshot_table(flagged: Sequence[FlaggedJson]) -> Table:
    rows: list[list[Cell]] = [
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
    note = "Each suspect has the probability that its signal is wrong." + _cut_note(len(flagged))
    return Table(
        "Contradictory snapshots", ["Row", "Time (UTC)", "Fault", "Leading suspects"], rows, note
    )


def _error_table(channels: Sequence[ChannelErrorsJson]) -> Table:
    columns = ["Channel", "Expected errors", "Times located", "Stated error probability"]
    return Table(
        "Channels most often at fault",
        [*columns, "Estimated", "95% low", "95% high"],
        [
            [
                c["name"],
                c["expected_errors"],
                c["located"],
                c["stated_rate"],
                c["rate"],
                c["rate_low"],
                c["rate_high"],
            ]
            for c in channels[:_ROWS]
        ],
        "Expected errors add up a channel's probabilities over the contradictory snapshots. The "
        "estimate is empty where no snapshot checks the channel." + _cut_note(len(channels)),
    )


def _detection_table(channels: Sequence[ChannelJson]) -> Table:
    worst_first = sorted(channels, key=lambda channel: channel["detectable"])
    return Table(
        "Channels that are checked least",
        ["Channel", "Error probability", "Weight", "Share of single errors detected"],
        [
            [c["name"], c["error_probability"], c["weight"], c["detectable"]]
            for c in worst_first[:_ROWS]
        ],
        _cut_note(len(channels)).strip(),
    )


def _state_tables(data: Result, states: StatesJson) -> list[Table]:
    key = f"The digits are {', '.join(c['name'] for c in data['channels'])}; 1 is closed or live."
    return [
        Table(
            "Consistent states",
            ["State", "Prior P*(A)", "Normalised P(A)", "False calm Q(C)"],
            [
                [s["state"], s["prior"], s["probability"], s["false_calm"]]
                for s in states["consistent"][:_ROWS]
            ],
            f"{key} False calm is this state being shown in error."
            + _cut_note(data["consistent_states"]),
        ),
        Table(
            "Contradictory states",
            ["State", "Probability Q(B)", "Negligible"],
            [
                [s["state"], s["probability"], s["negligible"]]
                for s in states["contradictory"][:_ROWS]
            ],
            key + _cut_note(data["contradictory_states"]),
        ),
    ]

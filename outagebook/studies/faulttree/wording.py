"""Describe the result of a fault-tree study in sentences, warnings and tables."""

from collections.abc import Collection, Sequence

from outagebook.studies.faulttree.result import ImportanceJson, Result
from outagebook.studies.faulttree.tree import some_of
from outagebook.studies.outcome import Cell, Table
from outagebook.wording import count

_ROWS = 20


def top_label(data: Result) -> str:
    return data["tree"]["gates"][0]["label"] or data["top"]


def sentences(data: Result) -> list[str]:
    """Return the conclusions, most important first."""
    probability, independent = data["probability"], data["independent_probability"]
    lines = [f"The top event, '{top_label(data)}', has probability {probability:.6g}."]
    if data["alpha_cuts"]:
        low, _, high = data["probability_range"]
        lines.append(f"Over the ranges of the inputs it lies between {low:.3g} and {high:.3g}.")
    if data["cut_sets"] and probability > 0 and data["cut_sets"][0]["events"]:
        first, total = data["cut_sets"][0], data["minimal_cut_sets"] or 0
        singles = sum(row["count"] for row in data["cut_sets_by_order"] if row["order"] == 1)
        lines.append(
            f"It has {count(total, 'minimal cut set')} (least combinations of events "
            f"that cause it), {singles:,} of a single event. The most likely is "
            f"{{{some_of(first['events'])}}}, at {first['probability']:.3g}."
        )
    if data["importance"] and ((worst := data["importance"][0])["fussell_vesely"] or 0) > 0:
        lines.append(
            f"No event matters more than '{worst['label'] or worst['event']}': without it the "
            f"probability would be {worst['fussell_vesely']:.1%} lower."
        )
    if abs(independent - probability) > 1e-3 * probability:
        lines.append(
            f"A gate-by-gate calculation, which overlooks shared events, gives {independent:.3g}."
        )
    return lines


def warnings(
    data: Result, assumed_mission_h: float | None, unused: Sequence[str], too_large: str | None
) -> list[str]:
    """Return the warnings that qualify the result. `too_large` says why cut sets were skipped."""
    found = []
    if assumed_mission_h:
        found.append(
            f"No mission time is given, so {assumed_mission_h:g} hours is assumed. Set "
            "mission_time_h in a YAML study to change it."
        )
    if unused:
        found.append(f"Defined, but not under the top gate: {some_of(unused)}.")
    if data["minimal_cut_sets"] is None:
        reason = (
            too_large or "through a NOT, NAND, NOR or XOR gate, an event can prevent the top event"
        )
        found.append(f"Minimal cut sets are not computed: {reason}. The probability is exact.")
    return found


def expression_warnings(expressions: Collection[str]) -> list[str]:
    """Warn of how Open-PSA expressions with these tags were interpreted."""
    found = []
    if any(tag.endswith("-deviate") or tag == "histogram" for tag in expressions):
        found.append(
            "Random deviates are taken at their means. Where one feeds several events, or a law "
            "such as the exponential, the result is not the mean of the top event's probability."
        )
    if "histogram" in expressions:
        found.append("The second value of a histogram's bin is taken as its weight.")
    if "periodic-test" in expressions:
        found.append(
            "A periodically tested event has its probability at one moment, which depends on the "
            "time since the last test. It is not the average over the mission."
        )
    return found


def figures(data: Result) -> dict[str, float]:
    """Return the headline numbers, by label."""
    found = {"Top-event probability": data["probability"]}
    if data["minimal_cut_sets"] is not None and data["minimal_cut_sets"] < 1e300:
        found["Minimal cut sets"] = data["minimal_cut_sets"]
    return found


def tables(data: Result) -> list[Table]:
    """Return the tables of detail, cut to fit a page."""
    found = [importance_table("Importance of the events", data["importance"])]
    if data["cut_sets"]:
        rows: list[list[Cell]] = [
            [", ".join(row["events"]) or "(always)", len(row["events"]), row["probability"]]
            for row in data["cut_sets"]
        ]
        note = "Cut sets overlap, so their probabilities add up to more than their union's."
        found.append(
            Table("Most likely minimal cut sets", ["Events", "Order", "Probability"], rows, note)
        )
    if cuts := data["alpha_cuts"]:
        found.append(
            Table(
                "Range of the top-event probability",
                ["Membership level", "Lowest probability", "Highest probability"],
                list(zip(cuts["alpha"], cuts["low"], cuts["high"], strict=True)),
                "Level 0 allows each input its whole range, level 1 only its most likely value.",
            )
        )
    return found


def importance_table(title: str, rows: Sequence[ImportanceJson]) -> Table:
    """Tabulate the first rows of `ranked_events`."""
    shown = f" The first {_ROWS} of {len(rows):,} events are shown." if len(rows) > _ROWS else ""
    return Table(
        title,
        [
            "Event",
            "Probability",
            "Fussell-Vesely",
            "Birnbaum",
            "Risk achievement worth",
            "Risk reduction worth",
        ],
        [
            [
                row["label"] or row["event"],
                row["probability"],
                row["fussell_vesely"],
                row["birnbaum"],
                row["achievement_worth"],
                row["reduction_worth"],
            ]
            for row in rows[:_ROWS]
        ],
        "Fussell-Vesely is the share of the risk that goes if the event never happens; Birnbaum "
        "is the change in risk between its happening and not. The worths are the factors by which "
        "the risk rises when it is certain and falls when it is impossible (empty if to zero)."
        + shown,
    )

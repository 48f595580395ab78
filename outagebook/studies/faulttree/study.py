"""The `fault_tree` study: a YAML or Open-PSA file in, an Outcome out."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from outagebook.errors import InputError
from outagebook.strict import load_model
from outagebook.studies.diagrams import Function, TooLarge
from outagebook.studies.faulttree.analysis import (
    compile_tree,
    fuzzy_probability,
    importance,
    independent_form,
)
from outagebook.studies.faulttree.openpsa import DEFAULT_MISSION_TIME_H, Definitions, read_open_psa
from outagebook.studies.faulttree.outline import outline
from outagebook.studies.faulttree.spec import FaultTreeSpec, in_file, labels_of
from outagebook.studies.faulttree.tree import FaultTree, Gate, make_tree, some_of
from outagebook.studies.fuzzy import Triangular
from outagebook.studies.outcome import Cell, Outcome, StudyContext, Table

_HIGHEST_ORDER = 10
_ROWS = 20


def run(path: Path, context: StudyContext) -> Outcome:
    """Analyse the fault tree in a YAML study or an Open-PSA ``.xml`` file."""
    spec, tree, warnings = _load(path, context)
    chances = tree.chances
    with in_file(context.shown):
        functions = compile_or_refuse(tree)
        top = functions[tree.top]
        crisp = all(number.is_crisp for number in tree.events.values())
        cuts = None if crisp else fuzzy_probability(tree, top)
    probability = top.probability(chances)
    data = {
        "top": tree.top,
        "probability": probability,
        "probability_range": cuts.corners if cuts else [probability] * 3,
        "alpha_cuts": cuts.as_json() if cuts else None,
        "independent_probability": independent_form(tree, chances)[tree.top],
        **_cut_sets(top, chances, spec.cut_sets_listed, warnings),
        "importance": ranked_events(tree, top, chances),
        "tree": outline(tree, functions, chances),
    }
    figures = {"Top-event probability": probability}
    if data["minimal_cut_sets"] is not None and data["minimal_cut_sets"] < 1e300:
        figures["Minimal cut sets"] = data["minimal_cut_sets"]
    title = spec.title or f"Fault tree: {tree.labels.get(tree.top, tree.top)}"
    return Outcome(
        "fault_tree", title, _sentences(tree, data), figures, _tables(data), data, warnings
    )


def compile_or_refuse(tree: FaultTree) -> dict[str, Function]:
    """`compile_tree`, telling the user what to do with a tree that is too large."""
    try:
        return compile_tree(tree)
    except TooLarge as error:
        raise InputError(
            f"the tree is too large: {error}. Study a branch that shares no events on its own, "
            "and enter its probability as one event."
        ) from None


def ranked_events(
    tree: FaultTree, top: Function, chances: Mapping[str, float]
) -> list[dict[str, Any]]:
    """Each event with its importance measures, by falling Fussell-Vesely."""
    rows = [
        {"event": name, "label": tree.labels.get(name), "probability": chances[name]}
        | asdict(measures)
        for name, measures in importance(top, chances).items()
    ]
    # Rounded, so that like events are ordered by name and not by their last bits.
    return sorted(rows, key=lambda r: (-float(f"{r['fussell_vesely'] or 0:.10g}"), r["event"]))


def importance_table(title: str, rows: list[dict[str, Any]]) -> Table:
    """The first of `ranked_events`, for people."""
    keys = ("probability", "fussell_vesely", "birnbaum", "achievement_worth", "reduction_worth")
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
        [[row["label"] or row["event"], *(row[key] for key in keys)] for row in rows[:_ROWS]],
        "Fussell-Vesely is the share of the risk that goes if the event never happens; Birnbaum "
        "is the change in risk between its happening and not. The worths are the factors by which "
        "the risk rises when it is certain and falls when it is impossible (empty if to zero)."
        + shown,
    )


def _load(path: Path, context: StudyContext) -> tuple[FaultTreeSpec, FaultTree, list[str]]:
    is_xml = path.suffix.lower() == ".xml"
    spec = FaultTreeSpec() if is_xml else load_model(path, FaultTreeSpec, context.shown)
    hours = spec.mission_time_h or DEFAULT_MISSION_TIME_H
    base = Definitions()
    if is_xml:
        base = read_open_psa(path, context.shown, hours)
    elif spec.open_psa:
        base = read_open_psa(context.locate(spec.open_psa.path), spec.open_psa.path, hours)

    own = {*spec.gates, *spec.events}
    gates = {name: gate for name, gate in base.gates.items() if name not in own}
    gates |= {name: gate.gate() for name, gate in spec.gates.items()}
    events: dict[str, float | Triangular] = {n: p for n, p in base.events.items() if n not in own}
    for name, event in spec.events.items():
        if event.house is None or name in spec.gates:  # make_tree names the clash
            events[name] = 0.0 if event.house is not None else event.chance(hours)
        else:
            gates[name] = Gate("true" if event.house else "false")
    with in_file(context.shown):
        tree = make_tree(gates, events, spec.top, base.labels | labels_of(spec.gates, spec.events))

    warnings = []
    timed = base.uses_mission_time or any(e.uses_mission_time for e in spec.events.values())
    if timed and spec.mission_time_h is None:
        warnings.append(
            f"No mission time is given, so {hours:g} hours is assumed. Set mission_time_h in a "
            "YAML study to change it."
        )
    if unused := [n for n in (*gates, *events) if n not in tree.gates and n not in tree.events]:
        warnings.append(f"Defined, but not under the top gate: {some_of(unused)}.")
    return spec, tree, warnings


def _cut_sets(
    top: Function, chances: Mapping[str, float], listed: int, warnings: list[str]
) -> dict[str, Any]:
    try:
        family = top.minimal_cut_sets()
        reason = "through a NOT or XOR gate, an event can prevent the top event"
    except TooLarge as error:
        family, reason = None, str(error)
    if family is None:
        warnings.append(f"Minimal cut sets are not computed: {reason}. The probability is exact.")
        return {"minimal_cut_sets": None, "cut_sets_by_order": [], "cut_sets": []}
    return {
        "minimal_cut_sets": family.count(),
        "cut_sets_by_order": [
            {"order": order, "count": count}
            for order, count in family.count_by_order(_HIGHEST_ORDER).items()
        ],
        "cut_sets": [
            {"events": list(names), "probability": product}
            for names, product in family.most_likely(chances, listed)
        ],
    }


def _sentences(tree: FaultTree, data: Mapping[str, Any]) -> list[str]:
    probability, independent = data["probability"], data["independent_probability"]
    name = tree.labels.get(tree.top, tree.top)
    sentences = [f"The top event, '{name}', has probability {probability:.6g}."]
    if data["alpha_cuts"]:
        low, _, high = data["probability_range"]
        sentences.append(f"Over the ranges of the inputs it lies between {low:.3g} and {high:.3g}.")
    if data["cut_sets"] and probability > 0 and data["cut_sets"][0]["events"]:
        first, count = data["cut_sets"][0], data["minimal_cut_sets"]
        singles = sum(row["count"] for row in data["cut_sets_by_order"] if row["order"] == 1)
        sentences.append(
            f"It has {count:,} minimal cut set{'s' * (count != 1)} (least combinations of events "
            f"that cause it), {singles:,} of a single event. The most likely is "
            f"{{{some_of(first['events'])}}}, at {first['probability']:.3g}."
        )
    if data["importance"] and ((worst := data["importance"][0])["fussell_vesely"] or 0) > 0:
        sentences.append(
            f"No event matters more than '{worst['label'] or worst['event']}': without it the "
            f"probability would be {worst['fussell_vesely']:.1%} lower."
        )
    if abs(independent - probability) > 1e-3 * probability:
        sentences.append(
            f"A gate-by-gate calculation, which overlooks shared events, gives {independent:.3g}."
        )
    return sentences


def _tables(data: Mapping[str, Any]) -> list[Table]:
    tables = [importance_table("Importance of the events", data["importance"])]
    if data["cut_sets"]:
        rows: list[list[Cell]] = [
            [", ".join(row["events"]) or "(always)", len(row["events"]), row["probability"]]
            for row in data["cut_sets"]
        ]
        note = "Cut sets overlap, so their probabilities add up to more than their union's."
        tables.append(
            Table("Most likely minimal cut sets", ["Events", "Order", "Probability"], rows, note)
        )
    if cuts := data["alpha_cuts"]:
        tables.append(
            Table(
                "Range of the top-event probability",
                ["Membership level", "Lowest probability", "Highest probability"],
                list(zip(cuts["alpha"], cuts["low"], cuts["high"], strict=True)),
                "Level 0 allows each input its whole range, level 1 only its most likely value.",
            )
        )
    return tables

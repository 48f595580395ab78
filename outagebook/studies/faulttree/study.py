"""Run a study of `kind: fault_tree`, or an Open-PSA file."""

from pathlib import Path

from outagebook.errors import InputError
from outagebook.studies.decision_diagrams import Function, TooLarge
from outagebook.studies.faulttree import wording
from outagebook.studies.faulttree.analysis import compile_tree, fuzzy_probability
from outagebook.studies.faulttree.openpsa import DEFAULT_MISSION_TIME_H, Definitions, read_open_psa
from outagebook.studies.faulttree.result import as_json
from outagebook.studies.faulttree.spec import FaultTreeSpec, labels_of
from outagebook.studies.faulttree.tree import FaultTree, Gate, make_tree
from outagebook.studies.files import in_file, load_study, no_effect
from outagebook.studies.fuzzy import Triangular
from outagebook.studies.outcome import Outcome, StudyContext


def run(path: Path, context: StudyContext) -> Outcome:
    """Analyse the fault tree in a YAML study or an Open-PSA ``.xml`` file."""
    spec, tree, timed, unused = _read(path, context)
    with in_file(context.shown):
        functions = compile_or_refuse(tree)
        top = functions[tree.top]
        crisp = all(number.is_crisp for number in tree.events.values())
        cuts = None if crisp else fuzzy_probability(tree, top)
    try:
        cut_sets, too_large = top.minimal_cut_sets(), None
    except TooLarge as error:
        cut_sets, too_large = None, str(error)
    data = as_json(tree, functions, cuts, cut_sets, spec.cut_sets_listed)
    title = spec.title or f"Fault tree: {wording.top_label(data)}"
    assumed_mission_h = DEFAULT_MISSION_TIME_H if timed and not spec.mission_time_h else None
    warnings = wording.warnings(data, assumed_mission_h, unused, too_large)
    if not timed:
        warnings += no_effect(spec, ["mission_time_h"], "no event depends on it")
    if cut_sets is None:
        warnings += no_effect(spec, ["cut_sets_listed"], "there are none to list")
    said, figures, tables = wording.sentences(data), wording.figures(data), wording.tables(data)
    return Outcome("fault_tree", title, said, figures, tables, data, warnings)


def compile_or_refuse(tree: FaultTree) -> dict[str, Function]:
    """`compile_tree`, telling the user what to do with a tree that is too large."""
    try:
        return compile_tree(tree)
    except TooLarge as error:
        raise InputError(
            f"the tree is too large: {error}. Study a branch that shares no events on its own, "
            "and enter its probability as one event."
        ) from None


def _read(path: Path, context: StudyContext) -> tuple[FaultTreeSpec, FaultTree, bool, list[str]]:
    """The file, its tree, whether that depends on the mission time, and the names left unused."""
    is_xml = path.suffix.lower() == ".xml"
    spec = FaultTreeSpec() if is_xml else load_study(path, FaultTreeSpec, context.shown)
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

    timed = base.uses_mission_time or any(e.uses_mission_time for e in spec.events.values())
    unused = [n for n in (*gates, *events) if n not in tree.gates and n not in tree.events]
    return spec, tree, timed, unused

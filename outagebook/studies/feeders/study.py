"""Run a study of `kind: feeders`."""

import math
from collections.abc import Iterator
from pathlib import Path

from outagebook.errors import InputError
from outagebook.studies.feeders import wording
from outagebook.studies.feeders.indices import Model
from outagebook.studies.feeders.inputs import read_model
from outagebook.studies.feeders.network import FUSE
from outagebook.studies.feeders.observed import observed_indices
from outagebook.studies.feeders.offers import sites_of
from outagebook.studies.feeders.placement import place
from outagebook.studies.feeders.result import Result, network_json, placement_json
from outagebook.studies.feeders.spec import FeedersSpec
from outagebook.studies.files import in_file, load_study, no_effect
from outagebook.studies.outcome import Outcome, StudyContext
from outagebook.wording import some


def run(path: Path, context: StudyContext) -> Outcome:
    """Work out the indices of the network that a file names, and what to buy for it.

    Raises
    ------
    InputError
        With a line for each problem of the file or its tables.
    """
    spec = load_study(path, FeedersSpec, context.shown)
    model, warnings = read_model(spec, context)
    title = spec.title or Path(context.shown).stem
    network, placement = network_json(model), None
    with in_file(context.shown):
        warnings += [*_idle_keys(spec, model), *_unprotected(model), *_odd_times(model)]
        observed, said = observed_indices(spec, context, network["customers"])
        warnings += said
        if spec.place:
            sites, said = sites_of(model, spec.place.offers)
            budget = math.inf if spec.place.budget is None else spec.place.budget
            placement = placement_json(model, place(model, sites, budget), spec.place)
            warnings += said
    data: Result = {
        "kind": "feeders",
        "title": title,
        "restore_by": spec.restore_by,
        "fuse_success": spec.fuse_success,
        "transfer_probability": spec.transfer_probability,
        **network,
        "observed": observed,
        "placement": placement,
    }
    sentences, figures = wording.sentences(data), wording.figures(data)
    warnings += wording.warnings(data)
    return Outcome("feeders", title, sentences, figures, wording.tables(data), data, warnings)


def _idle_keys(spec: FeedersSpec, model: Model) -> list[str]:
    """Warnings of keys with no effect; raises InputError if one that is needed is absent."""
    network = model.network
    offered = {offer.kind for offer in spec.place.offers} if spec.place else set()
    remote = any(s.remote for s in network.switches) or any(tie.remote for tie in network.ties)
    warnings = []
    if not (remote or "remote" in offered):
        warnings += no_effect(spec, ["remote_switching_h"], "nothing is remote-controlled")
    elif spec.remote_switching_h is None:
        raise InputError(
            "remote control needs remote_switching_h, its time from the fault. Add it."
        )
    if spec.fuse_success < 1 and FUSE not in {*offered, *(s.kind for s in network.switches)}:
        warnings += no_effect(spec, ["fuse_success"], "there are no fuses")
    if spec.transfer_probability < 1 and not (network.ties or "tie" in offered):
        warnings += no_effect(spec, ["transfer_probability"], "there are no ties")
    if not spec.draws_on_archive:
        warnings += no_effect(spec, ["confidence"], "nothing is drawn from the archive")
    if not spec.tables:
        warnings += no_effect(spec, ["decimal", "encoding"], "there are no tables")
    return warnings


def _odd_times(model: Model) -> Iterator[str]:
    """Times that the method accepts, but that are most likely minutes, or an empty cell's 0."""
    failing = {name: c for name, c in model.components.items() if c.rate_per_year.high}
    if instant := [name for name, c in failing.items() if not c.outage_h.high]:
        yield f"repair_h is 0 for {some(instant)}, so those faults add nothing to SAIDI."
    slow = [name for name, c in failing.items() if c.switching_h.mid > c.outage_h.mid > 0]
    if slow:
        yield (
            f"Switching takes longer than the repair for {some(slow)}, so it restores nobody. "
            "Check that switching_h is in hours."
        )
    lines_h = max((c.outage_h.mid for c in failing.values() if c.per_km), default=math.inf)
    usual_h = model.operation.tie_switching_h
    ties_h = {
        tie.name: usual_h if tie.switching_h is None else tie.switching_h
        for tie in model.network.ties
        if not tie.remote
    }
    if late := [name for name, hours in ties_h.items() if hours > lines_h]:
        yield (
            f"Closing {some(late)} takes longer than the repair of any line. Check that the "
            "ties' switching_h is in hours."
        )
    by_hand_h = [*(c.switching_h.mid for c in failing.values()), *ties_h.values()]
    if model.operation.remote_switching_h > max(by_hand_h, default=math.inf):
        yield "remote_switching_h is longer than switching by hand. Check that it is in hours."


def _unprotected(model: Model) -> list[str]:
    zones, tree = model.zones(), model.tree
    names = [
        section.name
        for section in model.network.sections
        if zones.trips_source(zones.of_point[tree.sections[section.name]])
        and model.components[section.type].rate_per_year.high
    ]
    if not names:
        return []
    return [
        f"No breaker or fuse stands between the source and {some(names)}. A fault there is taken "
        "to interrupt all that the source feeds."
    ]

"""A telemetry study's priors and snapshots, read and checked against its scheme."""

from typing import TYPE_CHECKING

import numpy as np

from outagebook.errors import InputError
from outagebook.studies.faulttree.spec import LogSpec
from outagebook.studies.faulttree.tree import some_of
from outagebook.studies.outcome import StudyContext
from outagebook.studies.telemetry.priors import Priors, equal_priors, given_priors, logged_priors
from outagebook.studies.telemetry.spec import TelemetrySpec
from outagebook.studies.telemetry.states import MISSING, States, StateSpace

if TYPE_CHECKING:
    import pandas as pd

# Priors typed to three decimals need not add up to exactly 1.
_ROUNDING = 0.005
_MUCH_UNSEEN = 0.05


def read_states(
    spec: TelemetrySpec, log: LogSpec, context: StudyContext
) -> tuple[States, "pd.DataFrame"]:
    """The states in a log, and the frame that says where each came from."""
    names = [channel.name for channel in spec.channels]
    frame = context.read_log(
        context.locate(log.path), names, timezone=log.timezone, day_first=log.day_first
    )
    if absent := [name for name in names if name not in frame]:
        raise InputError(
            f"{log.path}: has no column for {some_of(absent)}. Head one column with each "
            "channel's name; it may stay empty."
        )
    if frame.empty:
        raise InputError(f"{log.path}: has no rows. Add one row per snapshot.")
    values = frame[names].to_numpy(dtype=float, copy=True)
    blank = np.isnan(values)
    for column, voltage in enumerate(spec.voltages, len(spec.switches)):
        if voltage.live_above is not None:
            values[:, column] = values[:, column] > voltage.live_above
    rows, columns = np.nonzero(~blank & (values != 0) & (values != 1))
    if len(rows):
        is_switch = columns[0] < len(spec.switches)
        mend = "or leave the cell empty" if is_switch else "or give the channel a 'live_above'"
        raise InputError(
            f"{log.path}, row {frame['row'].iloc[rows[0]]}: {names[columns[0]]} is "
            f"{values[rows[0], columns[0]]:g}. Write 1 or 0, {mend} (such cells: {len(rows):,})."
        )
    return np.where(blank, MISSING, values).astype(np.int8), frame


def read_priors(
    spec: TelemetrySpec, space: StateSpace, context: StudyContext, warnings: list[str]
) -> tuple[Priors, str]:
    """The study's priors and a phrase on where they come from."""
    if spec.priors:
        return _stated(spec, space, context.shown, warnings), "as given in the study"
    if spec.prior_log is None:
        return equal_priors(space), "equal for all consistent states"
    log, _ = read_states(spec, spec.prior_log, context)
    priors, used = logged_priors(space, log)
    if not used:
        raise InputError(
            f"{spec.prior_log.path}: no row is both complete and consistent with the scheme. "
            "Check that 1 means closed or live, and check the switches' nodes."
        )
    if priors.unlisted > _MUCH_UNSEEN:
        warnings.append(
            f"The log leaves about {priors.unlisted:.0%} of the true states unseen. In those, "
            "switches that really moved may be blamed. Use a longer log, or none."
        )
    return priors, f"from {used:,} complete and consistent rows of the {len(log):,} logged"


def _stated(spec: TelemetrySpec, space: StateSpace, shown: str, warnings: list[str]) -> Priors:
    states = np.array([[c in prior.on for c in space.channels] for prior in spec.priors], np.int8)
    if len(wrong := np.flatnonzero(~space.accepts(states))):
        raise InputError(
            f"{shown}: the scheme cannot be in {some_of(f'priors[{i + 1}]' for i in wrong)}. "
            "Under 'on', list the closed switches and the voltages that are then live."
        )
    probabilities = np.array([prior.probability for prior in spec.priors])
    total, all_listed = probabilities.sum(), len(states) == space.count
    if total > 1 + _ROUNDING or (all_listed and total < 1 - _ROUNDING):
        raise InputError(f"{shown}: the priors add up to {total:g}. Make them add up to 1.")
    priors = given_priors(space, states, probabilities)
    if not all_listed and not priors.each_other:
        warnings.append(
            f"The priors rule out the {space.count - len(states):,} consistent states that are "
            "not listed. Let them add up to less than 1 to allow those."
        )
    return priors

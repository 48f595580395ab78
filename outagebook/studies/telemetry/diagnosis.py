"""Find the snapshots that contradict the switchgear's topology, and the faulty channels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from outagebook.studies.fuzzy import Floats
from outagebook.studies.telemetry.priors import Priors
from outagebook.studies.telemetry.states import States, StateSpace, batches, distinct

# The data does not tell apart two channels whose probabilities are within this factor.
TIE_FACTOR = 10
LOCATED = 0.9


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The probable faulty channels, with one row for each contradictory snapshot.

    Attributes
    ----------
    flagged : its index among the snapshots.
    blame : by channel, the probability that its signal is wrong.
    leading : by channel, whether it is within `TIE_FACTOR` of the most probable.
    located : whether every leading channel has a probability of `LOCATED` or more, and putting
        them right clears the contradiction.
    """

    flagged: NDArray[np.intp]
    blame: Floats
    leading: NDArray[np.bool_]
    located: NDArray[np.bool_]


def diagnose(space: StateSpace, priors: Priors, q: Floats, snapshots: States) -> Diagnosis:
    """Flag the contradictory snapshots, and compute by Bayes' rule which channels are wrong.

    Parameters
    ----------
    space : StateSpace
        From `consistent_states`.
    priors : Priors
        From `equal_priors` or `logged_priors`.
    q : numpy.ndarray, shape (channels,)
        The weighted probability that each channel is wrong, independently of the others.
    snapshots : numpy.ndarray of int8, shape (rows, channels)
        1 for closed or live, 0 for open or dead, and -1 (`MISSING`) for no signal.

    Returns
    -------
    Diagnosis
    """
    flagged = np.flatnonzero(~space.accepts(snapshots))
    states, place, _ = distinct(snapshots[flagged])
    blame = _blame(space, priors, q / (1 - q), states)
    leading = (blame * TIE_FACTOR >= blame.max(axis=1, keepdims=True)) & (blame > 0)
    corrected = np.where(leading, 1 - states, states)
    located = ((blame >= LOCATED) | ~leading).all(axis=1) & space.accepts(corrected)
    return Diagnosis(flagged, blame[place], leading[place], located[place])


def _blame(space: StateSpace, priors: Priors, odds: Floats, states: States) -> Floats:
    total, wrong = np.zeros(len(states)), np.zeros(states.shape)
    if priors.each_other:
        total, slope = space.neighbour_sums(states, 1.0, odds)
        total, wrong = priors.each_other * total, priors.each_other * odds * slope
    if len(priors.states):
        on, off = priors.states.astype(float), 1.0 - priors.states
        for rows in batches(len(states), len(on) + len(odds)):
            ones, zeros = states[rows] == 1, states[rows] == 0
            log_odds = (ones * np.log(odds)) @ off.T + (zeros * np.log(odds)) @ on.T
            weights = priors.excess * np.exp(log_odds)
            total[rows] += weights.sum(axis=1)
            wrong[rows] += ones * (weights @ off) + zeros * (weights @ on)
    blame = np.divide(wrong, total[:, None], out=np.zeros_like(wrong), where=total[:, None] > 0)
    # Rounded, so that channels which play the same part are exactly tied.
    return blame.clip(0, 1).round(9)

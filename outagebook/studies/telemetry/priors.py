"""Prior probabilities P*(A) of a switchgear's consistent states: equal, stated or logged."""

from dataclasses import dataclass

import numpy as np

from outagebook.studies.fuzzy import Floats
from outagebook.studies.telemetry.states import MISSING, States, StateSpace, distinct

# Diagnosis compares each contradictory snapshot with each listed state.
MAX_LISTED = 2_000


@dataclass(frozen=True, eq=False)
class Priors:
    """The prior probabilities of listed states. Other consistent states share the rest equally.

    Attributes
    ----------
    states, probabilities : the listed states, all different.
    each_other : the probability of each consistent state that is not listed.
    """

    states: States
    probabilities: Floats
    each_other: float

    @property
    def excess(self) -> Floats:
        """What each listed state has beyond `each_other`, so that sums can run over all states."""
        return self.probabilities - self.each_other

    @property
    def unlisted(self) -> float:
        """The probability of all the states that are not listed."""
        return max(1 - float(self.probabilities.sum()), 0.0) if self.each_other else 0.0


def equal_priors(space: StateSpace) -> Priors:
    """Give every consistent state the same prior probability.

    Parameters
    ----------
    space : StateSpace
        From `consistent_states`.

    Returns
    -------
    Priors
    """
    return given_priors(space, np.empty((0, len(space.channels)), dtype=np.int8), np.empty(0))


def given_priors(space: StateSpace, states: States, probabilities: Floats) -> Priors:
    """Build stated priors, scaled to add up to 1 if no state or no probability is left over."""
    others, rest = space.count - len(states), 1 - float(probabilities.sum())
    if others and rest > 1e-9:
        return Priors(states, probabilities, rest / others)
    return Priors(states, probabilities / probabilities.sum(), 0.0)


def logged_priors(space: StateSpace, log: States) -> tuple[Priors, int]:
    """Estimate the priors from the frequencies of a log's complete and consistent rows.

    States never logged share the Good-Turing estimate of what is unseen: the number of states
    logged just once (at least 1) over the number of rows plus 1.

    Parameters
    ----------
    space : StateSpace
        From `consistent_states`.
    log : numpy.ndarray of int8, shape (rows, channels)
        1 for closed or live, 0 for open or dead, and -1 (`MISSING`) for no signal.

    Returns
    -------
    priors : Priors
    rows : int
        The number of rows used.
    """
    log = log[(log != MISSING).all(axis=1)]
    states, _, counts = distinct(log[space.accepts(log)])
    rows = int(counts.sum())
    unseen = 0 if len(states) == space.count else max((counts == 1).sum(), 1) / (rows + 1)
    commonest = np.argsort(-counts, kind="stable")[:MAX_LISTED]
    shares = (1 - unseen) * counts[commonest] / max(rows, 1)
    return given_priors(space, states[commonest], shares), rows

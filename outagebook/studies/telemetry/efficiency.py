"""Share of signal errors that the consistency check detects (Anishchenko and Shutov, 2000).

`q` is each channel's weighted error probability of eq. 7 throughout. The rest is eq. 8-15.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from outagebook.studies.fuzzy import Floats
from outagebook.studies.telemetry.priors import Priors
from outagebook.studies.telemetry.states import States, StateSpace

MAX_LISTED_CHANNELS = 18
# Exact sums hold a number for each pair of nodes in a layer.
MAX_EXACT_WIDTH = 1_000
SAMPLES = 2_000


@dataclass(frozen=True, eq=False)
class Efficiency:
    """How well a switchgear's consistency check detects signal errors.

    Attributes
    ----------
    e1 : the share of erroneous states that are contradictory (eq. 14).
    e2 : the same, weighted by probability (eq. 15).
    e2_complete : `e2` with the factor 1 - q for each correct channel, which the paper omits.
    e2_standard_error : 0 unless states had to be sampled.
    normalising_factor : alpha of eq. 10.
    contradiction, false_calm : the sums of Q(B) (eq. 11) and of Q(C) (eq. 13).
    detectable : by channel, the probability that an error in it alone is contradictory.
    """

    e1: float
    e2: float
    e2_complete: float
    e2_standard_error: float
    normalising_factor: float
    contradiction: float
    false_calm: float
    detectable: Floats


@dataclass(frozen=True, eq=False)
class StateTable:
    """The probabilities of every state, in binary order.

    Attributes
    ----------
    prior : P*(A); 0 for a contradictory state.
    true : P(A), eq. 11.
    erroneous : Q(B) of eq. 11 for a contradictory state, Q(C) of eq. 13 for a consistent one.
    """

    states: States
    consistent: NDArray[np.bool_]
    prior: Floats
    true: Floats
    erroneous: Floats


def efficiency(
    space: StateSpace, priors: Priors, q: Floats, max_exact_width: int = MAX_EXACT_WIDTH
) -> Efficiency:
    """Compute the detection efficiencies E1 and E2, without listing the states.

    Parameters
    ----------
    space : StateSpace
        From `consistent_states`.
    priors : Priors
        From `equal_priors` or `logged_priors`.
    q : numpy.ndarray, shape (channels,)
        The weighted probability that each channel is wrong, from 0 to 1.
    max_exact_width : int
        The result is exact unless a layer of `space` has more nodes than this and unlisted states
        have a prior. Those are then represented by a seeded sample of `SAMPLES`.

    Returns
    -------
    Efficiency
    """
    caught = priors.excess @ _caught(space, priors.states, q)
    error = 0.0
    if priors.each_other and max(step.shape[1] for step in space.steps) <= max_exact_width:
        sums = [_all_caught(space, kept, q) for kept in (np.ones_like(q), 1 - q)]
        caught += priors.each_other * np.concatenate([sums, _all_caught_alone(space)])
    elif priors.each_other:
        sampled = _caught(space, space.sample(SAMPLES, np.random.default_rng(0)), q)
        share = priors.each_other * space.count
        caught += share * sampled.mean(axis=0)
        error = share * sampled[:, 0].std(ddof=1) / np.sqrt(SAMPLES)

    # Over all patterns of errors the products of q add up to prod(1 + q) - 1, in any true state.
    any_error = np.expm1(np.log1p(q).sum())
    alpha = 1 / (1 + caught[0])
    total = 2 ** len(space.channels)
    masked = space.count if space.count > 1 else 0
    return Efficiency(
        e1=(total - space.count) / (total - space.count + masked),
        e2=float(np.clip(caught[0] / any_error, 0, 1)),
        e2_complete=float(np.clip(caught[1] / -np.expm1(np.log1p(-q).sum()), 0, 1)),
        e2_standard_error=float(error / any_error),
        normalising_factor=float(alpha),
        contradiction=float(alpha * caught[0]),
        false_calm=float(alpha * max(any_error - caught[0], 0)),
        detectable=caught[2:].clip(0, 1),
    )


def _caught(space: StateSpace, states: States, q: Floats) -> Floats:
    """Return by true state its term of the sum of Q*(B), in both forms, then by lone error."""
    published = space.neighbour_sums(states, 1.0, q, consistent=False)[0]
    complete = space.neighbour_sums(states, 1 - q, q, consistent=False)[0]
    alone = space.neighbour_sums(states, 1.0, 0.0, consistent=False)[1]
    return np.column_stack([published, complete, alone])


# pairs[a, b] sums the ways on from node a for the truth, which must end consistent, and from
# node b for the signals, which must end contradicted.
_LAST_PAIRS = np.array([[0.0, 0.0], [1.0, 0.0]])


def _all_caught(space: StateSpace, kept: Floats, flipped: Floats) -> float:
    """The weight of all ways from any consistent state to any contradictory one."""
    pairs = _LAST_PAIRS
    for column, (low, high) in zip(space.columns[::-1], space.steps[::-1], strict=True):
        agree = pairs[np.ix_(low, low)] + pairs[np.ix_(high, high)]
        differ = pairs[np.ix_(low, high)] + pairs[np.ix_(high, low)]
        pairs = kept[column] * agree + flipped[column] * differ
    return float(pairs[1, 1])


def _all_caught_alone(space: StateSpace) -> Floats:
    """By channel, the number of consistent states that an error in it alone contradicts."""
    arrivals = [np.array([0.0, 1.0])]
    for step in space.steps[:-1]:
        arrivals.append(np.bincount(step.ravel(), np.tile(arrivals[-1], 2)))
    pairs, counts = _LAST_PAIRS, np.empty(len(space.channels))
    for layer in reversed(range(len(space.steps))):
        low, high = space.steps[layer]
        counts[space.columns[layer]] = arrivals[layer] @ (pairs[low, high] + pairs[high, low])
        pairs = pairs[np.ix_(low, low)] + pairs[np.ix_(high, high)]
    return counts


def state_table(space: StateSpace, priors: Priors, q: Floats) -> StateTable:
    """List every state with its probabilities, as in the paper's Tables 1-3.

    Parameters
    ----------
    space : StateSpace
        Of at most `MAX_LISTED_CHANNELS` channels; more raise ValueError.
    priors : Priors
    q : numpy.ndarray, shape (channels,)
        The weighted probability that each channel is wrong, from 0 to 1.

    Returns
    -------
    StateTable
    """
    count = len(space.channels)
    if count > MAX_LISTED_CHANNELS:
        raise ValueError(f"at most {MAX_LISTED_CHANNELS} channels can be listed, not {count}")
    digits = 2 ** np.arange(count)[::-1]
    states = (np.arange(2**count)[:, None] & digits > 0).astype(np.int8)
    consistent = space.accepts(states)
    prior = np.where(consistent, priors.each_other, 0.0)
    prior[priors.states @ digits] = priors.probabilities
    # Eq. 9 factorises: let each channel in turn pass q of every state on to its neighbour.
    erroneous = np.zeros(2**count)
    for digit, chance in zip(digits, q, strict=True):
        erroneous += chance * (prior + erroneous)[np.arange(2**count) ^ digit]
    alpha = 1 / (1 + erroneous[~consistent].sum())
    return StateTable(states, consistent, prior, alpha * prior, alpha * erroneous)

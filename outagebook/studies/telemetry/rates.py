"""Estimate each telemetry channel's error probability from snapshots."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from outagebook.studies.fuzzy import Floats
from outagebook.studies.telemetry.diagnosis import TIE_FACTOR
from outagebook.studies.telemetry.states import MISSING, States, StateSpace, distinct

_ROUNDS = 200


@dataclass(frozen=True, eq=False)
class ErrorRates:
    """Estimated error probabilities by channel; NaN where no snapshot checks the channel.

    Attributes
    ----------
    verified : consistent snapshots in which an error of this channel would have shown.
    errors : its share of the contradictions that one error explains.
    rate : errors / (errors + verified).
    low, high : 95% Clopper-Pearson limits. The high one counts all the contradictions that this
        channel could explain; the low one only those where the state that it implies is
        `TIE_FACTOR` times as common as all the rival states together.
    """

    verified: NDArray[np.intp]
    errors: Floats
    rate: Floats
    low: Floats
    high: Floats


def error_rates(space: StateSpace, snapshots: States, start: Floats) -> ErrorRates:
    """Estimate error probabilities from the snapshots in which an error shows or would show.

    A contradiction that several channels explain is shared among them by expectation-maximisation.

    Parameters
    ----------
    space : StateSpace
        From `consistent_states`.
    snapshots : numpy.ndarray of int8, shape (rows, channels)
        1 for closed or live, 0 for open or dead, and -1 (`MISSING`) for no signal.
    start : numpy.ndarray, shape (channels,)
        The unweighted error probabilities to start from.

    Returns
    -------
    ErrorRates
        Probabilities per snapshot, with 95% limits.
    """
    states, _, counts = distinct(snapshots)
    ways, ways_if_flipped = space.neighbour_sums(states, 1.0, 0.0)
    clean, flip_fits = ways > 0, ways_if_flipped > 0
    verified = counts[clean] @ (~flip_fits & (states != MISSING))[clean]
    explains, repeats = flip_fits[~clean], counts[~clean]
    rows, channels = np.nonzero(explains)

    # An explanation is as plausible as the state that it implies is common among the clean
    # snapshots. One never seen counts as the share of them that verify the channel.
    seen = {s.tobytes(): n for s, n in zip(states[clean], counts[clean], strict=True)}
    implied = states[~clean][rows]
    implied[np.arange(len(rows)), channels] ^= 1
    sightings = np.array([seen.get(state.tobytes(), 0) for state in implied])
    support = sightings + (verified[channels] + 1) / (counts[clean].sum() + 1)

    odds, errors = start / (1 - start), np.zeros(len(start))
    for _ in range(_ROUNDS if len(rows) else 0):
        weights = support * odds[channels]
        shares = repeats[rows] * weights / np.bincount(rows, weights)[rows]
        errors = np.bincount(channels, shares, len(start)).astype(float)
        odds = errors / (verified + 1)

    alone = support > TIE_FACTOR * (np.bincount(rows, support)[rows] - support)
    least = np.bincount(channels[alone], repeats[rows][alone], len(start))
    most = repeats @ explains
    unknown = np.where(verified + least > 0, 0.0, np.nan)
    low = np.where(least > 0, betaincinv(np.maximum(least, 1), verified + 1, 0.025), 0.0)
    high = np.where(verified > 0, betaincinv(most + 1, np.maximum(verified, 1), 0.975), 1.0)
    rate = errors / np.maximum(errors + verified, 1)
    return ErrorRates(verified, errors, rate + unknown, low + unknown, high + unknown)

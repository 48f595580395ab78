"""The reliability of a scheme: by load and as a whole, by the sums and exactly."""

from dataclasses import dataclass

import numpy as np

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.fuzzy import AlphaCuts, Floats, alpha_levels
from outagebook.studies.scheme import cut_set_sums
from outagebook.studies.scheme.cut_set_search import Structure, exact_range, find_cut_sets, left_out
from outagebook.studies.scheme.exact import Exact, solve_exactly
from outagebook.studies.scheme.model import Scheme, ends_of


@dataclass(frozen=True)
class Indices:
    """The reliability of one load, or the mean over the loads weighted by their power.

    Attributes
    ----------
    unavailability, failures_per_year, failure_rate_per_year : the sums over the cut sets. The
        rate counts per year in supply. Both are None where a component has no rate.
    left_out : at most this much is missing from the low, mid and high `unavailability`.
    exact_between : the exact unavailability at the most likely values lies between these.
    exact : None where the scheme is too large.
    contributions : by component, the part of `unavailability` from the cut sets that hold it.
    """

    mw: float | None
    unavailability: AlphaCuts
    failures_per_year: AlphaCuts | None
    failure_rate_per_year: AlphaCuts | None
    left_out: Floats
    exact_between: Floats
    exact: Exact | None
    contributions: Floats

    @property
    def mean_duration_h(self) -> float | None:
        """The mean length of an interruption, at the most likely values."""
        if self.failures_per_year is None or not self.failures_per_year.corners[1]:
            return None
        return self.unavailability.corners[1] * HOURS_PER_YEAR / self.failures_per_year.corners[1]

    def energy_mwh_per_year(self, unavailability: float) -> float | None:
        """The energy not supplied at that unavailability; None if the power is not given."""
        return None if self.mw is None else unavailability * self.mw * HOURS_PER_YEAR


@dataclass(frozen=True)
class Reliability:
    """Everything found for one scheme."""

    scheme: Scheme
    structure: Structure
    loads: list[Indices]
    overall: Indices

    def cut_sets(self, load: int = 0) -> list[list[str]]:
        """The minimal cut sets of the load at this position, by name, the smallest first."""
        names = [component.name for component in self.scheme.components]
        return [[names[member] for member in cut] for cut in self.structure.cut_sets[load]]


def analyse(scheme: Scheme, alpha_step: float = 0.1, max_order: int | None = None) -> Reliability:
    """Find a scheme's cut sets and its reliability.

    Parameters
    ----------
    scheme : Scheme
    alpha_step : float
        The step between the levels at which fuzzy results are given.
    max_order : int, optional
        The largest cut sets to find; see `find_cut_sets`.

    Returns
    -------
    Reliability

    References
    ----------
    Belov and Tremyasov (2020), eq. 16-21, for a load; Klyuev (2024) for the weighting by power.
    """
    structure = find_cut_sets(scheme, max_order)
    alpha = alpha_levels(alpha_step)
    q, rate = ends_of([component.failure for component in scheme.components], alpha)
    corners = q[:, [0, len(alpha) - 1, len(alpha)]]

    matrices = [cut_set_sums.as_matrix(cut_sets) for cut_sets in structure.cut_sets]
    totals = np.array([cut_set_sums.totals(matrix, q, rate) for matrix in matrices])
    parts = np.array([cut_set_sums.contributions(matrix, corners[:, 1]) for matrix in matrices])
    omitted = np.vstack([left_out(search, corners) for search in structure.searches])
    exact = solve_exactly(structure, alpha, q, rate)
    if exact:
        between = np.array([[load.unavailability.corners[1]] * 2 for load in exact])
    else:
        between = np.vstack([exact_range(search, corners[:, 1]) for search in structure.searches])

    def indices(mw: float | None, weights: Floats) -> Indices:
        counted = np.flatnonzero(weights)  # another load's unknown rate must not spread

        def mean(values: Floats) -> Floats:
            return np.tensordot(weights[counted], values[counted], axes=1)

        unavailability, *rates = (AlphaCuts.from_ends(alpha, row) for row in mean(totals))
        frequency, failure_rate = (None if np.isnan(r.high).any() else r for r in rates)
        return Indices(
            mw,
            unavailability,
            frequency,
            failure_rate,
            left_out=mean(omitted),
            exact_between=mean(between),
            exact=_mean_exact([exact[k] for k in counted], weights[counted]) if exact else None,
            contributions=mean(parts),
        )

    alone = np.eye(len(scheme.loads))
    loads = [indices(load.mw, alone[position]) for position, load in enumerate(scheme.loads)]
    return Reliability(scheme, structure, loads, indices(scheme.total_mw, scheme.shares))


def _mean_exact(loads: list[Exact], weights: Floats) -> Exact:
    cuts = [load.unavailability for load in loads]
    return Exact(
        AlphaCuts.from_ends(cuts[0].alpha, weights @ [np.append(c.low, c.high) for c in cuts]),
        float(weights @ [load.failures_per_year for load in loads]),
        weights @ [load.birnbaum for load in loads],
        all(load.monotone for load in loads),
    )

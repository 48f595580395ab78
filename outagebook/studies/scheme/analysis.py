"""Compute a supply scheme's reliability indices, for each load and for the whole scheme."""

from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.fuzzy import AlphaCuts, Corners, Floats, alpha_levels
from outagebook.studies.scheme import cut_set_sums
from outagebook.studies.scheme.cut_set_search import (
    CutSet,
    Structure,
    exact_range,
    find_cut_sets,
    truncation_bound,
)
from outagebook.studies.scheme.events import ALONE, Event, EventFigures, Mode
from outagebook.studies.scheme.exact import Exact, solve_exactly
from outagebook.studies.scheme.model import Scheme, failure_cut_ends

MODES: tuple[Mode, ...] = get_args(Mode)


class ModeIndices(NamedTuple):
    unavailability: Corners
    failures_per_year: Corners | None


@dataclass(frozen=True)
class Indices:
    """The reliability of one load, or the mean over the loads weighted by their power.

    Parameters
    ----------
    mw : float or None
        The power of the load or loads, in MW; None if it is not given.
    unavailability : AlphaCuts
        The fraction of time without supply, summed over cut sets and other events.
    failures_per_year : AlphaCuts or None
        Interruptions per calendar year; None if a component has no rate.
    failure_rate_per_year : AlphaCuts or None
        Interruptions per year in supply; None likewise.
    left_out : numpy.ndarray
        The most that the limit on order omits from the low, mid and high `unavailability`.
    exact_between : numpy.ndarray
        Two bounds on the exact unavailability from forced outages, at the most likely values.
    exact : Exact or None
        None if the scheme is too large, or has events other than forced outages.
    contributions : numpy.ndarray
        By component, the unavailability from the cut sets and events that involve it.
    modes : dict
        The unavailability and the interruptions a year of each failure mode that occurs.
    """

    mw: float | None
    unavailability: AlphaCuts
    failures_per_year: AlphaCuts | None
    failure_rate_per_year: AlphaCuts | None
    left_out: Floats
    exact_between: Floats
    exact: Exact | None
    contributions: Floats
    modes: dict[Mode, ModeIndices]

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
    """The result of `analyse` for one scheme.

    Parameters
    ----------
    scheme : Scheme
    structure : Structure
        The minimal cut sets and the other events of each load.
    loads : list of Indices
        In the order of the scheme's loads.
    overall : Indices
        The mean over the loads, weighted by their power.
    """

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
        From `read_scheme`, or built directly.
    alpha_step : float
        The step between the membership levels of fuzzy results; above 0 and at most 1.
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
    q, rate = failure_cut_ends([component.failure for component in scheme.components], alpha)
    corners = q[:, [0, len(alpha) - 1, len(alpha)]]

    matrices = [cut_set_sums.as_matrix(cut_sets) for cut_sets in structure.cut_sets]
    totals = np.array([cut_set_sums.totals(matrix, q, rate) for matrix in matrices])
    involving = np.array([cut_set_sums.contributions(matrix, corners[:, 1]) for matrix in matrices])
    omitted = np.vstack([truncation_bound(search, corners) for search in structure.searches])
    by_load = list(zip(structure.cut_sets, structure.events, strict=True))
    by_mode = np.array([_by_mode(scheme, cut_sets, events) for cut_sets, events in by_load])
    for load, events in enumerate(structure.events):
        figures = EventFigures.of(events, scheme.outages, alpha)
        totals[load] += figures.totals()
        for event, value in zip(events, figures.unavailability[:, len(alpha) - 1], strict=True):
            involving[load, components_of(scheme, event)] += value
    exact = None if any(structure.events) else solve_exactly(structure, alpha, q, rate)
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
            contributions=mean(involving),
            modes={
                mode: ModeIndices(out.tolist(), None if np.isnan(often).any() else often.tolist())
                for mode, (out, often) in zip(MODES, mean(by_mode), strict=True)
                if mode == "forced" or out.any() or often.any()
            },
        )

    alone = np.eye(len(scheme.loads))
    loads = [indices(load.mw, alone[position]) for position, load in enumerate(scheme.loads)]
    return Reliability(scheme, structure, loads, indices(scheme.total_mw, scheme.shares))


def components_of(scheme: Scheme, event: Event) -> list[int]:
    """Return the positions of an event's components."""
    return [scheme.owner(outage)[0] for outage in (event.begins, event.during) if outage != ALONE]


def _by_mode(scheme: Scheme, cut_sets: list[CutSet], events: list[Event]) -> Floats:
    """Return a load's low, mid and high unavailability and frequency for each of `MODES`."""
    q, rate = failure_cut_ends([component.failure for component in scheme.components], [0, 1])
    by_order = [[cut for cut in cut_sets if (len(cut) > 2) == high] for high in (False, True)]
    rows = [cut_set_sums.totals(cut_set_sums.as_matrix(cuts), q, rate) for cuts in by_order]
    rows += [
        EventFigures.of([e for e in events if e.mode == mode], scheme.outages, [0, 1]).totals()
        for mode in MODES[len(by_order) :]
    ]
    return np.array(rows)[:, :2, :3]


def _mean_exact(loads: list[Exact], weights: Floats) -> Exact:
    cuts = [load.unavailability for load in loads]
    return Exact(
        AlphaCuts.from_ends(cuts[0].alpha, weights @ [np.append(c.low, c.high) for c in cuts]),
        float(weights @ [load.failures_per_year for load in loads]),
        weights @ [load.birnbaum for load in loads],
        all(load.monotone for load in loads),
    )

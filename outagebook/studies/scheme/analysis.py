"""The reliability of a scheme: by load and as a whole, by the sums and exactly."""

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
    left_out,
)
from outagebook.studies.scheme.events import ALONE, Event, EventFigures, Mode
from outagebook.studies.scheme.exact import Exact, solve_exactly
from outagebook.studies.scheme.model import Scheme, ends_of

MODES: tuple[Mode, ...] = get_args(Mode)


class ModeIndices(NamedTuple):
    unavailability: Corners
    failures_per_year: Corners | None


@dataclass(frozen=True)
class Indices:
    """The reliability of one load, or the mean over the loads weighted by their power.

    Attributes
    ----------
    unavailability, failures_per_year, failure_rate_per_year : the sums over the cut sets and
        the other events. The rate counts per year in supply. Both are None where a
        component has no rate.
    left_out : at most this much is missing from the low, mid and high `unavailability`.
    exact_between : the exact unavailability from forced outages alone, at the most likely values,
        lies between these.
    exact : None where the scheme is too large, or has other events.
    contributions : by component, the part of `unavailability` from what involves it.
    modes : the sums, split by the modes that occur.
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
    by_load = list(zip(structure.cut_sets, structure.events, strict=True))
    by_mode = np.array([_by_mode(scheme, cut_sets, events) for cut_sets, events in by_load])
    for load, events in enumerate(structure.events):
        figures = EventFigures.of(events, scheme.outages, alpha)
        totals[load] += figures.totals()
        for event, value in zip(events, figures.unavailability[:, len(alpha) - 1], strict=True):
            parts[load, involved(scheme, event)] += value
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
            contributions=mean(parts),
            modes={
                mode: ModeIndices(out.tolist(), None if np.isnan(often).any() else often.tolist())
                for mode, (out, often) in zip(MODES, mean(by_mode), strict=True)
                if mode == "forced" or out.any() or often.any()
            },
        )

    alone = np.eye(len(scheme.loads))
    loads = [indices(load.mw, alone[position]) for position, load in enumerate(scheme.loads)]
    return Reliability(scheme, structure, loads, indices(scheme.total_mw, scheme.shares))


def involved(scheme: Scheme, event: Event) -> list[int]:
    """The positions of an event's components."""
    return [scheme.owner(outage)[0] for outage in (event.begins, event.during) if outage != ALONE]


def _by_mode(scheme: Scheme, cut_sets: list[CutSet], events: list[Event]) -> Floats:
    """For each of `MODES`, the corners of one load's unavailability and of its frequency."""
    q, rate = ends_of([component.failure for component in scheme.components], [0, 1])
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

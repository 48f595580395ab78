"""Searching the readings for the simplest that meets all the known figures.

With few figures and hundreds of readings, one may meet them by chance. So a reading is proposed
only if readings that are about as plausible meet few of the other values near the known ones.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from outagebook.checks.impact import Figures
from outagebook.checks.questions import Question, Setting
from outagebook.datasets.stored_archive import StoredArchive
from outagebook.errors import OutagebookError
from outagebook.onboarding.reconciliation.comparison import Known
from outagebook.onboarding.reconciliation.readings import (
    LIKELY,
    Reading,
    columns_of,
    join_readings,
    known_under,
    pick_reading,
    pick_weights,
    screened_readings,
    setting_of,
    unscreened_readings,
)
from outagebook.onboarding.reconciliation.screening import Action, Screen
from outagebook.onboarding.trials import Trials, scratch_of

# The largest share of the values near the known ones that may be met too. The first two are for
# one figure that differs: a single reading that explains several differences needs no such test.
_MOST_CHANCE, _MOST_CHANCE_IF_LIKE_A_SLIP, _MOST_CHANCE_OF_PAIR = 0.6, 0.3, 0.02
_SLIGHT_CHANCE = 0.1
_RIVAL_WEIGHT = 1 / 3  # of the best reading's: lighter ones do not count against it
NEAR_SHARE = 0.01
_MOST_PROPOSED = 4
# The work is bounded by counts and not by the clock, so that every run gives the same result.
_FEWEST_TRIALS, _MOST_TRIALS, _RECORDS_IN_TRIALS = 2, 10, 2_000_000
_FEWEST_JOINS, _RECORDS_IN_JOINS = 3, 5_000_000
_CELLS_IN_PAIRS, _FEWEST_CELLS = 300_000_000, 20_000  # a pass costs as much as so many at least

Readings = tuple[Reading, ...]


@dataclass(frozen=True)
class Proposal:
    """One reading or two, their setting, and the figures that its trial gave."""

    readings: Readings
    setting: Setting
    figures: Figures


@dataclass(frozen=True)
class Outcome:
    """What a search found.

    Attributes
    ----------
    proposals : list of Proposal
        Those that meet all the known figures, the simplest first.
    is_near : bool
        Whether they only come within `NEAR_SHARE` of each.
    is_chance : bool
        Whether they could well meet them by chance. Pairs that could are not listed.
    is_weak : bool
        Whether they are worth a question, but chance is not ruled out.
    is_cut_short : bool
        Whether the bounds on the work left some readings untried.
    """

    proposals: list[Proposal] = field(default_factory=list)
    is_near: bool = False
    is_chance: bool = False
    is_weak: bool = False
    is_cut_short: bool = False


class _Candidates:
    """The screened readings that meet the known figures, and those that come to lie near them."""

    def __init__(self, screen: Screen, stored: StoredArchive) -> None:
        self.screen, self.settings = screen, stored.settings
        self.pick_weights = pick_weights(screen, stored)
        self.values, self.steps = np.array([(k.value, k.step) for k in screen.known]).T
        self.differs = ~self._meets(screen.now)
        self.meeting: list[Readings] = []
        self._near: dict[bytes, float] = {}  # the greatest weight, by the rounded estimates

    def _meets(self, estimates: np.ndarray) -> np.ndarray:
        return np.abs(estimates - self.values) <= self.steps * (0.5 + 1e-6)

    def _note(self, estimates: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Count the rows that are near the known figures, and say which of them meet all."""
        now, meets = self.screen.now, self._meets(estimates)
        reach = (estimates - now) / np.where(self.differs, self.values - now, 1)
        is_near = (meets | (self.differs & (reach >= 0.5) & (reach <= 2))).all(axis=1)
        rows = np.flatnonzero(is_near & (weights > 0))
        rounded = np.rint((estimates[rows] - self.values) / self.steps).astype(np.int64)
        for key, weight in zip(map(np.ndarray.tobytes, rounded), weights[rows], strict=True):
            self._near[key] = max(weight, self._near.get(key, 0))
        return meets.all(axis=1) & (weights > 0)

    def add(self, readings: Readings) -> None:
        estimate = self.screen.estimate(self.screen.assuming([r.assumes or {} for r in readings]))
        if self._note(estimate[None], np.array([_weight(readings)]))[0]:
            self.meeting.append(readings)

    def add_with_each_pick(self, readings: Readings) -> None:
        assumed = self.screen.assuming([reading.assumes or {} for reading in readings])
        estimates, weights = self.screen.with_each_pick(assumed), self.pick_weights
        # A pick that changes nothing explains nothing.
        changes = ~np.isclose(estimates, self.screen.estimate(assumed), 1e-12, 0).all(axis=2)
        rows = estimates.reshape(weights.size, len(self.values))
        meets = self._note(rows, (weights * changes * _weight(readings)).ravel())
        self.meeting += [(*readings, r) for r in self.picks(meets.reshape(weights.shape))]

    def picks(self, chosen: np.ndarray) -> Iterator[Reading]:
        """The readings of some picks, the most plausible first."""
        places = np.argwhere(chosen)[np.argsort(-self.pick_weights[chosen], kind="stable")]
        for action, position in places.tolist():
            pick, weight = (
                self.screen.pick_at(action, position),
                self.pick_weights[action, position],
            )
            yield pick_reading(self.screen, self.settings, pick, float(weight))

    def chance(self, weight: float) -> float:
        """The share of the values near the known ones that a reading of about this weight meets.

        Near is from half to twice as far from the computed figures, on the same side.
        """
        gaps = np.abs(self.values - self.screen.now) / self.steps
        values = np.prod(np.maximum(1.5 * gaps[self.differs], 1).clip(max=1e6))
        return max(sum(w >= weight * _RIVAL_WEIGHT for w in self._near.values()), 1) / float(values)


def _weight(readings: Readings) -> float:
    return float(np.prod([reading.weight for reading in readings]))


def _families(readings: Readings) -> frozenset[str]:
    """Empty if one of them is about a value, of which each is a reading of its own."""
    families = frozenset(reading.family for reading in readings)
    return frozenset() if "" in families else families


def _can_combine(first: Reading, second: Reading) -> bool:
    families = {first.family, second.family}
    return len(families) == 2 and families != {"year", "zone"}


def _simplest_first(meeting: Iterable[Readings]) -> list[Readings]:
    """Each once. Of the time zones that meet the figures alike, only the middle one."""
    alike: dict[frozenset[str], list[Readings]] = {}
    for readings in meeting:
        names = frozenset("zone" if r.family == "zone" else repr(r.said) for r in readings)
        alike.setdefault(names, []).append(readings)
    return sorted((found[len(found) // 2] for found in alike.values()), key=lambda r: -_weight(r))


class Search:
    """One search. `known` are all the user's figures, and `compared` those that can be computed."""

    def __init__(
        self, trials: Trials, known: Sequence[Known], compared: Sequence[Known], records: int
    ) -> None:
        assert trials.stored is not None
        self.trials, self.stored = trials, trials.stored
        self.known, self.compared, self.records = known, compared, max(records, 1)
        self.differing = [each for each in compared if not each.is_met(trials.now)]
        self.trials_left = min(
            max(_RECORDS_IN_TRIALS // self.records, _FEWEST_TRIALS), _MOST_TRIALS
        )
        self.is_cut_short = False

    def _tried(self, readings: Readings) -> Proposal | None:
        setting = setting_of(readings, self.stored.settings, self.known)
        if _weight(readings) < LIKELY and not self.trials.has_tried(setting):
            if not self.trials_left:
                self.is_cut_short = True
                return None
            self.trials_left -= 1
        with suppress(OutagebookError):  # a reading under which a run would stop is not the one
            return Proposal(readings, setting, self.trials.figures(setting))
        return None

    def _meets(self, proposal: Proposal, within: float = 0) -> bool:
        return all(
            each.is_met(proposal.figures)
            or abs(each.computed(proposal.figures) - each.value) <= within * each.value
            for each in known_under(proposal.readings, self.compared)
        )

    def _confirmed(self, candidates: Iterable[Readings], most: int) -> list[Proposal]:
        found: list[Proposal] = []
        for readings in candidates:
            if len(found) < most and (proposal := self._tried(readings)) and self._meets(proposal):
                found.append(proposal)
        return found

    def _is_near(self, proposal: Proposal) -> bool:
        """Whether it comes close to every figure, and much closer to those that differ now."""
        now, then = self.trials.now, proposal.figures
        return self._meets(proposal, NEAR_SHARE) and all(
            abs(each.computed(then) - each.value) < abs(each.computed(now) - each.value) / 4
            for each in self.differing
        )

    def _screen(self) -> tuple[_Candidates, list[Reading]]:
        stored = self.stored
        with (
            scratch_of(self.trials.workspace) as scratch,
            self.trials.checked(stored.settings, scratch) as archive,
        ):
            columns, ids = columns_of(archive, stored.settings)
            counts = any(each.figure in {"failures", "rate"} for each in self.differing)
            most = max(_RECORDS_IN_JOINS // self.records, _FEWEST_JOINS) if counts else 0
            readings, joins = join_readings(stored, ids, most)
            screen = Screen(archive, stored, self.compared, columns, joins)
        readings += screened_readings(screen, stored)
        return _Candidates(screen, stored), sorted(readings, key=lambda reading: -reading.weight)

    def _add_pairs(self, candidates: _Candidates, readings: Sequence[Reading]) -> None:
        """Screen pairs, the most plausible first, as far as the bound allows."""
        screen = candidates.screen
        is_first = np.isin([*Action], [Action.LEFT_OUT, Action.UNPLANNED])[:, None]
        picks = [*candidates.picks(is_first & (candidates.pick_weights > 0))]
        best_pick = candidates.pick_weights.max(initial=0)
        work: list[tuple[float, Readings]] = [
            (each.weight * best_pick, (each,)) for each in [*readings, *picks] if best_pick
        ]
        work += [(_weight(pair), pair) for pair in combinations(readings, 2) if _can_combine(*pair)]
        passes = _CELLS_IN_PAIRS // max(screen.cells, _FEWEST_CELLS)
        for _, each in sorted(work, key=lambda item: -item[0]):
            passes -= 2 if each[1:] else 4 + len(screen.columns)
            if passes < 0:
                self.is_cut_short = True
                return
            (candidates.add if each[1:] else candidates.add_with_each_pick)(each)

    def _judged(self, candidates: _Candidates, meeting: list[Readings], limit: float) -> Outcome:
        """Confirm the best by a trial, and then its rivals unless it may be chance."""
        best = self._confirmed(meeting, 1)
        if not best:
            return Outcome()
        if (chance := candidates.chance(weight := _weight(best[0].readings))) > limit:
            return Outcome(best, is_chance=True)
        rivals = [readings for readings in meeting if _weight(readings) >= weight / 20]
        # Of the ways to join rows, say, a wider gap often joins no more.
        firsts = {_families(each) or at: each for at, each in [*enumerate(rivals)][::-1]}
        rivals = [each for each in rivals if each is best[0].readings or each in firsts.values()]
        return Outcome(self._confirmed(rivals, _MOST_PROPOSED), is_weak=chance > _SLIGHT_CHANCE)

    def run(self, questions: Sequence[Question]) -> Outcome:
        unscreened = [(r,) for r in unscreened_readings(self.stored, self.differing, questions)]
        likely = [p for each in unscreened if _weight(each) >= LIKELY and (p := self._tried(each))]
        candidates, readings = self._screen()
        candidates.add_with_each_pick(())
        for reading in readings:
            candidates.add((reading,))
        first, *others = self.differing
        is_like_a_slip = first.looks_mistyped(first.computed(self.trials.now))
        limit = (
            np.inf if others else _MOST_CHANCE_IF_LIKE_A_SLIP if is_like_a_slip else _MOST_CHANCE
        )
        singles = self._judged(candidates, _simplest_first(candidates.meeting), limit)
        sure = [] if singles.is_chance else singles.proposals

        if exact := [*filter(self._meets, likely)]:
            rivals = [p for p in sure if p.setting not in [each.setting for each in exact]]
            return Outcome([*exact, *rivals][:_MOST_PROPOSED])
        if near := [p for p in likely if p.readings[0].family == "rule" and self._is_near(p)]:
            return Outcome([*sure[: _MOST_PROPOSED - 1], *near], is_near=not sure)
        if sure:
            return singles
        switches = self._judged(candidates, [r for r in unscreened if _weight(r) < LIKELY], limit)
        if switches.proposals or singles.proposals:
            return switches if switches.proposals else singles
        candidates.meeting.clear()
        self._add_pairs(candidates, readings)
        self.trials_left = max(self.trials_left, 1)
        meeting = _simplest_first(candidates.meeting)
        if meeting and candidates.chance(_weight(meeting[0])) > _MOST_CHANCE_OF_PAIR:
            return Outcome(is_chance=True)
        pairs = self._judged(candidates, meeting, _MOST_CHANCE_OF_PAIR)
        return pairs if pairs.proposals else Outcome(is_cut_short=self.is_cut_short)

"""Formulas for a state estimator's fault tolerance (Kolosok, Korkina and Tikhonov, 2018)."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from outagebook.studies.decision_diagrams import Function
from outagebook.studies.faulttree.tree import FaultTree

MONTH_S = 30 * 24 * 3600
YEAR_S = 365 * 24 * 3600


@dataclass(frozen=True)
class Design:
    """One design of the estimator: its fault tree, and the compiled diagram of each gate."""

    tree: FaultTree
    functions: Mapping[str, Function]

    @property
    def failure(self) -> Function:
        return self.functions[self.tree.top]


def share_of_runs(
    failures: float, period_s: float, run_interval_s: float = 40, runs_lost: float = 4
) -> float:
    """The probability that a run meets a fault which occurs `failures` times a period.

    Parameters
    ----------
    failures : float
    period_s : float
        `MONTH_S`, `YEAR_S` or any other length, in seconds.
    run_interval_s : float
        The time between runs.
    runs_lost : float
        The runs spoilt by each failure. The paper's case study has this factor as 4.
    """
    return failures * runs_lost * run_interval_s / period_s


def with_countermeasure(
    chances: Mapping[str, float], events: Collection[str], removes: float = 1, reserve: bool = False
) -> dict[str, float]:
    """The events' probabilities after a countermeasure.

    Parameters
    ----------
    chances : mapping of event to probability
    events : collection of str
        Those that it acts on.
    removes : float
        The share of their occurrences that it prevents.
    reserve : bool
        Instead, it adds an independent twin, so that a probability q becomes q squared.
    """
    changed = {name: chances[name] * (chances[name] if reserve else 1 - removes) for name in events}
    return {**chances, **changed}


def gain(failure: Function, before: Mapping[str, float], after: Mapping[str, float]) -> float:
    """The exact rise in tolerance, which is 1 less the probability of `failure`."""
    return failure.probability(before) - failure.probability(after)

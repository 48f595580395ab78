"""Poisson regression of counts with exposure, and cluster-robust variances."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from outagebook.analysis.rates import ratio


@dataclass(frozen=True)
class Scatter:
    """The variance of a coefficient, and the degrees of freedom of that."""

    variance: float
    df: float


@dataclass(frozen=True)
class PoissonFit:
    """ln expected = ln exposure + design @ coefficients.

    Attributes
    ----------
    covariance : numpy.ndarray
        Of the coefficients, for Poisson counts.
    expected : numpy.ndarray
        Each cell's fitted count.
    dispersion, df : float
        Pearson's chi-square over its degrees of freedom; NaN if there are none.
    """

    design: sparse.csr_array
    failures: np.ndarray
    coefficients: np.ndarray
    covariance: np.ndarray
    expected: np.ndarray
    dispersion: float
    df: int

    def influence(self, term: int) -> np.ndarray:
        """How far one more failure in each cell would move a coefficient."""
        return self.design @ self.covariance[:, term]

    def by_cluster(self, term: int, cluster: np.ndarray) -> Scatter:
        """A coefficient's variance if only whole clusters of cells are independent."""
        influence = self.influence(term)
        moves = np.bincount(cluster, influence * (self.failures - self.expected))
        return cluster_scatter(moves, np.bincount(cluster, influence**2 * self.expected))


def cluster_scatter(moves: np.ndarray, shares: np.ndarray) -> Scatter:
    """The sandwich variance, from how each cluster moves an estimate and its share in it.

    With few clusters that count, the variance is raised and the degrees of freedom are few.
    """
    effective = shares.sum() ** 2 / (shares @ shares)
    # Each side of a contrast spends one degree of freedom on its own mean.
    df = max(effective - 2, 1.0)
    return Scatter(float(moves @ moves * (df + 2) / df), float(df))


def independent_columns(design: sparse.csr_array, exposure: np.ndarray) -> list[int]:
    """The columns that are no combination of those before them."""
    gram = _information(design, exposure)
    kept: list[int] = []
    for column in range(len(gram)):
        shared = gram[kept, column]
        unexplained = gram[column, column] - shared @ np.linalg.solve(
            gram[np.ix_(kept, kept)], shared
        )
        if unexplained > 1e-9 * gram[column, column]:
            kept.append(column)
    return kept


def poisson_regression(
    failures: ArrayLike, exposure: ArrayLike, design: ArrayLike | sparse.csr_array
) -> PoissonFit | None:
    """Maximum likelihood by Newton's method; None if the likelihood has no maximum.

    Parameters
    ----------
    failures, exposure : array_like, shape (cells,)
        The exposure is positive.
    design : array_like, shape (cells, terms)
        Of full rank, with 1 throughout its first column. Centred numbers converge best.
    """
    count, size = np.asarray(failures, float), np.asarray(exposure, float)
    x = sparse.csr_array(design, dtype=float)
    if not count.sum():
        return None
    coefficients = np.zeros(x.shape[1])
    coefficients[0] = np.log(count.sum() / size.sum())
    for _ in range(60):
        expected = size * np.exp(x @ coefficients)
        try:
            covariance = np.linalg.inv(_information(x, expected))
        except np.linalg.LinAlgError:
            return None
        step = covariance @ (x.T @ (count - expected))
        reach = np.abs(x @ step).max()
        if reach < 1e-9:
            df = len(count) - len(coefficients)
            dispersion = float(ratio(np.nansum(ratio((count - expected) ** 2, expected)), df))
            return PoissonFit(x, count, coefficients, covariance, expected, dispersion, df)
        # No cell's rate moves more than twentyfold in a step, as Newton's method can overshoot.
        coefficients += step / max(1, reach / 3)
    return None


def straight_line(x: np.ndarray, failures: np.ndarray, years: np.ndarray) -> tuple[float, float]:
    """Klyuev's form of a factor's effect: failures a year = slope x + intercept, least squares."""
    centre = np.average(x, weights=years)
    slope = failures @ (x - centre) / (years @ (x - centre) ** 2)
    return float(slope), float(failures.sum() / years.sum() - slope * centre)


def _information(design: sparse.csr_array, weights: np.ndarray) -> np.ndarray:
    return (design.T @ (sparse.diags_array(weights) @ design)).toarray()

"""The batched kernels against loops over SciPy and statsmodels, on seeded synthetic data.

    python benchmarks/kernels.py

Both sides compute the same numbers, and a run fails if they disagree.
"""

import warnings
from dataclasses import dataclass
from time import perf_counter

import numpy as np
from scipy import stats
from statsmodels.tsa.ar_model import AutoReg

from outagebook.analysis.lognormal import fit_samples
from outagebook.analysis.sample import Sample
from outagebook.dynamics.rolling import rolling_models, years_needed
from outagebook.dynamics.stability import stability


@dataclass(frozen=True)
class Timing:
    """Wall-clock seconds for the same work."""

    ours_s: float
    baseline_s: float

    @property
    def speedup(self) -> float:
        return self.baseline_s / self.ours_s


def time_lognormal_fits(groups: int = 1000, size: int = 1000, seed: int = 0) -> Timing:
    """Censored lognormal fits, from raw durations of which about 13% are still open."""
    rng = np.random.default_rng(seed)
    lengths_h = rng.lognormal(np.log(2.0), 1.2, (groups, size))
    limits_h = rng.exponential(25.0, (groups, size))
    data = list(zip(np.minimum(lengths_h, limits_h), lengths_h > limits_h, strict=True))

    start = perf_counter()
    fits = fit_samples([Sample.of(hours, censored) for hours, censored in data])
    middle = perf_counter()
    expected = [
        stats.lognorm.fit(stats.CensoredData.right_censored(hours, censored), floc=0)[::2]
        for hours, censored in data
    ]
    end = perf_counter()
    # SciPy's simplex search stops at about four digits.
    np.testing.assert_allclose([(fit.sigma_ln, fit.median_h) for fit in fits], expected, rtol=1e-3)
    return Timing(middle - start, end - middle)


def time_rolling_models(series: int = 1000, years: int = 45, seed: int = 0) -> Timing:
    """A_k of order 3 and its spectral radius for every year of every series."""
    order = 3
    first = years_needed(order)
    rates = np.random.default_rng(seed).poisson(30, (series, years)) / 85

    start = perf_counter()
    models = rolling_models(rates, order)
    radius = stability(models.matrix).spectral_radius
    middle = perf_counter()
    expected = []
    with warnings.catch_warnings():
        # statsmodels warns about the few degrees of freedom of the first windows.
        warnings.simplefilter("ignore")
        for one in rates:
            for end_year in range(first, years + 1):
                weights = AutoReg(one[:end_year], order, trend="n").fit().params
                expected.append([*weights[::-1], np.abs(np.roots([1, *-weights])).max()])
    end = perf_counter()
    ours = np.dstack([models.last_row, radius])[:, first - 1 :].reshape(-1, order + 1)
    np.testing.assert_allclose(ours, expected, rtol=1e-6, atol=1e-8)
    return Timing(middle - start, end - middle)


def main() -> None:
    cases = {
        "Censored lognormal fits, 1,000 groups of 1,000, against SciPy": time_lognormal_fits,
        "Rolling A_k, 1,000 series of 45 years, against statsmodels": time_rolling_models,
    }
    print("| Case | outagebook | Loop | Times faster |\n| --- | --- | --- | --- |")
    for name, measure in cases.items():
        timing = measure()
        print(
            f"| {name} | {timing.ours_s:.2f} s | {timing.baseline_s:.1f} s | {timing.speedup:.0f} |"
        )


if __name__ == "__main__":
    main()

"""Report section on restoration times and their lognormal fit."""

from collections.abc import Iterator

import pandas as pd

from outagebook.analysis.cluster_tests import FEWEST_CLUSTERS
from outagebook.analysis.tables.building import with_note
from outagebook.analysis.tables.fit_rows import FitRow, SigmaRow
from outagebook.findings import note
from outagebook.report.blocks import Block, Caution, Section, group_name, table_of
from outagebook.report.chart_specs import chart_spec
from outagebook.report.charts.durations import probability_chart
from outagebook.report.data import ReportData
from outagebook.report.numbers import MISSING, hours, interval, is_missing, number, p_value, percent
from outagebook.wording import count

_TITLE = "Restoration times"


def _is_lognormal(fit: FitRow) -> bool | None:
    """Whether the lognormal distribution passes its test; None if it was not tested."""
    return None if is_missing(fit.lognormal_holds) else bool(fit.lognormal_holds)


def _test_result(fit: FitRow) -> str:
    rival = "" if fit.best_law == "lognormal" else f"; {fit.best_law} fits better"
    return {True: "not rejected", False: f"rejected{rival}", None: "not tested"}[_is_lognormal(fit)]


def _empirical_text(fit: FitRow, unknown: int) -> str:
    text = f"These figures rest on {count(fit.n, 'failure')}"
    if fit.censored:
        text += f", {fit.censored:,} of them still open"
    if unknown:
        text += f", and leave out {unknown:,} of unknown length"
    text += f". The mean restoration time is {hours(fit.recommended_mean_h)}"
    if not is_missing(fit.recommended_low_h):
        text += f" (95% interval {interval(fit.recommended_low_h, fit.recommended_high_h)} h)"
    times_h = {"Half were over": fit.empirical_median_h, "90%": fit.q90_h, "99%": fit.q99_h}
    shares = [f"{share} within {hours(h)}" for share, h in times_h.items() if not is_missing(h)]
    if not shares:
        return f"{text}."
    return f"{text}. {', '.join(shares)}."


def _lognormal_verdict(fit: FitRow) -> Block:
    if _is_lognormal(fit) is None:
        return Caution(f"The lognormal law could not be tested. {fit.note}")
    p_text = "p ≤ 0.001" if fit.truncated_p <= 0.001 else f"p = {fit.truncated_p:.3f}"
    if _is_lognormal(fit):
        return (
            f"The data agrees with the lognormal law ({p_text}), whose mean is "
            f"{hours(fit.truncated_mean_h)}. Use the mean of the records all the same: the law's "
            "rests on a tail that few outages show."
        )
    text = f"The lognormal law does not hold ({p_text}), so use the records' figures."
    if fit.best_law != "lognormal":
        text += f" Of the four laws tried, {fit.best_law.capitalize()} fits best."
    return Caution(text)


def _unless_rejected(fit: FitRow, figure_h: float) -> float | None:
    return None if _is_lognormal(fit) is False else figure_h


def _small_sample_mean(fit: FitRow) -> str:
    if is_missing(fit.small_sample_mean_h):
        return MISSING
    limits = interval(fit.small_sample_low_h, fit.small_sample_high_h)
    return f"{number(fit.small_sample_mean_h)} ({limits})"


_EMPIRICAL_COLUMNS = {
    "Group": lambda r: group_name(r.group),
    "Values": lambda r: r.n,
    "Mean to use, h": lambda r: r.recommended_mean_h,
    "Its 95% interval": lambda r: interval(r.recommended_low_h, r.recommended_high_h),
    "Median, h": lambda r: r.empirical_median_h,
    "95% interval": lambda r: interval(r.empirical_median_low_h, r.empirical_median_high_h),
    "90% within, h": lambda r: r.q90_h,
    "99% within, h": lambda r: r.q99_h,
}
_FIT_COLUMNS = {
    "Group": lambda r: group_name(r.group),
    "Lognormal law": _test_result,
    "Valid p": lambda r: p_value(r.truncated_p),
    "Klyuev's λ; P": lambda r: (
        MISSING if is_missing(r.paper_p) else f"{r.kolmogorov_lambda:.2f}; {r.paper_p:.2f}"
    ),
    "σ of lg": lambda r: r.sigma_log10,
    "σ ÷ mean": lambda r: r.variation,
    "Law's median, h": lambda r: _unless_rejected(r, r.truncated_median_h),
    "Law's mean, h": lambda r: _unless_rejected(r, r.truncated_mean_h),
    "Small-sample mean, h": _small_sample_mean,
}


def _tables(quantity: str, fits: pd.DataFrame, file: str) -> Iterator[Block]:
    yield from table_of(f"The records' {quantity}", fits, _EMPIRICAL_COLUMNS, file)
    fitted = fits.dropna(subset="mu_ln")
    yield from table_of(f"Lognormal fits of {quantity}", fitted, _FIT_COLUMNS, file)


def _common_sigma_text(sigma: SigmaRow) -> str:
    text = f"The groups do not share one spread σ (p {p_value(sigma.p)})."
    if sigma.common:
        text = (
            f"The groups share one spread σ (p {p_value(sigma.p)}): {number(sigma.sigma_log10)} "
            "in lg, against Klyuev's 0.347. With it, his small-sample mean needs only a group's "
            "median, where the law holds."
        )
    if is_missing(sigma.variation):
        return text
    return (
        f"{text} Their standard deviation is {number(sigma.variation)} times their mean, give or "
        f"take up to {percent(sigma.variation_deviation)}; he found it constant within 4%."
    )


def restoration(data: ReportData) -> Section:
    """Build the section on restoration times."""
    fit = data.fit()
    if not fit.n > fit.censored:
        return Section("restoration", _TITLE, [f"There is no fit. {fit.note}"])
    blocks: list[Block] = [_empirical_text(fit, data.quality.counts["unknown_length"])]
    if is_missing(fit.mu_ln):
        return Section("restoration", _TITLE, [*blocks, Caution(f"There is no fit. {fit.note}")])
    if _is_lognormal(fit) is not None and is_missing(fit.recommended_low_h):
        blocks.append(Caution(note("fit.no_interval", needed=FEWEST_CLUSTERS).text))
    if len(with_note(data.of("fits"), "fit.lower_bound")):
        blocks.append(Caution(note("fit.lower_bound").text))
    blocks.append(_lognormal_verdict(fit))
    if len(points := data.of("probability_paper")):
        blocks.append(chart_spec(probability_chart, points, _is_lognormal(fit)))
    blocks += _tables("restoration time", data.tables["fits"], "fits")
    blocks += map(
        _common_sigma_text, data.tables["common_sigma"][:1].dropna(subset="common").itertuples()
    )
    for quantity, rows in data.tables["other_fits"].dropna(subset="mu_ln").groupby("quantity"):
        blocks += _tables(quantity, rows, "other_fits")
    return Section("restoration", _TITLE, blocks)

"""Sections on how long outages last, and which of them last alike."""

import pandas as pd

from outagebook.analysis.tables.fit_rows import FitRow
from outagebook.report.charts.durations import class_chart, probability_chart
from outagebook.report.facts import Block, Caution, Facts, Section, group_name, table_of
from outagebook.report.numbers import MISSING, hours, interval, is_missing, number, p_value
from outagebook.wording import count, some

_CLASSES_DRAWN = 16
_PAIRS_SHOWN = 60
_PAIRS_TOLD = 4


def _holds(fit: FitRow) -> bool | None:
    return None if is_missing(fit.lognormal_holds) else bool(fit.lognormal_holds)


def _law(fit: FitRow) -> str:
    rival = "" if fit.best_law == "lognormal" else f"; {fit.best_law} fits better"
    return {True: "not rejected", False: f"rejected{rival}", None: "not tested"}[_holds(fit)]


def _verdict(fit: FitRow) -> Block:
    chance = "p ≤ 0.001" if fit.p <= 0.001 else f"p = {fit.p:.3f}"
    test = f"Kolmogorov's D is {number(fit.kolmogorov_d)}, {chance}"
    if _holds(fit) is None:
        return Caution(f"The lognormal law could not be tested. {fit.note}")
    if _holds(fit):
        return (
            f"The data agrees with the lognormal law ({test}). The mean restoration time "
            f"is {hours(fit.mean_h)} "
            f"(95% interval {interval(fit.mean_low_h, fit.mean_high_h)} h)."
        )
    rival = (
        ""
        if fit.best_law == "lognormal"
        else f" Of the four laws tried, {fit.best_law.capitalize()} fits best."
    )
    return Caution(
        f"The lognormal law does not hold ({test}). Use the mean of the records, "
        f"{hours(fit.empirical_mean_h)}, and not the law's {hours(fit.mean_h)}.{rival}"
    )


_FIT_COLUMNS = {
    "Group": lambda r: group_name(r.group),
    "Values": lambda r: r.n,
    "Median, h": lambda r: r.median_h,
    "95% interval": lambda r: interval(r.median_low_h, r.median_high_h),
    "Mean to use, h": lambda r: r.recommended_mean_h,
    "σ of ln": lambda r: r.sigma_ln,
    "σ of lg": lambda r: r.sigma_log10,
    "Klyuev's λ; P": lambda r: (
        MISSING if is_missing(r.paper_p) else f"{r.kolmogorov_lambda:.2f}; {r.paper_p:.2f}"
    ),
    "Valid p": lambda r: p_value(r.p),
    "Lognormal law": _law,
}


def restoration(facts: Facts) -> Section:
    fit, title = facts.fit(), "Restoration times"
    if is_missing(fit.mu_ln):
        return Section("restoration", title, [f"There is no fit. {fit.note}"])
    unknown = facts.quality.counts["unknown_length"]
    blocks: list[Block] = [
        f"The fit rests on {count(fit.n, 'failure')}"
        + (f", {fit.censored:,} of them still open" if fit.censored else "")
        + (f", and leaves out {unknown:,} of unknown length" if unknown else "")
        + f". The law's median is {hours(fit.median_h)}; that of the records themselves is "
        f"{hours(fit.empirical_median_h)}.",
        _verdict(fit),
    ]
    if len(points := facts.of("probability_paper")):
        blocks.append(probability_chart(points, _holds(fit)))
    blocks += table_of(
        "Lognormal fits of restoration time", facts.tables["fits"], _FIT_COLUMNS, "fits"
    )
    for sigma in facts.tables["common_sigma"][:1].dropna(subset="common").itertuples():
        blocks.append(
            f"The groups {'share' if sigma.common else 'do not share'} one spread σ (p "
            f"{p_value(sigma.p)})"
            + (
                f": {number(sigma.sigma_log10)} in lg, against Klyuev's 0.347."
                if sigma.common
                else "."
            )
        )
    for quantity, rows in facts.tables["other_fits"].dropna(subset="mu_ln").groupby("quantity"):
        blocks += table_of(f"Lognormal fits of {quantity}", rows, _FIT_COLUMNS, "other_fits")
    return Section("restoration", title, blocks)


def _different(pairs: pd.DataFrame) -> pd.DataFrame:
    return pairs[~pairs["homogeneous"].fillna(True).astype(bool)].sort_values(
        "p_adjusted", kind="stable"
    )


def _factor_sentence(factor: str, pairs: pd.DataFrame) -> str:
    different = _different(pairs)
    if different.empty:
        return (
            f"By {factor}, restoration times do not differ: none of "
            f"{count(len(pairs), 'pair')} is told apart."
        )
    clearest = [
        f"{longer} lasts {number(max(r.ratio, 1 / r.ratio), 2)} times as long as {shorter}"
        for r in different[:_PAIRS_TOLD].itertuples()
        for longer, shorter in [(r.a, r.b) if r.ratio > 1 else (r.b, r.a)]
    ]
    told = f"{len(different):,} of {count(len(pairs), 'pair')} differ"
    return f"By {factor}, {told}. Most clearly, {'; '.join(clearest)}."


def homogeneity(facts: Facts) -> Section:
    title = "Homogeneous classes"
    pairs, rates = facts.of("homogeneity"), facts.of("homogeneity_rates")
    notes = [f"{row.factor}: {row.note}" for row in facts.of("homogeneity_notes").itertuples()]
    if pairs.empty and rates.empty:
        return Section("homogeneity", title, [f"Nothing could be compared. {' '.join(notes)}"])
    blocks: list[Block] = [
        _factor_sentence(*found) for found in pairs.groupby("factor", sort=False)
    ]
    classes = facts.of("classes").dropna(subset="median_h")
    if len(classes):
        blocks.append(class_chart(classes[:_CLASSES_DRAWN]))
    class_columns = {
        "Factor": lambda r: r.factor,
        "Class": lambda r: some(r.levels.split("; "), 12),
        "Outages": lambda r: r.n,
        "Median, h": lambda r: r.median_h,
        "Mean of records, h": lambda r: r.empirical_mean_h,
        "σ of ln": lambda r: r.sigma_ln,
    }
    pair = {"Factor": lambda r: r.factor, "A": lambda r: r.a, "B": lambda r: r.b}
    test = {
        "t": lambda r: r.t,
        "p, Holm": lambda r: p_value(r.p_adjusted),
        "Welch's p": lambda r: p_value(r.welch_p_adjusted),
    }
    ratio = {
        "Median A ÷ B": lambda r: r.ratio,
        "95% interval": lambda r: interval(r.ratio_low, r.ratio_high),
    }
    means = {
        "Rate of A": lambda r: r.rate_a,
        "Rate of B": lambda r: r.rate_b,
        "Per": lambda r: r.unit,
    }
    blocks += table_of("The classes", classes, class_columns, "classes")
    blocks += table_of(
        "Pairs whose restoration times differ",
        _different(pairs),
        pair | ratio | test,
        "homogeneity",
        _PAIRS_SHOWN,
    )
    blocks += table_of(
        "Pairs whose annual rates differ",
        _different(rates),
        pair | means | test,
        "homogeneity_rates",
        _PAIRS_SHOWN,
    )
    if facts.groups[1:]:
        blocks.append("The same tests within each group are in the workbook.")
    return Section("homogeneity", title, [*blocks, *map(Caution, notes)])

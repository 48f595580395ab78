"""Report section on homogeneity: which classes differ in restoration time or failure rate."""

from typing import Protocol

import pandas as pd

from outagebook.analysis.tables.building import with_note
from outagebook.analysis.tables.pairs import differing
from outagebook.report.blocks import Block, Caution, Section, table_of
from outagebook.report.chart_specs import chart_spec
from outagebook.report.charts.durations import class_chart, class_probability_chart
from outagebook.report.data import ReportData
from outagebook.report.numbers import MISSING, interval, number, p_value
from outagebook.wording import count, some

_MAX_CLASSES_CHARTED = 16
_MAX_PROBABILITY_PLOTS = 2
_MAX_PAIR_ROWS = 60
_MAX_PAIRS_IN_TEXT = 4
_CONFOUNDED_NOTE = "mix.all"


def _significant_pairs(pairs: pd.DataFrame) -> pd.DataFrame:
    return differing(pairs).sort_values(["cluster_p_adjusted", "cluster_p"], kind="stable")


class _Pair(Protocol):
    a: str
    b: str
    ratio: float


def _contrast(pair: _Pair) -> str:
    longer, shorter = (pair.a, pair.b) if pair.ratio > 1 else (pair.b, pair.a)
    return f"{longer} lasts {number(max(pair.ratio, 1 / pair.ratio), 2)} times as long as {shorter}"


def _factor_sentence(factor: str, compared: pd.DataFrame) -> str:
    pairs = compared.dropna(subset="cluster_p")
    different = _significant_pairs(pairs)
    if pairs.empty:
        return f"By {factor}, restoration times could not be tested."
    if different.empty:
        return (
            f"By {factor}, restoration times do not clearly differ: none of "
            f"{count(len(pairs), 'pair')} is told apart."
        )
    clearest = map(_contrast, different[:_MAX_PAIRS_IN_TEXT].itertuples())
    counted = f"{len(different):,} of {count(len(pairs), 'pair')} differ"
    return f"By {factor}, {counted}. Most clearly, {'; '.join(clearest)}."


def _unconfirmed(pairs: pd.DataFrame, alpha: float) -> list[str]:
    """Describe the pairs that differ by Klyuev's t-test but not by the cluster-robust test."""
    unconfirmed = pairs[pairs["p_adjusted"] < alpha].drop(differing(pairs).index, errors="ignore")
    if unconfirmed.empty:
        return []
    clearest = map(_contrast, unconfirmed.nsmallest(2, "p").itertuples())
    return [
        f"Klyuev's t alone tells {count(len(unconfirmed), 'more pair')} apart, on too few weeks or "
        f"assets to be sure of. In the records, {'; '.join(clearest)}."
    ]


def homogeneity(data: ReportData) -> Section:
    """Build the section on homogeneous classes."""
    title = "Homogeneous classes"
    pairs, rates = data.of("homogeneity"), data.of("homogeneity_rates")
    remarks = data.of("homogeneity_notes")
    mixes = with_note(remarks, _CONFOUNDED_NOTE, "mix.some", "mix.mutual")
    notes = [f"{row.factor}: {row.note}" for row in remarks.drop(mixes.index).itertuples()]
    if pairs.empty and rates.empty:
        return Section("homogeneity", title, [f"Nothing could be compared. {' '.join(notes)}"])
    blocks: list[Block] = []
    for factor, of_factor in pairs.groupby("factor", sort=False):
        blocks.append(_factor_sentence(factor, of_factor))
        blocks += _unconfirmed(of_factor, data.settings["significance"])
        blocks += map(Caution, mixes["note"][mixes["factor"] == factor])
    if tested := int(rates["cluster_p"].notna().sum()):
        apart = f"{len(differing(rates)):,} of {count(tested, 'pair')}"
        blocks.append(f"Annual rates clearly differ in {apart}.")
    blocks.append(
        "The verdicts allow for the outages of one week, or of one asset, being alike, and compare "
        "rates within the same years. Klyuev's t, which takes outages as independent, is beside "
        "them."
    )
    classes = data.of("classes").dropna(subset="empirical_median_h")
    if len(classes):
        blocks.append(chart_spec(class_chart, classes[:_MAX_CLASSES_CHARTED]))
    plots = data.of("class_paper")
    plots = plots[~plots["factor"].isin(with_note(remarks, _CONFOUNDED_NOTE)["factor"])]
    for factor, points in list(plots.groupby("factor", sort=False))[:_MAX_PROBABILITY_PLOTS]:
        blocks.append(chart_spec(class_probability_chart, points, factor))
    class_columns = {
        "Factor": lambda r: r.factor,
        "Class": lambda r: some(r.levels.split("; "), 12),
        "Outages": lambda r: r.n,
        "Median, h": lambda r: r.empirical_median_h,
        "Mean, h": lambda r: r.empirical_mean_h,
        "σ of ln": lambda r: r.sigma_ln,
    }
    pair = {"Factor": lambda r: r.factor, "A": lambda r: r.a, "B": lambda r: r.b}
    test = {
        "p, Holm": lambda r: p_value(r.cluster_p_adjusted),
        "Klyuev's t": lambda r: r.t,
    }
    ratio = {
        "Typical A ÷ B": lambda r: r.ratio,
        "95% interval": lambda r: interval(r.clustered_low, r.clustered_high),
    }
    means = {
        "Rate of A": lambda r: r.rate_a,
        "Rate of B": lambda r: r.rate_b,
        "Per": lambda r: r.unit,
    }
    blocks += table_of("The classes", classes, class_columns, "classes")
    blocks += table_of(
        "Pairs whose restoration times differ",
        _significant_pairs(pairs),
        pair | ratio | test | {"Explained by": lambda r: r.mix_of or MISSING},
        "homogeneity",
        _MAX_PAIR_ROWS,
    )
    blocks += table_of(
        "Pairs whose annual rates differ",
        _significant_pairs(rates),
        pair | means | test,
        "homogeneity_rates",
        _MAX_PAIR_ROWS,
    )
    if data.groups[1:]:
        blocks.append("The same tests within each group are in the workbook.")
    return Section("homogeneity", title, [*blocks, *map(Caution, notes)])

"""Report section on the regression of the failure rate on the assets' attributes."""

import math

from outagebook.analysis.tables.regression_terms import RegressionRow
from outagebook.report.blocks import Block, Caution, Section, table_of
from outagebook.report.data import ReportData
from outagebook.report.numbers import MISSING, interval, is_missing, number, p_value
from outagebook.wording import some

_TITLE = "What the rate depends on"
_MAX_EFFECTS_IN_TEXT = 6


def _step(row: RegressionRow) -> float:
    """Return the power of ten nearest a numeric term's standard deviation; 1 for a category."""
    return 1 if is_missing(row.term_sd) else 10 ** round(math.log10(row.term_sd))


def _contrast(row: RegressionRow) -> str:
    if row.level:
        return f"{row.level} against {row.reference}"
    return MISSING if is_missing(row.term_sd) else f"each {_step(row):g} more"


def _ratios(row: RegressionRow) -> list[float]:
    """Return the rate ratio and its limits for one `_step` of the term."""
    ratios = (row.rate_ratio, row.clustered_low, row.clustered_high)
    return [math.exp(min(_step(row) * math.log(x), 700)) if x > 0 else x for x in ratios]


def _line_equation(row: RegressionRow) -> str:
    if is_missing(row.line_slope):
        return MISSING
    sign = "−" if row.line_intercept < 0 else "+"
    return f"y = {number(row.line_slope)} x {sign} {number(abs(row.line_intercept))}"


def _effect_sentence(row: RegressionRow) -> str:
    ratio, low, high = _ratios(row)
    few = ", on only a few assets" if "regression.few_assets" in row.note_code.split() else ""
    return (
        f"By {row.term}, {_contrast(row)} multiplies the rate by {number(ratio)} (95% interval "
        f"{interval(low, high)}){few}."
    )


def regression(data: ReportData) -> Section:
    """Build the section with the rate ratio of each regression term."""
    rows = data.tables["regression"]
    if rows.empty:
        hint = "Name columns of the register, or `age_years`, under `regress` to see their effect."
        return Section("regression", _TITLE, [hint])
    tested = rows.dropna(subset="cluster_p")
    clear = tested[tested["cluster_p"] < 0.05].sort_values("cluster_p", kind="stable")
    sentences = list(map(_effect_sentence, clear[:_MAX_EFFECTS_IN_TEXT].itertuples()))
    # A level without failures has no test, but may be the clearest effect of all.
    without_failures = rows[rows["rate_ratio"] == 0]
    for term, levels in without_failures.groupby("term", sort=False)["level"]:
        sentences.append(f"By {term}, {some(levels)} had no failures.")
    mentioned = {*clear["term"], *without_failures["term"]}
    if no_effect := [term for term in tested["term"].unique() if term not in mentioned]:
        sentences.append(f"There is no clear effect of {some(no_effect)}.")
    blocks: list[Block] = [" ".join(sentences) or "No effect could be estimated."]
    if len(tested):
        blocks.append(
            "Each ratio holds the other terms fixed, and shows what goes with failures, not what "
            "causes them. The intervals allow for storms, for differences between assets, and for "
            f"a scatter of {number(tested['dispersion'].iloc[0], 2)} times Poisson's. Of many "
            "ratios, one in twenty seems clear by chance."
        )
    columns = {
        "Term": lambda r: r.term,
        "Compared": _contrast,
        "Failures": lambda r: r.failures,
        "Rate ratio": lambda r: _ratios(r)[0],
        "95% interval": lambda r: interval(*_ratios(r)[1:]),
        "p": lambda r: p_value(r.cluster_p),
        "Failures an asset-year, on this alone": _line_equation,
    }
    blocks += table_of("Rate ratios", rows.dropna(subset="exposure"), columns, "regression")
    names = (rows["term"] + " " + rows["level"]).str.strip()
    for text, terms in names.groupby(rows["note"], sort=False):
        if text:
            blocks.append(Caution(text if len(terms) == len(rows) else f"{some(terms)}: {text}"))
    return Section("regression", _TITLE, blocks)

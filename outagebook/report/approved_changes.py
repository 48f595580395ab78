"""Naming figures in plain words, and saying which of an approved version have changed."""

from outagebook.analysis.groups import ALL
from outagebook.report.change_types import ApprovedChanges, FigureChange
from outagebook.report.numbers import cell
from outagebook.studies.outcome import Table
from outagebook.wording import MONTHS, count

# The figures that a reader would quote, by table and column, the most important first.
FIGURE_NAMES = {
    ("annual", "failures"): "Failures",
    ("indices", "saidi_min"): "SAIDI in minutes",
    ("indices", "saifi"): "SAIFI",
    ("customer_indices", "saidi_min"): "SAIDI in minutes",
    ("customer_indices", "saifi"): "SAIFI",
    ("indices", "saidi_without_med_min"): "SAIDI without major events, in minutes",
    ("indices", "saifi_without_med"): "SAIFI without major events",
    ("annual", "rate"): "Failure rate",
    ("annual", "downtime_h"): "Downtime in hours",
    ("indices", "caidi_min"): "CAIDI in minutes",
    ("customer_indices", "caidi_min"): "CAIDI in minutes",
    ("monthly", "failures"): "Failures",
    ("monthly", "rate"): "Failure rate",
    ("trend", "rate"): "Failure rate of the whole period",
    ("fits", "empirical_median_h"): "Median restoration time in hours",
    ("fits", "recommended_mean_h"): "Mean restoration time in hours",
    ("trend", "trend_per_year"): "Yearly trend of the failure rate",
    ("fits", "mu_ln"): "Lognormal mu of restoration time",
    ("fits", "sigma_ln"): "Lognormal sigma of restoration time",
    ("causes", "failures"): "Failures by cause",
    ("forecast", "rate"): "Forecast failure rate",
    ("models", "spectral_radius"): "Spectral radius of the model",
    ("models", "probability_stable"): "Probability that the model is stable",
    ("study_figures", "value"): "Result of a study",
}
_EXAMPLES = 3
_LEAST_DIGITS, _MOST_DIGITS = 4, 12


def figure_scope(figure: FigureChange) -> str:
    """List what a figure is of, like `March 2023, region North, rule ieee-1366`."""
    key = figure["key"]
    year, month, group = key.get("year"), key.get("month"), key.get("group", ALL)
    names = [
        f"{MONTHS[int(float(str(month))) - 1]} {year}" if month else year,
        group != ALL and group_name(str(group)),
        *(key.get(name) for name in ("cause", "study", "figure", "method")),
        key.get("rule", "standard") != "standard" and f"rule {key['rule']}",
    ]
    return ", ".join(map(str, filter(None, names))) or "the whole system"


def group_name(group: str) -> str:
    """Name a group like `voltage_kv=500` as a reader would: `500 kV`."""
    column, _, value = group.partition("=")
    if column == "voltage_kv":
        return f"{value} kV"
    return f"{column} {value}" if value else "All assets"


def _values(figure: FigureChange) -> tuple[str, str]:
    """The approved and the new value, with as many digits as it takes to tell them apart."""
    ends = (figure["old"], figure["new"])
    pair = [int(end) if isinstance(end, float) and end.is_integer() else end for end in ends]
    for digits in range(_LEAST_DIGITS, _MOST_DIGITS):
        old, new = (cell(value, digits) for value in pair)
        if old != new:
            break
    return old, "not given" if figure["new"] is None else new


def _name(figure: FigureChange) -> str:
    return FIGURE_NAMES[figure["table"], figure["column"]]


def approved_heading(moved: ApprovedChanges, by_version: str = "This version") -> str:
    """Say how many figures of an approved version changed."""
    return (
        f"{by_version} changes {count(moved['count'], 'figure')} of {moved['version']}, which "
        f"{' and '.join(moved['by'])} approved."
    )


def approved_sentence(moved: ApprovedChanges) -> str:
    """Say how many figures of an approved version changed, and the first of them."""
    examples = [
        "{} ({}): approved as {}, now {}.".format(
            _name(figure), figure_scope(figure), *_values(figure)
        )
        for figure in moved["figures"][:_EXAMPLES]
    ]
    return " ".join([approved_heading(moved), *examples])


def approved_table(moved: ApprovedChanges, by_version: str) -> Table:
    """Return a table of the approved figures that `by_version` changes, under that heading."""
    rows = [[_name(figure), figure_scope(figure), *_values(figure)] for figure in moved["figures"]]
    more = moved["count"] - len(rows)
    columns = ["Figure", "Of", f"Approved in {moved['version']}", f"In {by_version}"]
    note = f"{more:,} more are not listed." if more else ""
    return Table(approved_heading(moved, by_version), columns, rows, note)

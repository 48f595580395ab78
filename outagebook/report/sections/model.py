"""Report section on the failure-rate model A_k, its stability and the forecast."""

from outagebook.analysis.groups import ALL
from outagebook.dynamics.tables import ModelRow, weight_columns
from outagebook.report.blocks import Block, Caution, Section, group_name, series_name, table_of
from outagebook.report.chart_specs import chart_spec
from outagebook.report.charts.stability import stability_chart
from outagebook.report.data import ReportData
from outagebook.report.headline import model_sentence
from outagebook.report.numbers import (
    MISSING,
    chance,
    interval,
    is_missing,
    number,
    p_value,
    percent,
)

_TITLE = "The model and the forecast"


def _weights(row: ModelRow, prefix: str) -> str:
    return "; ".join(f"{getattr(row, name):.3f}" for name in weight_columns(prefix, row.order))


_MODEL_COLUMNS = {
    "Group": lambda r: group_name(r.group),
    "Year": lambda r: str(r.year),
    "Verdict": lambda r: r.verdict,
    "Spectral radius": lambda r: r.spectral_radius,
    "95% interval": lambda r: interval(r.radius_low, r.radius_high),
    "Margin": lambda r: MISSING if is_missing(r.margin) or r.margin > 1e6 else f"{r.margin:+.1%}",
    "Probability stable": lambda r: chance(r.probability_stable),
}
_WEIGHT_COLUMNS = {
    "Group": lambda r: group_name(r.group),
    "Weights, oldest year first": lambda r: _weights(r, "a"),
    "Non-negative model": lambda r: MISSING if r.positive else _weights(r, "nonnegative_a"),
}
_FORECAST_COLUMNS = {
    "Group": lambda r: group_name(r.group),
    "Year": lambda r: str(r.year),
    "Rate": lambda r: r.rate,
    "90% interval": lambda r: interval(r.rate_low, r.rate_high),
    "Per": lambda r: r.unit,
    "Method": lambda r: r.method,
}
_BACKTEST_COLUMNS = {
    "Method": lambda r: r.method + (" (published)" if r.published else ""),
    "Years tested": lambda r: r.forecasts,
    "Typical error (RMSE)": lambda r: r.rmse,
    "Bias": lambda r: number(r.bias, 2),
    "Inside its 90% interval": lambda r: percent(r.interval_coverage),
}
_INPUT_COLUMNS = {
    "Group": lambda r: group_name(r.group),
    "Input": lambda r: r.input,
    "B: rate for one more": lambda r: r.b if r.identifiable else "not identifiable",
    "95% interval": lambda r: interval(r.b_low, r.b_high),
    "Per": lambda r: r.unit,
    "p": lambda r: p_value(r.p),
    "Years": lambda r: r.transitions,
    "Spectral radius": lambda r: r.spectral_radius,
}


def model(data: ReportData) -> Section:
    """Build the section with the latest models, the forecast and its back-test."""
    models, forecast = data.tables["models"], data.tables["forecast"]
    notes = data.of("model_notes")["note"].tolist()
    if models.empty and forecast.empty:
        return Section(
            "model", _TITLE, [" ".join(notes) or "There is no model: no year is complete."]
        )
    blocks: list[Block] = [
        "The model A_k gives each year's rate as a weighted sum of the years before it, and is "
        f"identified anew every year. {model_sentence(data)}",
        *map(Caution, notes),
    ]
    # A series that was joined to a published one is the longest, and the one the user cares for.
    joined = [series["group"] for series in data.settings["published"]]
    for group in list(dict.fromkeys([ALL, *joined]))[:3]:
        if len(rows := data.of("models", group)):
            blocks.append(
                chart_spec(stability_chart, rows, data.of("eigenvalues", group), series_name(group))
            )
    backtest = data.of("backtest")
    latest = models.groupby("group", sort=False).tail(1)
    blocks += table_of("The latest model of each group", latest, _MODEL_COLUMNS, "models")
    blocks += table_of("Their weights", latest, _WEIGHT_COLUMNS, "models")
    blocks += table_of(
        "The model with inputs, each acting in its own year",
        data.tables["model_inputs"],
        _INPUT_COLUMNS,
        "model_inputs",
    )
    blocks += table_of(
        "The forecast", forecast[forecast["published"].astype(bool)], _FORECAST_COLUMNS, "forecast"
    )
    blocks += table_of(
        "How each method would have forecast past years of the whole system, one year ahead",
        backtest[backtest["horizon_years"] == 1],
        _BACKTEST_COLUMNS,
        "backtest",
    )
    return Section("model", _TITLE, blocks)

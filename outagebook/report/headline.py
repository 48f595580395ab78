"""Answers to the report's headline questions, and the metrics and alarms of a version."""

from dataclasses import replace

import pandas as pd

from outagebook.analysis.calendar import year_bounds
from outagebook.analysis.groups import ALL
from outagebook.analysis.tables.building import Row, with_note
from outagebook.analysis.tables.frequency import AnnualRow
from outagebook.dynamics.stability import NOT_STABLE, STEADY, min_transitions_for_verdict
from outagebook.dynamics.tables import ForecastRow
from outagebook.report.doubts import low_count_caution, register_caution, stray_years_caution
from outagebook.report.facts import Answer, Facts, group_name, series_name
from outagebook.report.numbers import chance, hours, interval, is_missing, number, time_span
from outagebook.report.trust import data_quality_answer, invalid_rows, is_provisional
from outagebook.store.tables import plain_value
from outagebook.wording import count, some

_REVERSAL_RATIO = 1.2  # recent years this far against the trend qualify its one-word answer
_TREND_WORDS = {"rising": "Worse", "falling": "Better"}
_FORECAST_CAUTION_CODES = (
    "forecast.untested",
    "model.short_window",
    "model.short_series",
    "model.one_year",
    "inputs.used",
    "inputs.far_out",
)
_PROVISIONAL_CAUTION = "This count may move: a question under Data quality is still open."


def _latest_year(facts: Facts) -> AnnualRow:
    """Return the last complete year, or the last partial one if none is complete."""
    years = facts.of("annual")
    years = years[years["origin"] == "archive"]
    if years["complete"].any():
        years = years[years["complete"]]
    return next(years.tail(1).itertuples())


def _complete_rates(facts: Facts) -> pd.Series:
    years = facts.of("annual").query("complete and origin == 'archive'")
    return years.set_index("year")["rate"].dropna()


def _next_forecast(facts: Facts) -> ForecastRow | None:
    """Return the forecast for the first year that is not over, or else the furthest one."""
    forecast = facts.of("forecast")
    rows = list(forecast[forecast["published"].astype(bool)].itertuples())
    ahead = [
        row
        for row in rows
        if year_bounds(row.year, facts.coverage.first_month)[1] > facts.coverage.last
    ]
    return next(iter(ahead or rows[-1:]), None)


def count_in_period(facts: Facts) -> str:
    """Return a phrase such as '12 failures in 3 months'."""
    return f"{count(facts.trend().failures, 'failure')} in {time_span(facts.coverage.days)}"


def _latest_rate_answer(facts: Facts) -> Answer:
    question = "How reliable were we?"
    year, period, median_h = _latest_year(facts), facts.trend(), facts.fit().empirical_median_h
    restored = ""
    if not is_missing(median_h):
        known = " of known length" if facts.fit().n < period.failures else ""
        restored = f" Half of the period's failures{known} were over within {hours(median_h)}."
    if facts.has_yearly_rates and is_missing(year.rate if year.complete else period.rate):
        text = f"The register has no asset in service in {year.year}; check its dates."
        return Answer(question, "No rate", "", text, [], "annual")
    if year.complete:
        text = (
            f"{count(int(year.failures), 'failure')} in {year.year}; the rate's 95% interval is "
            f"{interval(year.clustered_low, year.clustered_high)}.{restored}"
        )
        unit = f"failures per {year.unit} in {year.year}"
        return Answer(question, number(year.rate), unit, text, register_caution(facts), "annual")

    figure, _, unit = count_in_period(facts).partition(" ")
    text, cautions = f"{count_in_period(facts)}: too short a time for a yearly rate.", []
    if facts.has_yearly_rates:
        text = (
            f"{count_in_period(facts)}. Kept up, that pace would be {number(period.rate)} per "
            f"{period.unit} (95% interval {interval(period.clustered_low, period.clustered_high)})."
        )
        cautions = [f"{year.year} is a part year, and seasons differ.", *register_caution(facts)]
    return Answer(question, figure, unit, text + restored, cautions, "annual")


def _reliability_answer(facts: Facts) -> Answer:
    answer = _latest_rate_answer(facts)
    cautions = [_PROVISIONAL_CAUTION] if is_provisional(facts) else []
    cautions += stray_years_caution(facts, [_latest_year(facts).year])
    return replace(answer, cautions=cautions + answer.cautions)


def _trend_answer(facts: Facts) -> Answer:
    question, trend = "Is it getting better or worse?", facts.trend()
    if is_missing(trend.trend_per_year):
        return Answer(question, "Too early to say", "", trend.note, [], "annual")
    rates = _complete_rates(facts)
    if strays := stray_years_caution(facts, rates.index):
        text = "The trend would take in years that the archive may not really cover."
        return Answer(question, "Cannot be told", "", text, strays, "annual")
    figure = _TREND_WORDS.get(trend.verdict, "No clear trend")
    text = (
        f"Over {trend.years} complete years the rate moved by {trend.trend_per_year:+.1%} a year "
        f"(95% interval {trend.trend_clustered_low:+.1%} to {trend.trend_clustered_high:+.1%})."
    )
    if trend.turn and trend.turn_year:
        since = int(trend.turn_year)
        figure = f"{_TREND_WORDS[trend.turn]} since {since}"
        text = (
            f"The rate went from {number(rates[since])} in {since} to "
            f"{number(rates.iloc[-1])} in {rates.index[-1]}. Taken together, those years show "
            f"more than chance. {text}"
        )
    elif len(rates) >= 6:
        recent, earlier = rates.iloc[-3:].mean(), rates.iloc[-6:-3].mean()
        text += (
            f" The last three years average {number(recent)}, against {number(earlier)} in "
            "the three before."
        )
        rose, fell = recent > _REVERSAL_RATIO * earlier, earlier > _REVERSAL_RATIO * recent
        if {"rising": fell, "falling": rose}.get(trend.verdict):
            figure += " overall"
    breaks = [year for note in facts.findings("reporting_break") for year in note.subject.years]
    broken = f"The count jumps or collapses in {some(breaks)}: the trend may be one of reporting."
    return Answer(question, figure, "", text, [broken] if breaks else [], "annual")


def model_sentence(facts: Facts, group: str = ALL) -> str:
    """Describe the stability of a group's latest model; empty if it has none."""
    model = facts.last_model(group)
    if model is None:
        return ""
    verdict = STEADY if model.verdict == STEADY else f"is {model.verdict}"
    radius = number(model.spectral_radius)
    sentence = f"The model of {model.year} {verdict} (spectral radius {radius})"
    if is_missing(model.probability_stable) or model.transitions < min_transitions_for_verdict(
        model.order
    ):
        return f"{sentence}."
    return f"{sentence}; the probability that it is stable is {chance(model.probability_stable)}."


def above_forecast(facts: Facts) -> dict[str, str]:
    """Return a sentence for each group and year whose rate is above its forecast interval."""
    outlook = facts.tables["outlook"]
    return {
        f"{row.group} {row.year}": (
            f"The rate of {series_name(row.group)} in {row.year}"
            f"{' so far' if row.months < 12 else ''}, "
            f"{number(row.observed)}, is above its forecast of {interval(row.low, row.high)}."
        )
        for row in outlook[outlook["verdict"] == "above"].itertuples()
    }


def _forecast_answer(facts: Facts) -> Answer:
    question, forecast = "What do we expect next?", _next_forecast(facts)
    if forecast is None:
        notes = facts.of("model_notes")
        too_few = with_note(notes, "forecast.few_years")  # then the model's needs go without saying
        text = (
            " ".join((too_few if len(too_few) else notes)["note"])
            or "The archive covers no complete year."
        )
        return Answer(question, "No forecast", "", text, [], "model")
    text = f"Nine times in ten it will be {interval(forecast.rate_low, forecast.rate_high)}. "
    cautions = with_note(facts.of("model_notes"), *_FORECAST_CAUTION_CODES)["note"].tolist()
    cautions += [text for key, text in above_forecast(facts).items() if key.startswith(f"{ALL} ")]
    cautions += stray_years_caution(facts, _complete_rates(facts).index) + low_count_caution(facts)
    unit = f"failures per {forecast.unit} in {forecast.year}"
    return Answer(
        question, number(forecast.rate), unit, text + model_sentence(facts), cautions, "model"
    )


def answers(facts: Facts) -> list[Answer]:
    """Answer the headline questions, except "What changed?", which publishing fills in."""
    return [
        _reliability_answer(facts),
        _trend_answer(facts),
        _forecast_answer(facts),
        data_quality_answer(facts),
    ]


def _figure(row: Row | None, name: str) -> float | None:
    return plain_value(getattr(row, name, None))


def metrics(facts: Facts) -> dict[str, float]:
    """Return the whole system's headline figures, for `dvc metrics`."""
    year, model, forecast = _latest_year(facts), facts.last_model(), _next_forecast(facts)
    figures = {
        "failures": _figure(facts.trend(), "failures"),
        "rate": _figure(facts.trend(), "rate"),
        "last_year": _figure(year, "year"),
        "last_year_rate": _figure(year, "rate"),
        "median_h": _figure(facts.fit(), "empirical_median_h"),
        "spectral_radius": _figure(model, "spectral_radius"),
        "forecast_rate": _figure(forecast, "rate"),
        "invalid_rows": invalid_rows(facts),
    }
    return {name: value for name, value in figures.items() if value is not None}


def alarms(facts: Facts) -> dict[str, str]:
    """Return a message for each unstable model and each rate above its forecast.

    The keys stay the same from run to run, so that each alarm is sent only when it first appears.
    """
    last = facts.tables["models"].groupby("group", sort=False).tail(1)
    unstable = {}
    for group in last["group"][last["verdict"] == NOT_STABLE]:
        notes = with_note(facts.of("model_notes", group), "model.one_year")["note"]
        text = " ".join([model_sentence(facts, group), *notes])
        unstable[f"unstable {group}"] = f"{group_name(group)}: {text}"
    return unstable | {f"above {key}": text for key, text in above_forecast(facts).items()}

"""Answers to the report's headline questions, and the metrics and alarms of a version."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from outagebook.analysis.calendar import year_bounds
from outagebook.analysis.groups import ALL
from outagebook.analysis.tables.building import Row, with_note
from outagebook.analysis.tables.frequency import AnnualRow
from outagebook.archive.excluded_rows import DROPPED, FILTERED, INVALID, LAYOUT, REPEAT
from outagebook.dynamics.stability import NOT_STABLE, STEADY, min_transitions_for_verdict
from outagebook.dynamics.tables import ForecastRow
from outagebook.findings import Finding
from outagebook.report.blocks import Answer, group_name, series_name
from outagebook.report.data import ReportData
from outagebook.report.numbers import (
    chance,
    hours,
    interval,
    is_missing,
    number,
    time_span,
)
from outagebook.store.tables import plain_value
from outagebook.wording import count, some, year_spans

# Cautions that qualify the rates and the forecast.


def register_caution(data: ReportData) -> list[str]:
    """Return a caution if there is no asset register, or it was derived from the archive."""
    register = data.settings["register"] or {}
    if register.get("from_archive"):
        return [
            "The register was built from the archive, so it misses the assets that never had an "
            "outage and overstates the rates."
        ]
    return [] if register.get("path") else ["There is no register, so rates are counts per year."]


def _stray_years(data: ReportData) -> Iterator[int]:
    """Yield the years that are in the period only because of a few possibly misdated records."""
    for found in data.findings("carry_overs"):
        if found.code == "carry_overs.late":  # the empty years before those records too
            yield from range(int(str(found.numbers["year"])) + 1, data.coverage.last_year + 1)
        else:
            yield from found.subject.years


def stray_years_caution(data: ReportData, years: Iterable[int]) -> list[str]:
    """Return a caution if any of `years` is in the period only because of stray records."""
    if strays := sorted(set(years) & set(_stray_years(data))):
        return [
            f"This rests on {year_spans(strays)}, in the period only because of a few stray "
            "records. Correct their dates, or set `period`."
        ]
    return []


def low_count_caution(data: ReportData) -> list[str]:
    """Return a caution for the forecast if there is less than one failure a year."""
    trend = data.trend()
    if trend.failures < trend.years:
        return ["With under one failure a year, a single one can put a year above this range."]
    return []


# The answer to "Can this data be trusted?".

_MAX_CAUTIONS = 2
_MAX_NOTES = 3
_EXCLUSION_WORDS = {
    REPEAT: "repeated",
    FILTERED: "filtered out",
    DROPPED: "dropped by corrections",
    INVALID: "invalid, and excluded",
    LAYOUT: "of titles and other layout",
}


def invalid_rows(data: ReportData) -> int:
    """Count the rows excluded as invalid."""
    return int((data.tables["set_aside"]["kind"] == INVALID).sum())


def is_provisional(data: ReportData) -> bool:
    """Whether an open question could materially change a headline figure."""
    return any(question["weighty"] for question in data.quality.questions)


def _row_counts_sentence(data: ReportData) -> str:
    counts, kinds = data.quality.counts, data.tables["set_aside"]["kind"].value_counts()
    unknown_duration = (
        f" ({counts['unknown_length']:,} of unknown length)" if counts["unknown_length"] else ""
    )
    others = {
        "planned": counts["planned"],
        "momentary": counts["momentary"],
        "of load shedding": counts.get("load_shedding", 0),
        "joined to another row's outage": counts["joined"],
        "outside the period": counts["outside_period"],
        **{text: int(kinds.get(kind, 0)) for kind, text in _EXCLUSION_WORDS.items()},
    }
    clauses = [f"{count(counts['sustained'], 'failure')}{unknown_duration}"]
    clauses += [f"{rows:,} {text}" for text, rows in others.items() if rows]
    read = sum(table.rows for table in data.quality.tables)
    return f"{count(read, 'row')} read: {'; '.join(clauses)}."


def _trust_verdict(data: ReportData) -> tuple[str, str]:
    """Return the answer's large text and the small text beside it."""
    quality, invalid = data.quality, invalid_rows(data)
    asked = f"({count(len(quality.questions), 'open question')})"
    if is_provisional(data):
        return "Provisional", asked
    if quality.questions:
        return "With care", asked
    if invalid:
        return "With care", f"({count(invalid, 'invalid row')})"
    if quality.findings:
        return "With care", f"({count(len(quality.findings), 'caution')})"
    if quality.notes or quality.counts["unknown_length"]:
        return "With care", "(see the notes under Data quality)"
    return "No fault found", "(compare the control totals)"


def _denominators(data: ReportData) -> list[str]:
    """Return the control totals that the rates and the indices are divided by."""
    totals = data.tables["control_totals"]
    codes = ["totals.assets", "totals.length", "totals.served", "totals.served_in"]
    return totals[totals["code"].isin(codes)].drop_duplicates("code", keep="last")["text"].tolist()


def _short_finding(finding: Finding) -> str:
    if finding.check == "unmapped_causes":  # their names may fill the page, and move no count
        return "Some causes are not classified as natural or social; see Causes."
    return finding.sentences[0]


def data_quality_answer(data: ReportData) -> Answer:
    """Say what became of the rows, with the first open questions and warnings as cautions."""
    quality, text = data.quality, _row_counts_sentence(data)
    if corrections := len(data.tables["corrections"]):
        text += f" {count(corrections, 'correction')} applied."
    text = " ".join([text, *_denominators(data)])
    text = " ".join([text, *(finding.sentences[0] for finding in quality.notes[:_MAX_NOTES])])
    cautions = [question["question"] for question in quality.questions[:_MAX_CAUTIONS]]
    # A second warning of one check must not hide the first of another.
    checks = [finding.check for finding in quality.findings]
    order = sorted(range(len(checks)), key=lambda at: checks[:at].count(checks[at]))
    cautions += [_short_finding(quality.findings[at]) for at in order[:_MAX_CAUTIONS]]
    more = {"more question": len(quality.questions), "more warning": len(quality.findings)}
    if rest := [count(n - _MAX_CAUTIONS, noun) for noun, n in more.items() if n > _MAX_CAUTIONS]:
        cautions.append(f"{' and '.join(rest)} under Data quality.")
    return Answer("Can this data be trusted?", *_trust_verdict(data), text, cautions, "quality")


# The other answers, and the metrics and alarms.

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
_PROVISIONAL_CAUTION = "This figure may move: a question under Data quality is still open."


def _latest_year(data: ReportData) -> AnnualRow:
    """Return the last complete year, or the last partial one if none is complete."""
    years = data.of("annual")
    years = years[years["origin"] == "archive"]
    if years["complete"].any():
        years = years[years["complete"]]
    return next(years.tail(1).itertuples())


def _complete_rates(data: ReportData) -> pd.Series:
    years = data.of("annual").query("complete and origin == 'archive'")
    return years.set_index("year")["rate"].dropna()


def _next_forecast(data: ReportData) -> ForecastRow | None:
    """Return the forecast for the first year that is not over, or else the furthest one."""
    forecast = data.of("forecast")
    rows = list(forecast[forecast["published"].astype(bool)].itertuples())
    ahead = [
        row
        for row in rows
        if year_bounds(row.year, data.coverage.first_month)[1] > data.coverage.last
    ]
    return next(iter(ahead or rows[-1:]), None)


def count_in_period(data: ReportData) -> str:
    """Return a phrase such as '12 failures in 3 months'."""
    return f"{count(data.trend().failures, 'failure')} in {time_span(data.coverage.days)}"


def _latest_rate_answer(data: ReportData) -> Answer:
    question = "How reliable were we?"
    year, period, median_h = _latest_year(data), data.trend(), data.fit().empirical_median_h
    restored = ""
    if not is_missing(median_h):
        known = " of known length" if data.fit().n < period.failures else ""
        restored = f" Half of the period's failures{known} were over within {hours(median_h)}."
    if data.has_yearly_rates and is_missing(year.rate if year.complete else period.rate):
        text = f"The register has no asset in service in {year.year}; check its dates."
        return Answer(question, "No rate", "", text, [], "annual")
    if year.complete:
        text = (
            f"{count(int(year.failures), 'failure')} in {year.year}; the rate's 95% interval is "
            f"{interval(year.clustered_low, year.clustered_high)}.{restored}"
        )
        unit = f"failures per {year.unit} in {year.year}"
        return Answer(question, number(year.rate), unit, text, register_caution(data), "annual")

    figure, _, unit = count_in_period(data).partition(" ")
    text, cautions = f"{count_in_period(data)}: too short a time for a yearly rate.", []
    if data.has_yearly_rates:
        text = (
            f"{count_in_period(data)}. Kept up, that pace would be {number(period.rate)} per "
            f"{period.unit} (95% interval {interval(period.clustered_low, period.clustered_high)})."
        )
        cautions = [f"{year.year} is a part year, and seasons differ.", *register_caution(data)]
    return Answer(question, figure, unit, text + restored, cautions, "annual")


def _reliability_answer(data: ReportData) -> Answer:
    answer = _latest_rate_answer(data)
    cautions = [_PROVISIONAL_CAUTION] if is_provisional(data) else []
    cautions += stray_years_caution(data, [_latest_year(data).year])
    return replace(answer, cautions=cautions + answer.cautions)


def _trend_answer(data: ReportData) -> Answer:
    question, trend = "Is it getting better or worse?", data.trend()
    if is_missing(trend.trend_per_year):
        return Answer(question, "Too early to say", "", trend.note, [], "annual")
    rates = _complete_rates(data)
    if strays := stray_years_caution(data, rates.index):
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
    breaks = [year for note in data.findings("reporting_break") for year in note.subject.years]
    broken = f"The count jumps or collapses in {some(breaks)}: the trend may be one of reporting."
    return Answer(question, figure, "", text, [broken] if breaks else [], "annual")


def model_sentence(data: ReportData, group: str = ALL) -> str:
    """Describe the stability of a group's latest model; empty if it has none."""
    model = data.last_model(group)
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


def above_forecast(data: ReportData) -> dict[str, str]:
    """Return a sentence for each group and year whose rate is above its forecast interval."""
    outlook = data.tables["outlook"]
    return {
        f"{row.group} {row.year}": (
            f"The rate of {series_name(row.group)} in {row.year}"
            f"{' so far' if row.months < 12 else ''}, "
            f"{number(row.observed)}, is above its forecast of {interval(row.low, row.high)}."
        )
        for row in outlook[outlook["verdict"] == "above"].itertuples()
    }


def _forecast_answer(data: ReportData) -> Answer:
    question, forecast = "What do we expect next?", _next_forecast(data)
    if forecast is None:
        notes = data.of("model_notes")
        too_few = with_note(notes, "forecast.few_years")  # then the model's needs go without saying
        text = (
            " ".join((too_few if len(too_few) else notes)["note"])
            or "The archive covers no complete year."
        )
        return Answer(question, "No forecast", "", text, [], "model")
    text = f"Nine times in ten it will be {interval(forecast.rate_low, forecast.rate_high)}. "
    cautions = with_note(data.of("model_notes"), *_FORECAST_CAUTION_CODES)["note"].tolist()
    cautions += [text for key, text in above_forecast(data).items() if key.startswith(f"{ALL} ")]
    cautions += stray_years_caution(data, _complete_rates(data).index) + low_count_caution(data)
    unit = f"failures per {forecast.unit} in {forecast.year}"
    return Answer(
        question, number(forecast.rate), unit, text + model_sentence(data), cautions, "model"
    )


def answers(data: ReportData) -> list[Answer]:
    """Answer the headline questions, except "What changed?", which publishing fills in."""
    return [
        _reliability_answer(data),
        _trend_answer(data),
        _forecast_answer(data),
        data_quality_answer(data),
    ]


def _figure(row: Row | None, name: str) -> float | None:
    return plain_value(getattr(row, name, None))


def metrics(data: ReportData) -> dict[str, float]:
    """Return the whole system's headline figures, for `dvc metrics`."""
    year, model, forecast = _latest_year(data), data.last_model(), _next_forecast(data)
    figures = {
        "failures": _figure(data.trend(), "failures"),
        "rate": _figure(data.trend(), "rate"),
        "last_year": _figure(year, "year"),
        "last_year_rate": _figure(year, "rate"),
        "median_h": _figure(data.fit(), "empirical_median_h"),
        "spectral_radius": _figure(model, "spectral_radius"),
        "forecast_rate": _figure(forecast, "rate"),
        "invalid_rows": invalid_rows(data),
    }
    return {name: value for name, value in figures.items() if value is not None}


def alarms(data: ReportData) -> dict[str, str]:
    """Return a message for each unstable model and each rate above its forecast.

    The keys stay the same from run to run, so that each alarm is sent only when it first appears.
    """
    last = data.tables["models"].groupby("group", sort=False).tail(1)
    unstable = {}
    for group in last["group"][last["verdict"] == NOT_STABLE]:
        notes = with_note(data.of("model_notes", group), "model.one_year")["note"]
        text = " ".join([model_sentence(data, group), *notes])
        unstable[f"unstable {group}"] = f"{group_name(group)}: {text}"
    return unstable | {f"above {key}": text for key, text in above_forecast(data).items()}

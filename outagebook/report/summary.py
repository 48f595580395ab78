"""Build the summary at the top of the report: answers, one chart and points of attention."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from outagebook.analysis.exposure import PER_LENGTH
from outagebook.analysis.tables.causes import NOT_STATED
from outagebook.report import headline
from outagebook.report.blocks import Answer, Block, Heading, Section, group_name
from outagebook.report.charts.axes import shortened
from outagebook.report.data import ReportData
from outagebook.report.headline import invalid_rows, is_provisional
from outagebook.report.numbers import day_text, hours, is_missing, number, percent
from outagebook.report.sections.rates import year_table
from outagebook.report.style import Chart
from outagebook.wording import count, some

_MAX_HIGHLIGHTS = 6
_MAX_NAMES = 3
_MANY_GROUPS = 10
_LATEST_YEARS = 5
_MIN_YEARS_CHARTED = 3


@dataclass(frozen=True)
class Highlight:
    """An item under "What to look at first", with the anchor of the section that shows it."""

    subject: str
    text: str
    anchor: str


@dataclass(frozen=True)
class Summary:
    """The contents of the summary, which fits on two printed pages."""

    answers: Sequence[Answer]
    chart: Chart | None
    highlights: Sequence[Highlight]
    scorecard: Sequence[Block]
    terms: str
    is_provisional: bool
    leads_with_scorecard: bool


def first_chart(sections: Sequence[Section], *anchors: str) -> Chart | None:
    """Return the first chart in the sections with these anchors, taken in the order given."""
    blocks = {section.anchor: section.blocks for section in sections}
    return next((b for anchor in anchors for b in blocks[anchor] if isinstance(b, Chart)), None)


def _questions(data: ReportData) -> Iterator[Highlight]:
    if questions := data.quality.questions:
        text = "An answer would hardly move the headline figures, but may move others."
        if is_provisional(data):
            text = "The counts, the rates or the indices may change. Do not quote them."
        yield Highlight(count(len(questions), "open question"), text, "quality")


def _rising_rates(data: ReportData) -> Iterator[Highlight]:
    if above := list(headline.above_forecast(data).values()):
        more = f" {count(len(above) - 1, 'other rate')} passed a forecast too." if above[1:] else ""
        yield Highlight("Above the forecast", above[0] + more, "monthly")
    groups = data.tables["trend"][1:]
    rising = groups[groups["turn"].mask(groups["turn"] == "", groups["verdict"]) == "rising"]
    if len(rising):
        names = [
            shortened(group_name(row.group)) + (f" since {row.turn_year:.0f}" if row.turn else "")
            for row in rising.sort_values("failures", ascending=False, kind="stable").itertuples()
        ]
        text = f"The rate has risen for {some(names, _MAX_NAMES)}."
        if len(groups) >= _MANY_GROUPS:
            text += f" Of {len(groups):,} groups, some will seem to rise by chance."
        yield Highlight("Getting worse", text, "annual")


def _worst_assets(data: ReportData) -> Iterator[Highlight]:
    assets = data.tables["worst_assets"]
    if len(worst := assets[assets["relative_low"] > 1]):
        first = next(worst.itertuples())
        text = (
            f"{shortened(first.asset)} is likely to fail {number(first.relative_rate, 2)} times as "
            f"often as is usual, and had {count(first.failures, 'failure')} in the period."
        )
        if len(worst) > 1:
            text += f" Next: {some(map(shortened, worst['asset'][1:]), _MAX_NAMES)}."
        yield Highlight(f"{count(len(worst), 'asset')} clearly worse than usual", text, "assets")
    elif not data.has_yearly_rates and len(repeated := assets[assets["failures"] > 1]):
        leading = repeated.nlargest(_MAX_NAMES, "failures").itertuples()
        text = "; ".join(f"{shortened(row.asset)} ({row.failures:,})" for row in leading)
        yield Highlight("The assets with the most failures", f"{text}.", "assets")


def _causes(data: ReportData) -> Iterator[Highlight]:
    if (causes := data.of("causes")).empty:
        return
    stated = causes[causes["cause"] != NOT_STATED].nlargest(_MAX_NAMES, "failures")
    if shares := [f"{shortened(r.cause)} ({percent(r.share)})" for r in stated.itertuples()]:
        yield Highlight("The commonest causes", f"{'; '.join(shares)}.", "causes")


def _long_outages(data: ReportData) -> Iterator[Highlight]:
    sentences = []
    if not is_missing(slowest_h := data.fit().q90_h):
        sentences.append(f"One failure in ten lasted over {hours(slowest_h)}.")
    if data.failures is not None and data.failures["duration_h"].notna().any():
        longest = data.failures.loc[data.failures["duration_h"].idxmax()]
        of = "" if is_missing(longest["asset"]) else f", of {shortened(longest['asset'])},"
        lasted = "was still open after" if longest["open"] else "lasted"
        sentences.append(
            f"The longest{of} began on {day_text(longest['start_local'])} and {lasted} "
            f"{hours(longest['duration_h'])}."
        )
    if sentences:
        yield Highlight("Long outages", " ".join(sentences), "restoration")


def _invalid_rows(data: ReportData) -> Iterator[Highlight]:
    if invalid := invalid_rows(data):
        text = "Until such a row is corrected, it is in no figure."
        yield Highlight(count(invalid, "invalid row"), text, "quality")


def _glossary(data: ReportData) -> str:
    """Define the terms that the summary uses."""
    minutes = data.settings["sustained_minutes"]
    text = (
        f"A failure is an unplanned outage of at least {minutes:g} min, of unknown length, or "
        "still open; a shorter one is momentary."
    )
    if not data.has_yearly_rates:
        return text
    if data.trend().unit == PER_LENGTH:
        text += " A rate per 100 km-year is the failures of 100 km of line in one year."
    text += " A 95% interval is the range of underlying rates that could give these counts."
    if data.last_model():
        text += " A model is stable if its spectral radius is under 1: a bad year then dies away."
    return text


def summarise(data: ReportData, sections: Sequence[Section], scorecard: Sequence[Block]) -> Summary:
    """Build the summary, with the highlights that could overturn the figures first.

    Without customer indices, a table of the latest years replaces the scorecard.
    """
    finders = (_questions, _rising_rates, _worst_assets, _causes, _long_outages, _invalid_rows)
    highlights = [highlight for find in finders for highlight in find(data)]
    years = data.of("annual")
    complete_years = years["complete"].sum()
    by_year = ["annual"] if complete_years >= _MIN_YEARS_CHARTED else []
    latest = year_table("The latest years", years.tail(_LATEST_YEARS)) if complete_years > 1 else []
    return Summary(
        headline.answers(data),
        first_chart(sections, *by_year, "monthly", "causes"),
        highlights[:_MAX_HIGHLIGHTS],
        [Heading("Scorecard"), *scorecard] if scorecard else latest,
        _glossary(data),
        is_provisional(data),
        bool(scorecard),
    )

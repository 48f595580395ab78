"""Cautions that qualify the failure rates and the forecast in the report."""

from collections.abc import Iterable, Iterator

from outagebook.report.facts import Facts
from outagebook.wording import year_spans


def register_caution(facts: Facts) -> list[str]:
    """Return a caution if there is no asset register, or it was derived from the archive."""
    register = facts.settings["register"] or {}
    if register.get("from_archive"):
        return [
            "The register was built from the archive, so it misses the assets that never had an "
            "outage and overstates the rates."
        ]
    return [] if register.get("path") else ["There is no register, so rates are counts per year."]


def _stray_years(facts: Facts) -> Iterator[int]:
    """Yield the years that are in the period only because of a few possibly misdated records."""
    for found in facts.findings("carry_overs"):
        if found.code == "carry_overs.late":  # the empty years before those records too
            yield from range(int(str(found.numbers["year"])) + 1, facts.coverage.last_year + 1)
        else:
            yield from found.subject.years


def stray_years_caution(facts: Facts, years: Iterable[int]) -> list[str]:
    """Return a caution if any of `years` is in the period only because of stray records."""
    if strays := sorted(set(years) & set(_stray_years(facts))):
        return [
            f"This rests on {year_spans(strays)}, in the period only because of a few stray "
            "records. Correct their dates, or set `period`."
        ]
    return []


def low_count_caution(facts: Facts) -> list[str]:
    """Return a caution for the forecast if there is less than one failure a year."""
    trend = facts.trend()
    if trend.failures < trend.years:
        return ["With under one failure a year, a single one can put a year above this range."]
    return []

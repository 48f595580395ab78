"""Describing a source's non-default settings in sentences, so that the user can undo each."""

from collections.abc import Iterator
from dataclasses import dataclass

from outagebook.findings import Value
from outagebook.wording import some
from outagebook.workspace.settings import Source

_BY_HEADER = {
    "planned_when": "are planned work, not failures",
    "without": "are left out",
    "where": "are the only ones read",
}
_LISTS = {
    "skip_sheets": "Sheets named “{}” are not read.",
    "planned_files": "All the outages in “{}” are planned work.",
    "quiet_months": "There was no outage in {}.",
    "accepted_losses": "You answered yes to the question “{}”.",
    "answered_no": "You answered no to the question “{}”.",
}
_SINGLE = {
    "last_seen_by": "Of the rows of one outage, the latest by “{}” counts.",
    "planned": "Of these outages, {} are planned.",
    "keep_equal_rows": "Equal rows are separate outages.",
    "merge_look_alikes": "Names that only look different are one name.",
    "keep_long_open": "Outages that have long been open are still out.",
    "hidden_sheets": "Hidden sheets: {} them.",
    "struck_rows": "Rows that are struck out: {} them.",
    "length_from": "Where a duration and the times disagree, go by the {}.",
}


@dataclass(frozen=True)
class Choice:
    """`without_it` is the value of the source's `key` once the choice is taken back."""

    text: str
    key: str
    without_it: Value


def _nearness(gap_s: float | None) -> str:
    if gap_s is None:
        return ""
    return f" that are at most {gap_s / 60:,.0f} min apart" if gap_s else " that touch"


def choices_of(source: Source) -> Iterator[Choice]:
    written = source.model_dump(mode="json", exclude_defaults=True)
    for at, rule in enumerate(source.incidents):
        names = " and ".join("number" if name == "id" else name for name in rule.by)
        others = [other for n, other in enumerate(written["incidents"]) if n != at]
        text = f"Rows with the same {names}{_nearness(rule.gap_s)} are one outage."
        yield Choice(text, "incidents", others)
    for key, effect in _BY_HEADER.items():
        for header, values in written.get(key, {}).items():
            text = f"Rows where “{header}” says {some(f'“{value}”' for value in values)} {effect}."
            yield Choice(text, key, {h: cells for h, cells in written[key].items() if h != header})
    for key, text in _SINGLE.items():
        if key in written:
            yield Choice(text.format(written[key]), key, Source.model_fields[key].default)
    if source.swapped_dates is not None:
        did = "swapped" if source.swapped_dates else "did not swap"
        yield Choice(f"A spreadsheet {did} the days and the months.", "swapped_dates", None)
    for key, text in _LISTS.items():
        for value in written.get(key, []):
            yield Choice(
                text.format(value), key, [other for other in written[key] if other != value]
            )

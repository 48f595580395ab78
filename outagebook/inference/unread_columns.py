"""Finding the asset and the cause by their values, in columns whose headers say nothing known."""

import re
from collections.abc import Callable, Iterator, Sequence

from outagebook.findings import Choice, Finding, Subject, Value
from outagebook.inference.column_profile import has_many_words
from outagebook.inference.evidence import Evidence, Suggestion, choice_names, holds_times
from outagebook.inference.value_words import heads_something_else, meaning_of
from outagebook.reading.headers import header_key
from outagebook.store.database import sql_name

_ENOUGH_ROWS = 12
_MOST_CHOICES = 5
_WEEK_S = 7 * 86_400
_WHOLE_NUMBER = re.compile(r"\d+(\.0)?")
_KNOWN_SUBJECTS = ("kind", "status", "moment", "planned", "unplanned", "version", "recorded")
Counts = dict[str, int]


def _share(counts: Counts, test: Callable[[str], object]) -> float:
    return sum(rows for value, rows in counts.items() if test(value)) / sum(counts.values())


def _is_numbered_name(value: str) -> bool:
    """Like `F12` or `Fider 3`, and not an amount like `110 kV`."""
    return bool(re.match(r"[^\W\d].*\d|\d+[^\W\d]+\d", value)) and not has_many_words(value)


def _is_text(value: str) -> bool:
    return bool(re.search(r"[^\W\d]{4}|[^\x00-\u2e7f]{2}", value))


def _unexplained(evidence: Evidence) -> dict[str, Counts]:
    """The values of each unread column that mostly is filled, recurs, and has no known subject."""
    options, words, found = evidence.options, evidence.words, {}
    named = [*options.kinds, *options.planned_when, *options.without, *options.where]
    taken = set(map(header_key, [*named, *options.headers_to_carry]))
    for name, header in evidence.headers.items():
        is_known = heads_something_else(header, words) or words.has(header, *_KNOWN_SUBJECTS)
        if is_known or header_key(header) in taken or not evidence.has_labels(name):
            continue
        counts = evidence.label_counts(name)
        filled = sum(counts.values())
        recurs = 2 < len(counts) <= filled / 2 and filled >= 0.7 * evidence.record_count
        if recurs and not holds_times(evidence.first_values(name)):
            found[name] = counts
    return found


def _comes_back(evidence: Evidence, name: str) -> bool:
    """Whether most values return over a week later, as an asset does and an id does not."""
    share = evidence.archive.records.database.value(
        f"""SELECT count_if(span_s > {_WEEK_S}) / count(*) FROM (
            SELECT max(start) - min(start) AS span_s FROM records
            WHERE source = $source GROUP BY {sql_name(name)} HAVING count(*) > 1
        )""",
        source=evidence.source,
    )
    return bool(share and share > 0.5)


def _suggestion(
    evidence: Evidence, field: str, columns: dict[str, Counts], likely: Sequence[str], sure: bool
) -> Suggestion:
    """Offer the `likely` columns, and then the others."""
    names = list(dict.fromkeys([*likely, *columns]))[:_MOST_CHOICES]
    headers = [evidence.headers[name] for name in names]
    settings = [evidence.column_setting(field, [header]) for header in headers]
    choices = []
    for word, name, setting in zip(choice_names(headers), names, settings, strict=True):
        usual = sorted(columns[name], key=lambda value: -columns[name][value])
        about: dict[str, Value] = {"column": evidence.headers[name], "examples": usual[:3]}
        choices.append(Choice(word, setting, "choice.column", about))
    finding = Finding(
        f"ask.{field}_column",
        {"column": headers[0], "records": evidence.record_count},
        Subject(evidence.source),
        setting=settings[0],
        choices=choices,
        factors={"failures": 1},  # a column of labels moves no headline figure
    )
    return Suggestion(finding, sure)


def column_suggestions(evidence: Evidence) -> Iterator[Suggestion]:
    """Suggest a column for the asset and one for the cause, where none is read or switched off."""
    words, given = evidence.words, evidence.options.columns
    lacking = [f for f in ("asset", "cause") if f not in given and not evidence.spellings(f)]
    if not lacking or evidence.record_count < _ENOUGH_ROWS:
        return
    columns = _unexplained(evidence)

    def is_cause(value: str) -> bool:
        return words.has(value, "hazard") or meaning_of(value, words) == "failure"

    causes = [
        name
        for name, counts in columns.items()
        if sum(map(is_cause, counts)) > 1 and _share(counts, is_cause) >= 0.4
    ]
    identified: list[str] = []
    numbered: list[str] = []
    texts: list[str] = []
    for name, counts in columns.items():
        header = evidence.headers[name]
        has_id = words.has(header, "id") and not words.has(header, "outage", "entry")
        is_coded = _share(counts, _is_numbered_name) >= 0.9
        is_long_number = _share(counts, lambda v: _WHOLE_NUMBER.fullmatch(v) and len(v) > 3) >= 0.9
        says_asset = _share(counts, lambda value: words.has(value, "asset")) >= 0.9
        if name in causes:
            continue
        if is_coded or (has_id and is_long_number):
            is_named = says_asset or (has_id and not words.is_only(header, "id"))
            (identified if is_named else numbered).append(name)
        elif _share(counts, _is_text) >= 0.9:
            texts.append(name)
    if "cause" in lacking and (causes or texts):
        yield _suggestion(evidence, "cause", columns, causes or texts, len(causes) == 1)
    if "asset" in lacking:
        # A lone column of words is likelier the cause, if that is lacking too.
        is_spare = "cause" not in lacking or bool(causes) or len(texts) > 1
        short = [name for name in texts if is_spare and _share(columns[name], has_many_words) < 0.1]
        identified = [name for name in identified if _comes_back(evidence, name)]
        if likely := identified or [n for n in numbered or short if _comes_back(evidence, n)]:
            yield _suggestion(evidence, "asset", columns, likely, len(identified) == 1)

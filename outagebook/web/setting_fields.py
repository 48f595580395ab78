"""The field of each setting on the pages. The forms are made from these, and messages name them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from outagebook.archive.cause_classes import BUILT_IN
from outagebook.archive.options import Joining
from outagebook.checks.options import Checks
from outagebook.findings import Value
from outagebook.indices.options import IndexRule
from outagebook.web.data_outline import Has
from outagebook.wording import MONTHS


def as_typed(value: Any) -> str | None:
    """A setting as it stands in a field, with a line for each item. None if no field holds it."""
    items = value if isinstance(value, list) else [] if value is None else [value]
    if any(isinstance(item, dict | list) for item in items):
        return None
    return "\n".join(
        str(item).lower()
        if isinstance(item, bool)
        else f"{item:.15g}"
        if isinstance(item, float)
        else str(item)
        for item in items
    )


@dataclass(frozen=True)
class Field:
    """One setting in a form. An empty field stands for the setting's default.

    Attributes
    ----------
    key : str
        The dotted path of the setting: from the top of params.yaml, or within a source or a rule.
    kind : str
        `lines` is a list with an item on each line, and `pairs` a mapping with `name: value` on
        each; in `lists` a name may have several lines. `column` is one of the files' columns of
        labels, and `columns` any number of them; `choices` are offered beside them.
    choices : mapping
        The label of each value that the form may send.
    stored : mapping
        What is written for a value that the form sends, where that is not the text itself.
    written : callable
        Gives the setting for a filled field's value, where their shapes differ.
    shown : callable
        The reverse: gives a setting's value in the form, or None if it is more than the form has.
    """

    key: str
    label: str
    kind: Literal["text", "number", "date", "lines", "pairs", "lists", "column", "columns"] = "text"
    choices: Mapping[str, str] = field(default_factory=dict)
    hint: str = ""
    needs: Has | None = None
    stored: Mapping[str, Value] = field(default_factory=dict)
    written: Callable[[Any], Value] = lambda value: value
    shown: Callable[[Any], str | None] = as_typed
    name: str = ""  # in the form; by default the key

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name or self.key)


@dataclass(frozen=True)
class Section:
    """A page of settings, with its fields of the whole workspace and those of each source."""

    address: str
    title: str
    fields: Sequence[Field] = ()
    source_fields: Sequence[Field] = ()


def yes_or_no(key: str, label: str, default: str = "", **more: Any) -> Field:
    """A field for a truth value. `default` is the label of leaving it open, if that is possible."""
    choices = ({"": default} if default else {}) | {"true": "Yes", "false": "No"}
    return Field(key, label, choices=choices, stored={"true": True, "false": False}, **more)


PRESETS = {
    "": "Unplanned interruptions over 5 minutes",
    "ieee-1366": "IEEE 1366",
    "eia-861": "EIA-861 (United States)",
    "aneel": "ANEEL (Brazil)",
    "ceer": "CEER (Europe)",
    "ofgem": "Ofgem (Great Britain)",
    "aer": "AER (Australia)",
}
COLUMN_NAMES = {
    "voltage_kv": "Voltage",
    "region": "Region",
    "equipment": "Kind of equipment",
    "cause": "Cause",
}
TARGETS = {
    "saidi_min": "SAIDI, min",
    "saifi": "SAIFI",
    "saidi_without_med_min": "SAIDI without major events, min",
    "saifi_without_med": "SAIFI without major events",
}
_JOINS: dict[str, Value] = {"id": {"by": "id"}, "asset": {"by": "asset"}}
_BY_HEADER = "A header with a value, like Status: Cancelled"
_DECIMALS = {"": "As the numbers show", ".": "Point", ",": "Comma"}
_CAUSE_CLASSES = {"natural": "natural", "social": "human", "unknown": "unknown"}
_REACTIONS = {"warn": "Warn", "stop": "Stop the run", "off": "Do not check"}


def _preset_of(rules: list[dict[str, Any]]) -> str | None:
    plain = IndexRule.model_validate(rules[0]["preset"] or {})
    return (plain.preset or "") if rules == [plain.model_dump(mode="json")] else None


def _lines_of(values: Mapping[str, Value]) -> str:
    """A mapping as lines of `name: value`. A name with a list has a line for each item."""
    return "\n".join(
        f"{name}: {('yes' if item else 'no') if isinstance(item, bool) else item}"
        for name, value in values.items()
        for item in (value if isinstance(value, list) else [value])
    )


def _mapping(
    key: str, label: str, kind: Literal["pairs", "lists"], hint: str, **more: Any
) -> Field:
    return Field(key, label, kind, hint=hint, shown=_lines_of, **more)


def _join_of(rules: list[dict[str, Any]]) -> str | None:
    for name, rule in _JOINS.items():
        if rules == [Joining.model_validate(rule).model_dump(mode="json")]:
            return name
    return None if rules else ""


def _origin_of(register: dict[str, Any] | None) -> str | None:
    return ("outages" if register["from_archive"] else None) if register else ""


def _cause_lines(groups: list[dict[str, Any]]) -> str | None:
    named = {f"{g['group']} ({_CAUSE_CLASSES[g['class']]})": g["causes"] for g in groups}
    return _lines_of(named) if len(named) == len(groups) else None


def _cause_groups(causes: Mapping[str, Value]) -> Value:
    """The groups for names like `Birds (natural)`. A built-in group needs no class."""
    by_word = {word: name for name, word in _CAUSE_CLASSES.items()}
    built_in = {group.group.casefold(): group.cause_class for group in BUILT_IN}
    groups: list[Value] = []
    for name, listed in causes.items():
        group, cause_class = name, str(built_in.get(name.casefold(), "unknown"))
        if found := re.fullmatch(rf"(?i)(.+?)\s*\(({'|'.join(by_word)})\)", name):
            group, cause_class = found[1], by_word[found[2].lower()]
        groups.append({"group": group, "class": cause_class, "causes": listed})
    return groups


GENERAL = Section(
    "/settings",
    "General",
    [
        Field("report.title", "Title of the report", name="title"),
        Field("report.organisation", "Organisation", name="organisation"),
        Field("period.first", "First day", "date", name="first"),
        Field(
            "period.last",
            "Last day",
            "date",
            hint="Left empty, the period runs from the first to the last month with a record.",
            name="last",
        ),
        Field(
            "first_month",
            "A reporting year begins in",
            "number",
            {str(number): month for number, month in enumerate(MONTHS, 1)},
        ),
        Field(
            "sustained_minutes",
            "Shortest failure, minutes",
            "number",
            hint="A shorter outage is momentary, and is not counted as a failure.",
        ),
        Field("group_by", "Failure rates by", "column", {"": "No groups"}),
        Field(
            "register",
            "Without a register, the assets are",
            choices={"": "Not known", "outages": "Those that had an outage"},
            hint="Assets that never failed are then missing, so the rates are too high.",
            needs=Has.ASSETS,
            stored={"outages": {"from_archive": True}},
            shown=_origin_of,
            name="from_archive",
        ),
        Field(
            "customers_served",
            "Customers served",
            "number",
            hint="For SAIFI and SAIDI. For a count by year or by region, add a table on Files.",
            needs=Has.CUSTOMERS,
        ),
        Field(
            "indices.by",
            "Customer indices by",
            "column",
            {"": "No groups"},
            "Each group needs its own customers served: add a table of them on Files.",
            Has.CUSTOMERS,
        ),
        Field(
            "indices.rules",
            "The indices count",
            choices=PRESETS,
            hint="A preset is a starting point: check it against your regulator's text.",
            needs=Has.CUSTOMERS,
            stored={name: [name] for name in PRESETS if name},
            shown=_preset_of,
            name="preset",
        ),
    ],
)
KINDS = Section(
    "/settings/kinds",
    "Planned or not",
    source_fields=[
        Field(
            "planned",
            "If no column tells, planned outages are",
            choices={"": "Not known", "none": "None of these rows", "all": "All of these rows"},
        ),
        _mapping(
            "planned_when",
            "Also planned are the rows with",
            "lists",
            "For a column of free text. * stands for any text, like Remarks: *maintenance*",
        ),
        Field("planned_files", "Files or sheets of planned outages only", "lines"),
        yes_or_no(
            "state_log",
            "Each row is a state that lasts until the asset's next row",
            needs=Has.ASSETS,
        ),
    ],
)
INDICES = Section(
    "/settings/indices",
    "Rules and targets",
    [
        yes_or_no(
            "indices.still_off",
            "A later step has the customers who are still off",
            hint="If so, SAIFI counts them once.",
            needs=Has.CUSTOMERS,
        ),
        Field(
            "indices.causes",
            "Split the indices by",
            "column",
            {"cause": "Cause", "ieee-1782": "The ten categories of IEEE 1782"},
            needs=Has.CUSTOMERS,
        ),
        _mapping(
            "indices.categories",
            "Your causes in the categories of IEEE 1782",
            "lists",
            "A category with a cause, like Weather: Hail",
            needs=Has.CUSTOMERS,
        ),
    ],
)
RULE_FIELDS = [
    Field("name", "Name of the rule"),
    Field("longer_than_min", "Count those longer than, minutes", "number"),
    Field("at_least_min", "Or those of at least, minutes", "number"),
    yes_or_no("planned", "Count planned interruptions"),
    Field(
        "major_events.multiplier",
        "Major events by the beta method, multiplier",
        "number",
        hint="IEEE 1366 has 2.5. Leave it empty to do without this method.",
    ),
    Field("major_events.threshold_min", "A day is major above a SAIDI of, minutes", "number"),
    Field("major_events.faults_a_day", "A day is major from this many incidents", "number"),
    Field("major_events.days", "Days declared major", "lines", hint="Like 2024-03-31."),
]
READING = Section(
    "/settings/reading",
    "Reading the files",
    [
        Field(
            "register.length_unit",
            "Unit of the register's lengths",
            choices={"": "As the header says", "km": "Kilometres", "m": "Metres"}
            | {"mi": "Miles", "ft": "Feet", "yd": "Yards"},
            needs=Has.LENGTHS,
        ),
        Field(
            "register.metres_from",
            "Among kilometres, a length is in metres from",
            "number",
            needs=Has.LENGTHS,
        ),
        Field(
            "register.repeated_assets",
            "Several rows of one asset are",
            choices={
                "": "As the columns show",
                "sections": "Its sections",
                "history": "Its history",
            },
        ),
        Field("register.decimal", "Decimal mark in the register", choices=_DECIMALS),
        yes_or_no(
            "register.day_first", "In the register, 03/04/2023 is 3 April", "As the dates show"
        ),
        _mapping("register.renamed", "Renamed assets", "pairs", "Like Old name: New name"),
        _mapping("register.where", "Read only the rows of the register with", "lists", _BY_HEADER),
        _mapping("register.without", "Leave out rows of the register", "lists", _BY_HEADER),
        Field("register.totals", "Rows of the register that are totals", "lines"),
        yes_or_no("register.join_parts", "Book an outage of a tap or section to its line"),
        Field("customers_served.multiply_by", "Multiply the customers served by", "number"),
        Field(
            "customers_served.decimal", "Decimal mark in the customers served", choices=_DECIMALS
        ),
        _mapping(
            "customers_served.where",
            "Read only the rows of customers served with",
            "lists",
            _BY_HEADER,
        ),
        Field("customers_served.totals", "Rows of customers served that are totals", "lines"),
        Field("customers_served.add_up", "Columns of customers served whose rows add up", "lines"),
    ],
    [
        Field(
            "incidents",
            "Rows are one outage if they have",
            choices={
                "": "Never: each row is an outage",
                "id": "The same outage number",
                "asset": "The same asset, and times that touch",
            },
            stored=_JOINS,
            shown=_join_of,
        ),
        _mapping("where", "Read only the rows with", "lists", _BY_HEADER),
        _mapping("without", "Leave out the rows with", "lists", _BY_HEADER),
        Field(
            "length_from",
            "If a duration and the times disagree, go by",
            choices={"": "Not decided", "duration": "The duration", "times": "The times"},
            needs=Has.END_AND_DURATION,
        ),
        Field("decimal", "Decimal mark", choices=_DECIMALS),
        Field(
            "date_format",
            "Formats of dates",
            "lines",
            hint="Only for dates that are not recognised, like %d/%m/%Y %H:%M.",
        ),
        yes_or_no("year_first", "Dates like 23/01/14 have the year first", "As the dates show"),
        yes_or_no("hour_ranges", "A time like 9-17 is a range of hours", "As the column shows"),
        _mapping(
            "fill_down",
            "Empty cells repeat the cell above",
            "pairs",
            "A header with yes or no, like Date: yes",
            stored={"yes": True, "no": False},
        ),
        _mapping(
            "duration_units",
            "Unit of the durations, where it is not the header's",
            "pairs",
            "A file, a sheet or a year with its unit, like 2024.csv: hours",
        ),
        Field(
            "merged_amounts",
            "Customers in a merged cell count",
            choices={"": "As the times show", "once": "Once", "each": "In each row"},
            needs=Has.CUSTOMERS,
        ),
        Field("encoding", "Encoding of text files", hint="Like cp1251.", needs=Has.TEXT_FILES),
        Field("skip_sheets", "Sheets to leave unread", "lines", needs=Has.SHEETS),
        Field(
            "hidden_sheets",
            "Hidden sheets",
            choices={"": "Skipped, unless no other has outages", "read": "Read", "skip": "Skipped"},
            needs=Has.SHEETS,
        ),
        Field(
            "struck_rows",
            "Rows that are struck out",
            choices={"": "Not decided", "keep": "Counted", "drop": "Left out"},
            needs=Has.SHEETS,
        ),
        yes_or_no(
            "swapped_dates",
            "A spreadsheet swapped days and months",
            "As the dates show",
            needs=Has.SHEETS,
        ),
    ],
)
CHECKS = Section(
    "/settings/checks",
    "Analysis and checks",
    [
        Field("period.covered_years", "Years that truly had no outage", "lines"),
        Field("period.missing_years", "Years that the files lack", "lines"),
        Field(
            "causes",
            "Your groups of causes",
            "lists",
            hint="A group, natural or human, with a cause, like Birds (natural): Stork*",
            needs=Has.CAUSES,
            written=_cause_groups,
            shown=_cause_lines,
        ),
        Field(
            "factors",
            "Compare restoration times by",
            "columns",
            {"cause": "Cause", "season": "Season", "era": "Earlier and later years"},
        ),
        Field("regress", "Explain the failure rate by", "columns", {"year": "Year"}),
        Field("model.first_year", "First year of the forecast model", "number"),
        Field(
            "model.order",
            "Years that the forecast model looks back",
            "number",
            {"auto": "Chosen from the data"} | {str(n): str(n) for n in range(1, 13)},
        ),
        Field(
            "gate.max_invalid_share",
            "Largest share of invalid rows",
            "number",
            hint="With more, a run stops. 0.05 is 5%.",
        ),
        *(
            Field(f"checks.{name}", str(check.description).removesuffix("."), choices=_REACTIONS)
            for name, check in Checks.model_fields.items()
            if check.default in _REACTIONS
        ),
    ],
)
KNOWN = Section("/known", "Known figures")
SECTIONS = (GENERAL, KINDS, INDICES, KNOWN, READING, CHECKS)

"""The setting `columns` under which each of a source's tables is read as the user wants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from outagebook.archive import vocabulary
from outagebook.archive.options import ReadOptions
from outagebook.checks.questions import with_setting
from outagebook.errors import InputError
from outagebook.findings import Value
from outagebook.inference.columns import rarest_first
from outagebook.inference.evidence import column_value
from outagebook.reading.header_words import Vocabulary
from outagebook.reading.headers import KEY_UNITS, Columns, header_key, match_headers

# Headers by their key in `columns`.
Roles = Mapping[str, Sequence[str]]
_EITHER = {"planned", "cause"}  # a column headed `Type` is told to be one of these by its cells


@dataclass(frozen=True)
class Layout:
    """A kind of table: its headers, how they are read now, and how they should be."""

    headers: Sequence[str]
    now: Roles
    wanted: Roles


def layout_key(headers: Sequence[str]) -> frozenset[str]:
    """Equal for tables of one layout."""
    return frozenset(header_key(header) for header in headers if header)


def field_of(key: str) -> str:
    return KEY_UNITS.get(key, (key,))[0]


def roles_by_header(
    headers: Sequence[str], columns: Columns, known: Vocabulary = vocabulary.OUTAGES
) -> dict[str, list[str]]:
    """What the settings and the headers' words give, before any cell is looked at."""
    matched = match_headers(headers, known, columns)
    keys = {unit: key for key, unit in KEY_UNITS.items()}
    return {
        keys.get((field, matched.units.get(field, 0)), field): [headers[at] for at in positions]
        for field, positions in matched.positions.items()
    }


def _differing(one: Roles, other: Roles) -> set[str]:
    return {
        field_of(key)
        for key in {*one, *other}
        if [*map(header_key, one.get(key, ()))] != [*map(header_key, other.get(key, ()))]
    }


def _named(field: str, options: ReadOptions, layouts: Sequence[Layout]) -> dict[str, Value]:
    """The keys of one field, with every layout's spelling. Those no longer wanted are off."""
    spellings: dict[str, list[list[str]]] = {k: [] for k in options.columns if field_of(k) == field}
    for layout in layouts:
        for key, headers in layout.wanted.items():
            if field_of(key) == field and list(headers) not in spellings.setdefault(key, []):
                spellings[key].append(list(headers))
    if not spellings:  # a length has no key without its unit
        spellings[{"length": "length_km", "switching": "switching_min"}.get(field, field)] = []
    tables = [set(layout_key(layout.headers)) for layout in layouts]
    return {
        key: column_value(key, rarest_first(own, tables)) if own else []
        for key, own in spellings.items()
    }


def columns_for(
    options: ReadOptions, layouts: Sequence[Layout]
) -> tuple[dict[str, Value], list[str]]:
    """The keys of `columns` to write, as few as will do, and the whole of `optional_columns`."""
    fields = set[str]().union(*(_differing(layout.now, layout.wanted) for layout in layouts))
    before = [roles_by_header(layout.headers, options.columns) for layout in layouts]
    while True:
        fields |= _EITHER if fields & _EITHER else set()
        written = {k: v for f in sorted(fields) for k, v in _named(f, options, layouts).items()}
        try:
            columns = with_setting(options, {"columns": written}).columns
        except ValueError:
            raise InputError("One header cannot have different units in two files.") from None
        after = [roles_by_header(layout.headers, columns) for layout in layouts]
        # A header that is freed or taken can change what is recognised for another field.
        upset = set[str]().union(*map(_differing, before, after)) - fields
        if not upset:
            break
        fields |= upset
    for layout, roles in zip(layouts, after, strict=True):
        if wrong := _differing(layout.wanted, roles) & fields:
            raise InputError(
                f"The {min(wrong)} cannot be read so: a header would mean one thing in one file "
                "and another in the next. Rename it in one of them, or give each its own source "
                "in params.yaml."
            )
    lacking = [k for k in columns if columns[k] and k != "start" and any(k not in r for r in after)]
    return written, list(dict.fromkeys([*options.optional_columns, *lacking]))

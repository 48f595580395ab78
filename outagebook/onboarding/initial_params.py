"""The commented params.yaml of a new workspace: what was inferred, and why."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from jinja2 import Environment, StrictUndefined

from outagebook.archive.diagnostics import headers_of
from outagebook.archive.options import FIELDS, ReadOptions
from outagebook.archive.records import TableLayout
from outagebook.findings import Finding, Value
from outagebook.indices.parts import has_customers
from outagebook.inference.columns import infer_columns, rarest_first, samples_of
from outagebook.inference.evidence import column_value, incidents_setting
from outagebook.inference.settings import Inferred
from outagebook.inference.words import Vocabulary
from outagebook.reading.headers import header_key
from outagebook.workspace.create import template

if TYPE_CHECKING:
    from outagebook.onboarding.survey import Survey

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
_MOST_GROUPS = 12
_WRITTEN_APART = {"columns", "optional_columns", "day_first", "timezone"}


def as_yaml(value: Value) -> str:
    """A value on one line, in quotes only where YAML needs them."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_yaml(k)}: {as_yaml(item)}" for k, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_yaml, value))}]"
    plain = isinstance(value, str) and re.fullmatch(r"[^\W\d][\w ./()-]*[\w)]", value)
    if plain and str(value).lower() not in {"null", "true", "false"}:
        return str(value)
    return _UNPRINTABLE.sub(lambda m: f"\\u{ord(m[0]):04x}", json.dumps(value, ensure_ascii=False))


def _why(reasons: Sequence[Finding]) -> str:
    text = " ".join(reason.sentences[0] for reason in reasons)
    return " ".join(_UNPRINTABLE.sub("?", text).split())


def _spellings(tables: Sequence[TableLayout]) -> dict[str, list[list[str]]]:
    found: dict[str, dict[tuple[str, ...], list[str]]] = {}
    for table in tables:
        for key, headers in table.columns.items():
            found.setdefault(key, {}).setdefault(tuple(map(header_key, headers)), headers)
    everywhere = [headers_of(table) for table in tables]
    return {key: rarest_first([*own.values()], everywhere) for key, own in found.items()}


def _reads_as_found(key: str, choices: list[list[str]], tables: Sequence[TableLayout]) -> bool:
    """Whether naming these spellings gives every table the column that it was read with."""
    for table in tables:
        fitting = [own for own in choices if set(map(header_key, own)) <= headers_of(table)]
        named, found = (fitting or [[]])[0], table.columns.get(key, [])
        if [*map(header_key, named)] != [*map(header_key, found)]:
            return False
    return True


def _named(found: Inferred) -> dict[str, list[list[str]]]:
    """The keys to write. One that the tables disagree on is left to be recognised in each."""
    tables, given = found.reading.tables, found.options.columns
    spellings = _spellings(tables)
    unsafe = {
        key
        for key, own in spellings.items()
        if key not in given and not _reads_as_found(key, own, tables)
    }
    if unsafe & {"planned", "cause"}:  # a column headed `Type` may be either
        unsafe |= {"planned", "cause"} - set(given)
    return {key: own for key, own in spellings.items() if key not in unsafe}


def column_lines(found: Inferred) -> Iterator[str]:
    """Each key of `columns` as YAML, the spellings of all the tables together."""
    values = {key: column_value(key, own) for key, own in _named(found).items()}
    values |= {key: [] for key, own in found.options.columns.items() if not own}
    for key in sorted(values, key=lambda key: [*FIELDS, key].index(key)):
        why = _why(found.reasons.get(f"columns.{key}", [])[-1:])
        yield f"{key}: {as_yaml(values[key])}" + (f"   # {why}" if why else "")


def inferred_lines(found: Inferred) -> Iterator[str]:
    """The source's other inferred settings as YAML, each under its reason."""
    written = found.options.model_dump(mode="json", exclude_defaults=True)
    written |= incidents_setting(list(found.options.incidents)) if "incidents" in written else {}
    for key, value in written.items():
        if key not in _WRITTEN_APART and (key in found.reasons or key == "words"):
            yield from (f"# {_why([reason])}" for reason in found.reasons.get(key, []))
            yield f"{key}: {as_yaml(value)}"


def suggested_columns(path: Path, shown: str, options: ReadOptions) -> str:
    """For a message on a file whose headers are not known: what `init` would write."""
    samples = samples_of(path, shown, options)
    found = infer_columns(samples, {}, Vocabulary(options.words)).choices
    columns = {key: column_value(key, own) for key, own in found.items() if own}
    return f"\nBy its values and words, this fits: columns: {as_yaml(columns)}" if columns else ""


def first_params(survey: "Survey | None" = None) -> str:
    found = survey.inferred if survey else None
    tables = found.reading.tables if found else []
    records = found.preview.events if found else {}
    voltages = records["voltage_kv"].nunique() if "voltage_kv" in records else 0
    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["yaml"] = as_yaml
    return environment.from_string(template("params.yaml.jinja")).render(
        columns=list(column_lines(found)) if found else [],
        inferred=list(inferred_lines(found)) if found else [],
        optional=[
            key
            for key in (_named(found) if found else ())
            if not all(key in t.columns for t in tables)
        ],
        day_first=survey.day_first if survey else None,
        lists={k: f"data/incoming/{name}" for k, name in survey.lists.items()} if survey else {},
        served_by=survey and survey.served_by,
        has_customers=has_customers(list(records)),
        by_voltage=1 < voltages <= _MOST_GROUPS,
    )

"""The commented params.yaml of a new workspace."""

import json
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from jinja2 import Environment, StrictUndefined

from outagebook.workspace.create import template

if TYPE_CHECKING:
    from outagebook.archive.records import Understanding
    from outagebook.workspace.survey import Survey

_MOST_GROUPS = 12


def _yaml(value: str | Sequence) -> str:
    if not isinstance(value, str):
        return f"[{', '.join(map(_yaml, value))}]"
    plain = re.fullmatch(r"[^\W\d][\w ./()-]*[\w)]", value) and value.lower() not in {
        "null",
        "true",
        "false",
    }
    return value if plain else json.dumps(value, ensure_ascii=False)


def column_settings(tables: Sequence["Understanding"]) -> dict[str, str]:
    """Each key of `columns` with its value as YAML, the spellings of all the tables together."""
    from outagebook.reading.headers import TIME_FIELDS, header_key

    spellings: dict[str, dict[tuple[str, ...], list[str]]] = {}
    for table in tables:
        for key, headers in table.columns.items():
            spellings.setdefault(key, {}).setdefault(tuple(map(header_key, headers)), headers)
    settings = {}
    for key, found in spellings.items():
        choices = list(found.values())
        if len(choices) == 1:
            settings[key] = _yaml(choices[0] if choices[0][1:] else choices[0][0])
        else:
            settings[key] = _yaml(choices if key in TIME_FIELDS else [one for one, *_ in choices])
    return settings


def first_params(survey: "Survey | None" = None) -> str:
    tables = survey.tables if survey else []
    columns = column_settings(tables)
    events = survey.preview.events if survey and survey.preview else {}
    voltages = events["voltage_kv"].nunique() if "voltage_kv" in events else 0
    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["yaml"] = _yaml
    return environment.from_string(template("params.yaml.jinja")).render(
        columns=columns,
        optional=[key for key in columns if not all(key in table.columns for table in tables)],
        day_first=survey.day_first if survey else None,
        lists={kind: f"data/incoming/{name}" for kind, name in survey.lists.items()}
        if survey
        else {},
        by_voltage=1 < voltages <= _MOST_GROUPS,
    )

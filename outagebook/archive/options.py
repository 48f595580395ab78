"""Settings that say how to read a file. Light to import: the settings model builds on it."""

import codecs
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from outagebook.errors import did_you_mean, nearest
from outagebook.strict import StrictModel

# Keys of `columns` with a meaning of their own, and the record column that each fills.
FIELDS = {
    "id": "id",
    "asset": "asset",
    "start": "start",
    "end": "end",
    "duration": "duration_h",
    "duration_min": "duration_h",
    "duration_h": "duration_h",
    "switching_min": "switching_h",
    "switching_h": "switching_h",
    "voltage_kv": "voltage_kv",
    "length_km": "length_km",
    "length_miles": "length_km",
    "cause": "cause",
    "planned": "planned",
    "equipment": "equipment",
    "region": "region",
    "customers": "customers",
}
# Columns that outagebook works out itself, so no factor may take their names.
DERIVED = frozenset(
    {"source", "file", "sheet", "row", "status", "open", "year", "season", "era", "flags", "drop"}
    | {"start_local", "in_period", "cause_group", "cause_class", "content", "start_text"}
)


def misspelt_field(key: str) -> str | None:
    """The field that `key` is probably a slip for: `couse` is, `subregion` is not."""
    match = nearest(key, FIELDS, cutoff=0.8)
    return match if match and abs(len(key) - len(match)) < 3 else None


def _listed(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    return [str(item).lower() if isinstance(item, bool) else item for item in values]


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        # An abbreviation's nearest match is another abbreviation, hours away.
        near = did_you_mean(name, [zone for zone in available_timezones() if "/" in zone])
        hint = near or " Write it like Europe/Moscow."
        raise ValueError(f"'{name}' is not a time zone.{hint}") from None
    return name


def _known_encoding(name: str) -> str:
    try:
        "".encode(codecs.lookup(name).name)
    except LookupError:
        raise ValueError(f"'{name}' is not an encoding. Try utf-8, cp1251 or cp866.") from None
    return name


# The order in which keys are written must not matter, as DVC does not see it.
_SORTED = AfterValidator(lambda mapping: dict(sorted(mapping.items())))
Texts = Annotated[tuple[str, ...], BeforeValidator(_listed)]
TimeZone = Annotated[str, AfterValidator(_known_zone)]
# One header; [date, time] for start and end; otherwise a list of other spellings.
Spellings = Annotated[tuple[str | tuple[str, ...], ...], BeforeValidator(_listed)]


class FileOptions(StrictModel):
    """How to read the cells of any table."""

    columns: Annotated[dict[str, Spellings], _SORTED] = Field(
        {},
        description="Header of each column; by default recognised from its text. A list gives "
        "several spellings, or for `start` and `end` a date and a time column; `[]` switches a "
        "column off. Any other key is a factor.",
    )
    day_first: bool | None = Field(
        None, description="Whether 03/04/2023 is 3 April. By default inferred from the dates."
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark. By default inferred from the column."
    )
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = Field(
        None, description="Encoding of text files. By default UTF-8, UTF-16, cp1251 or cp1252."
    )
    skip_sheets: Texts = Field((), description="Sheets to leave unread.")


class ReadOptions(FileOptions):
    """How to read outage records."""

    timezone: TimeZone = Field("UTC", description="Time zone of the times in the files.")
    planned_values: Texts | None = Field(
        None,
        description="Values of the `planned` column that mark a planned outage. By default "
        "words such as plan, planned, scheduled, yes and плановое.",
    )
    optional_columns: Texts = Field(
        (), description="Keys of `columns` that some of the files lack. Others must be in all."
    )
    where: Annotated[dict[str, Texts], _SORTED] = Field(
        {}, description="Keep only the rows whose column (by header) has one of these values."
    )

    @field_validator("columns")
    @classmethod
    def _check_keys(cls, columns: dict[str, Any]) -> dict[str, Any]:
        for key in columns.keys() - FIELDS.keys():
            if key in DERIVED:
                raise ValueError(f"'{key}' is a column that outagebook adds. Use another name.")
            if match := misspelt_field(key):
                raise ValueError(
                    f"'{key}' would be a factor. Did you mean '{match}'? "
                    "If it is a factor, give it a name less like that."
                )
        filled = [FIELDS.get(key, key) for key in columns]
        if twice := [key for key in columns if filled.count(FIELDS.get(key, key)) > 1]:
            headers = [columns[key] for key in twice]
            if len(set(headers)) < len(headers):
                raise ValueError(f"{' and '.join(twice)} name the same header. Keep one.")
        return columns

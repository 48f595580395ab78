"""Settings that say how to read a file. Light to import: the settings model builds on it."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from outagebook.errors import nearest
from outagebook.reading.options import SORTED, Texts, TimedOptions
from outagebook.reading.options import FileOptions as FileOptions  # released from here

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


class ReadOptions(TimedOptions):
    """How to read outage records."""

    planned_values: Texts | None = Field(
        None,
        description="Values of the `planned` column that mark a planned outage. By default "
        "words such as plan, planned, scheduled, yes and плановое.",
    )
    optional_columns: Texts = Field(
        (), description="Keys of `columns` that some of the files lack. Others must be in all."
    )
    where: Annotated[dict[str, Texts], SORTED] = Field(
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

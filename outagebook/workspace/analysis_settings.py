"""Settings of the statistics and the model."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from outagebook.checks.options import Year
from outagebook.reading.options import FileOptions
from outagebook.sources.options import FetchOptions
from outagebook.strict import StrictModel

# Terms of `regress` that are computed, and need no column of categories.
WORKED_OUT_TERMS = ("age_years", "length_km", "year")


def _number_or(word: str, lowest: int, highest: int) -> BeforeValidator:
    def check(value: object) -> object:
        if value != word and not (type(value) is int and lowest <= value <= highest):
            raise ValueError(f"should be `{word}` or a whole number from {lowest} to {highest}.")
        return value

    return BeforeValidator(check)


class Inputs(FileOptions, FetchOptions):
    """Yearly drivers: `year`, and a column of numbers for each, or those named under `columns`."""


def _expand_path(value: object) -> object:
    """Accept a bare path as short for `{path: ...}`."""
    return {"path": value} if isinstance(value, str) else value


class ModelSettings(StrictModel):
    """The rolling model A_k and the forecast."""

    order: Annotated[int | Literal["auto"], _number_or("auto", 1, 12)] = Field(
        3, description="Years in the state, or `auto` to choose from the data."
    )
    window: Annotated[int | Literal["expanding"], _number_or("expanding", 3, 200)] = Field(
        "expanding", description="`expanding`, or the number of years in a sliding window."
    )
    first_year: Year | None = Field(None, description="Earlier years stay out of the model.")
    horizon_years: int = Field(3, ge=1, le=5, description="How many years to forecast.")
    inputs: Annotated[Inputs | None, BeforeValidator(_expand_path)] = Field(
        None,
        description="Drivers such as days of storm or spending on maintenance. Each acts on the "
        "rate of its own year, and rows for years ahead steer the forecast.",
    )

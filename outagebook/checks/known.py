"""The setting `known`: figures that the user has already reported. It imports no pandas."""

from decimal import Decimal
from typing import Annotated

from pydantic import BeforeValidator, Field

from outagebook.yaml_models import StrictModel


def _as_written(value: object) -> object:
    """A number with the digits that it was given, so that 1.20 is more exact than 1.2."""
    return getattr(value, "text", value)


Reported = Annotated[Decimal, Field(ge=0, lt=10**12), BeforeValidator(_as_written)]


class KnownFigures(StrictModel):
    """One year's figures for the whole system. Each is compared to the digits that it has."""

    failures: Annotated[int, Field(ge=0, lt=10**12)] | None = Field(None, description="The count.")
    rate: Reported | None = Field(None, description="The failure rate, in the report's unit.")
    saifi: Reported | None = Field(None, description="With major events, under the first rule.")
    saidi_min: Reported | None = Field(None, description="Likewise, in minutes.")
    saidi_h: Reported | None = Field(None, description="Or in hours.")
    saifi_without_med: Reported | None = Field(None, description="Without major events.")
    saidi_without_med_min: Reported | None = Field(None, description="Likewise, in minutes.")
    length_km: Reported | None = Field(
        None, description="The length in service: the year's mean, or that of its last day."
    )
    length_miles: Reported | None = Field(None, description="Or in miles.")
    customers_served: Reported | None = Field(None, description="The year's mean.")

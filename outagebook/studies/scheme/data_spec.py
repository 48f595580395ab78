"""The keys of a scheme file that say how a component fails and how it is operated."""

from typing import Annotated, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from outagebook.errors import did_you_mean
from outagebook.strict import StrictModel
from outagebook.studies.catalogue import CATALOGUE, HOURS_PER_YEAR
from outagebook.studies.fuzzy import FuzzyAmount, FuzzyProbability, Triangular


def _in_catalogue(name: str) -> str:
    if name not in CATALOGUE:
        hint = did_you_mean(name, CATALOGUE) or f" It has: {', '.join(CATALOGUE)}."
        raise ValueError(f"'{name}' is not in the catalogue.{hint}")
    return name


Positive = Annotated[float, Field(gt=0, le=1e15)]

# Keys that each say, on their own, where all of an element's failure data comes from.
_WHOLE = ("unavailability", "catalogue", "archive")
_TIMED = ("rate_per_year", "repair_h")
_ACTIVE = ("active_per_year", "active_share")


class Data(StrictModel):
    """Failure data. A rate or repair time typed beside a reference replaces that part of it."""

    rate_per_year: FuzzyAmount | None = None
    rate_is_per: Literal["km", "unit"] | None = None
    repair_h: FuzzyAmount | None = None
    unavailability: FuzzyProbability | None = None
    catalogue: Annotated[str, AfterValidator(_in_catalogue)] | None = None
    archive: dict[str, str] | None = None
    length_km: Positive | None = None
    excavators: Annotated[int, Field(ge=1, le=1000)] | None = None

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        given = [key for key in (*_WHOLE, *_TIMED) if getattr(self, key) is not None]
        if len(given) > 1 and (self.unavailability or given[1] in _WHOLE):
            raise ValueError(f"gives both {given[0]} and {given[1]}. Keep one.")
        rate, repair = self.rate_per_year, self.repair_h
        if rate and repair and rate.high * repair.high > HOURS_PER_YEAR:
            raise ValueError(
                f"{rate.high:g} failures a year of {repair.high:g} h each last more than a year. "
                "Check the units of rate_per_year and repair_h."
            )
        return self

    @property
    def rates_typed(self) -> bool:
        return self.rate_per_year is not None

    @property
    def typed_size_key(self) -> str | None:
        """The key for the size that the rates typed in are multiplied by."""
        return "length_km" if self.rate_is_per == "km" and self.rates_typed else None

    def for_length(self, typed: Triangular | None) -> Triangular | None:
        """A rate that was typed in, as that of the whole element."""
        if typed and self.rate_is_per == "km" and self.length_km:
            return typed.scaled(self.length_km)
        return typed

    def lack(self) -> str | None:
        """What is missing for this data to be complete, as a message."""
        if self.typed_size_key and self.length_km is None:
            return "its rate is per km. Add length_km."
        if self.catalogue and not self.rate_per_year:
            per = CATALOGUE[self.catalogue].per
            if per and getattr(self, per) is None:
                return f"the rate of '{self.catalogue}' depends on {per}. Add that key."
        if any(getattr(self, key) is not None for key in _WHOLE):
            return None
        if missing := [key for key in _TIMED if getattr(self, key) is None]:
            return (
                f"lacks {' and '.join(missing)}. Give rate_per_year with repair_h, or one of "
                "unavailability (0 if it never fails), catalogue and archive."
            )
        return None


class PartData(Data):
    """The data of an element or a bus, which may also short-circuit, be maintained or stick."""

    active_per_year: FuzzyAmount | None = None
    active_share: FuzzyProbability | None = None
    switching_h: FuzzyAmount | None = None
    maintenance_per_year: FuzzyAmount | None = None
    maintenance_h: FuzzyAmount | None = None
    stuck_probability: FuzzyProbability | None = None

    @model_validator(mode="after")
    def _one_active_rate(self) -> Self:
        if self.active_per_year and self.active_share:
            raise ValueError("gives both active_per_year and active_share. Keep one.")
        return self

    @property
    def rates_typed(self) -> bool:
        return bool(self.rate_per_year or self.active_per_year)

    def lack(self) -> str | None:
        active = self.active_per_year or self.active_share
        if active and active.high and self.switching_h is None:
            return "lacks switching_h, the time to isolate a short circuit and reclose. Add it."
        if (self.maintenance_per_year is None) != (self.maintenance_h is None):
            return "maintenance_per_year and maintenance_h go together. Give both."
        return super().lack()

    def given(self) -> dict[str, object]:
        """The keys that were written, with their values."""
        return {key: getattr(self, key) for key in self.model_fields_set}


Part = TypeVar("Part", bound=PartData)


def overlaid(part: Part, new: dict[str, object]) -> Part:
    """`part` with new values, and without the old ones that those replace."""
    dropped: list[str] = []
    if any(new.get(key) is not None for key in _WHOLE):
        dropped += [*_WHOLE, *_TIMED]
    elif any(key in new for key in _TIMED):
        dropped.append("unavailability")
    if any(key in new for key in _ACTIVE):
        dropped += _ACTIVE
    changed = part.model_copy(update=dict.fromkeys(dropped) | new)
    if part.rates_typed and not changed.rates_typed and "rate_is_per" not in new:
        return changed.model_copy(update={"rate_is_per": None})
    return changed

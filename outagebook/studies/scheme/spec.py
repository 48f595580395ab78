"""The scheme file: its keys, and the edits that turn a scheme into a variant."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from outagebook.errors import did_you_mean
from outagebook.strict import StrictModel
from outagebook.studies.catalogue import CATALOGUE, HOURS_PER_YEAR
from outagebook.studies.fuzzy import FuzzyAmount, FuzzyProbability, Triangular


def _as_list(given: object) -> object:
    return [given] if isinstance(given, str | int | float) else given


def _not_empty(given: tuple[object, ...]) -> tuple[object, ...]:
    if not given:
        raise ValueError("is empty. List at least one.")
    return given


def _in_catalogue(name: str) -> str:
    if name not in CATALOGUE:
        hint = did_you_mean(name, CATALOGUE) or f" It has: {', '.join(CATALOGUE)}."
        raise ValueError(f"'{name}' is not in the catalogue.{hint}")
    return name


NotEmpty = AfterValidator(_not_empty)
Name = Annotated[str, Field(min_length=1)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_as_list)]
Positive = Annotated[float, Field(gt=0, le=1e15)]

# Keys that each say, on their own, where all of an element's failure data comes from.
_WHOLE = ("unavailability", "catalogue", "archive")
_TIMED = ("rate_per_year", "repair_h")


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
    def typed_size_key(self) -> str | None:
        """The key for the size that the rates typed in are multiplied by."""
        return "length_km" if self.rate_is_per == "km" and self.rate_per_year else None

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


class _CompleteData(Data):
    @model_validator(mode="after")
    def _complete(self) -> Self:
        if lack := self.lack():
            raise ValueError(lack)
        return self


class ElementSpec(_CompleteData):
    name: Name
    start: Name = Field(alias="from")
    end: Name = Field(alias="to")
    capacity_mw: Positive | None = None
    one_way: bool = False


class BusSpec(_CompleteData):
    node: Name
    name: Name | None = None

    @property
    def label(self) -> str:
        return self.name or f"bus {self.node}"


class ProtectionSpec(StrictModel):
    """A bus is lost when one of its feeders faults and the protection misoperates."""

    node: Name
    name: Name | None = None
    feeders: Names = ()
    feeder_faults_per_year: FuzzyAmount | None = None
    probability: FuzzyProbability | None = None
    misoperations: Annotated[int, Field(ge=0)] | None = None
    operations: Annotated[int, Field(ge=1)] | None = None
    restore_h: FuzzyAmount

    @property
    def label(self) -> str:
        return self.name or f"protection {self.node}"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.feeders and self.feeder_faults_per_year is None:
            raise ValueError("name its feeders, or give feeder_faults_per_year.")
        counted = [self.misoperations is not None, self.operations is not None]
        if counted != [self.probability is None] * 2:
            raise ValueError("give either probability, or misoperations with operations.")
        if (self.misoperations or 0) > (self.operations or 0):
            raise ValueError("has more misoperations than operations. Check the two counts.")
        return self


class LoadSpec(StrictModel):
    node: Name
    mw: Positive | None = None
    name: Name | None = None


class Change(Data):
    """New data or a new capacity for some elements."""

    elements: Annotated[Names, NotEmpty]
    capacity_mw: Positive | None = None
    one_way: bool | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.model_fields_set == {"elements"}:
            raise ValueError("changes nothing. Add the new data or capacity_mw.")
        return self

    def applied_to(self, element: ElementSpec) -> ElementSpec:
        new = {key: getattr(self, key) for key in self.model_fields_set - {"elements"}}
        if any(new.get(key) is not None for key in _WHOLE):
            new = dict.fromkeys([*_WHOLE, *_TIMED, "rate_is_per"]) | new
        elif any(key in new for key in _TIMED):
            new["unavailability"] = None
        return element.model_copy(update=new)


class Edit(StrictModel):
    """What a variant and an optimisation's measure have in common."""

    name: Name
    change: tuple[Change, ...] = ()
    add: tuple[ElementSpec, ...] = ()
    parallel: Names = ()


class VariantSpec(Edit):
    remove: Names = ()
    sources: Annotated[Names, NotEmpty] | None = None
    loads: Annotated[tuple[LoadSpec, ...], NotEmpty] | None = None
    buses: tuple[BusSpec, ...] | None = None
    protection: tuple[ProtectionSpec, ...] | None = None


def twin_name(name: str) -> str:
    """What the element that `parallel` adds is called."""
    return f"{name} twin"


class SchemeSpec(StrictModel):
    """A study of `kind: scheme`."""

    kind: Literal["scheme"] = "scheme"
    title: str | None = None
    name: Name = "as it is"
    sources: Annotated[Names, NotEmpty]
    elements: Annotated[tuple[ElementSpec, ...], NotEmpty]
    loads: Annotated[tuple[LoadSpec, ...], NotEmpty]
    buses: tuple[BusSpec, ...] = ()
    protection: tuple[ProtectionSpec, ...] = ()
    variants: Annotated[tuple[VariantSpec, ...], Field(max_length=20)] = ()
    alpha_step: Annotated[float, Field(ge=0.001, le=1)] = 0.1
    triangular: bool = False
    max_order: Annotated[int, Field(ge=1)] | None = None
    confidence: Annotated[float, Field(ge=0.5, lt=1)] = 0.95

    @property
    def data(self) -> dict[str, Data]:
        """The failure data of the elements and buses, by name."""
        return {e.name: e for e in self.elements} | {bus.label: bus for bus in self.buses}

    def edited(self, *edits: Edit) -> "SchemeSpec":
        """This scheme after the edits. A twin copies its element as it was before any of them."""
        before = {element.name: element for element in self.elements}
        elements, added = dict(before), []
        replaced: dict[str, object] = {"variants": ()}
        for edit in edits:
            for change in edit.change:
                elements |= {name: change.applied_to(elements[name]) for name in change.elements}
            added += [before[n].model_copy(update={"name": twin_name(n)}) for n in edit.parallel]
            added += edit.add
            if isinstance(edit, VariantSpec):
                elements = {name: e for name, e in elements.items() if name not in edit.remove}
                whole = ("name", "sources", "loads", "buses", "protection")
                replaced |= {k: getattr(edit, k) for k in whole if getattr(edit, k) is not None}
        return self.model_copy(update=replaced | {"elements": (*elements.values(), *added)})

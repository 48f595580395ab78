"""The scheme file: its keys, and the edits that turn a scheme into a variant."""

from typing import Annotated, Literal, Self, TypeVar, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from outagebook.errors import did_you_mean
from outagebook.strict import StrictModel
from outagebook.studies.fuzzy import FuzzyAmount, FuzzyProbability
from outagebook.studies.scheme.data_spec import Data, PartData, Positive, overlaid


def _as_list(given: object) -> object:
    return [given] if isinstance(given, str | int | float) else given


def _not_empty(given: tuple[object, ...]) -> tuple[object, ...]:
    if not given:
        raise ValueError("is empty. List at least one.")
    return given


NotEmpty = AfterValidator(_not_empty)
Name = Annotated[str, Field(min_length=1)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_as_list)]
ElementType = Literal["line", "cable", "transformer", "breaker", "disconnector"]
BUSBAR = "busbar"
ELEMENT_TYPES: tuple[str, ...] = get_args(ElementType)
Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]


class ElementSpec(PartData):
    name: Name
    start: Name = Field(alias="from")
    end: Name = Field(alias="to")
    type: Name | None = None
    capacity_mw: Positive | None = None
    one_way: bool = False

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.type is None and (lack := self.lack()):  # or else `components` may have the rest
            raise ValueError(lack)
        return self


class BusSpec(PartData):
    node: Name
    name: Name | None = None
    type: Name = BUSBAR

    @property
    def label(self) -> str:
        return self.name or f"bus {self.node}"


class TypeSpec(PartData):
    """The data of a type. One with a name of the user's own says under `type` what it is."""

    type: Literal[ElementType, "busbar"] | None = None


class CommonModeSpec(Data):
    """One cause that takes out several elements or buses together."""

    name: Name
    elements: Annotated[Names, NotEmpty]


Typed = TypeVar("Typed", ElementSpec, BusSpec)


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


class Change(PartData):
    """New data, a new type or a new capacity for some elements."""

    elements: Annotated[Names, NotEmpty]
    capacity_mw: Positive | None = None
    one_way: bool | None = None
    type: Name | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.model_fields_set == {"elements"}:
            raise ValueError("changes nothing. Add the new data or capacity_mw.")
        return self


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
    common_modes: tuple[CommonModeSpec, ...] | None = None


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
    common_modes: tuple[CommonModeSpec, ...] = ()
    components: dict[str, TypeSpec] = Field(default_factory=dict)
    positions: dict[str, tuple[Coordinate, Coordinate]] = Field(default_factory=dict)
    variants: Annotated[tuple[VariantSpec, ...], Field(max_length=20)] = ()
    alpha_step: Annotated[float, Field(ge=0.001, le=1)] = 0.1
    triangular: bool = False
    max_order: Annotated[int, Field(ge=1)] | None = None
    confidence: Annotated[float, Field(ge=0.5, lt=1)] = 0.95

    @property
    def data(self) -> dict[str, Data]:
        """The failure data of the elements, buses and common modes, by name."""
        found: dict[str, Data] = {element.name: element for element in self.elements}
        found |= {bus.label: bus for bus in self.buses}
        return found | {group.name: group for group in self.common_modes}

    def type_problems(self, *edits: Edit) -> list[str]:
        """A message for each type that is unknown, or does not suit what it is given to."""
        plain = (*ELEMENT_TYPES, BUSBAR)
        problems = [
            f"components.{name}: say what it is. Add `type:` with one of {', '.join(plain)}."
            for name, data in self.components.items()
            if name not in plain and data.type is None
        ]
        for place, part in self.typed_parts(*edits):
            suits = (BUSBAR,) if isinstance(part, BusSpec) else ELEMENT_TYPES
            own = [name for name, data in self.components.items() if data.type in suits]
            undeclared = part.type in self.components and self._plain(part.type) not in plain
            if part.type and self._plain(part.type) not in suits and not undeclared:
                problems.append(
                    f"{place}: cannot have the type '{part.type}'."
                    f"{did_you_mean(part.type, [*suits, *own])} Use {', '.join([*suits, *own])}, "
                    "or add it to components."
                )
        return problems

    def typed_parts(self, *edits: Edit) -> list[tuple[str, ElementSpec | BusSpec | Change]]:
        """All that may name a type, in the scheme and in the edits, with what to call it."""
        added = [element for edit in edits for element in edit.add]
        buses = [bus for e in edits if isinstance(e, VariantSpec) for bus in e.buses or ()]
        return [
            *((element.name, element) for element in (*self.elements, *added)),
            *((bus.label, bus) for bus in (*self.buses, *buses)),
            *((", ".join(change.elements), change) for edit in edits for change in edit.change),
        ]

    def _plain(self, name: str) -> str:
        """What a type is: a line, a breaker and so on."""
        return (self.components[name].type if name in self.components else None) or name

    def _with_type(self, part: Typed) -> Typed:
        """With the data of its type, where it has none of its own."""
        if part.type is None or part.type not in self.components:
            return part
        blank = dict.fromkeys(PartData.model_fields) | self.components[part.type].given()
        own = part.given() | {"type": self._plain(part.type)}
        return overlaid(part.model_copy(update=blank), own)

    def _changed(self, element: ElementSpec, change: Change) -> ElementSpec:
        if change.type and change.type in self.components:  # it is replaced by one of that type
            kept = element.given().keys() - PartData.model_fields.keys() | {"length_km"}
            own = {key: value for key in kept if (value := getattr(element, key)) is not None}
            element = self._with_type(ElementSpec(**own | {"type": change.type}))
        new = {key: value for key, value in change.given().items() if key != "elements"}
        if change.type:
            new["type"] = self._plain(change.type)
        return overlaid(element, new)

    def edited(self, *edits: Edit) -> "SchemeSpec":
        """This scheme after the edits, with the data of `components` written out.

        A twin copies its element as it was before any of the edits.
        """
        before = {element.name: self._with_type(element) for element in self.elements}
        elements, added = dict(before), []
        replaced: dict[str, object] = {"variants": ()}
        for edit in edits:
            for change in edit.change:
                elements |= {
                    name: self._changed(elements[name], change) for name in change.elements
                }
            added += [before[n].model_copy(update={"name": twin_name(n)}) for n in edit.parallel]
            added += map(self._with_type, edit.add)
            if isinstance(edit, VariantSpec):
                elements = {name: e for name, e in elements.items() if name not in edit.remove}
                whole = ("name", "sources", "loads", "buses", "protection", "common_modes")
                replaced |= {k: getattr(edit, k) for k in whole if getattr(edit, k) is not None}
        spec = self.model_copy(update=replaced | {"elements": (*elements.values(), *added)})
        buses = tuple(map(self._with_type, spec.buses))
        return spec.model_copy(update={"buses": buses, "components": {}})

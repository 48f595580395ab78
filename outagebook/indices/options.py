"""Settings of the customer indices. Light to import: the settings model builds on it."""

import datetime as dt
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from outagebook.archive.options import ByHeader
from outagebook.yaml_models import StrictModel

IEEE_1782 = "ieee-1782"
Positive = Annotated[float, Field(gt=0)]
Yearly = Positive | dict[Annotated[int, Field(ge=1850, le=2200)], Positive]
Preset = Literal["ieee-1366", "eia-861", "aneel", "ceer", "ofgem", "aer"]
PRESETS: dict[str, dict[str, object]] = {
    "ieee-1366": {"longer_than_min": 5, "planned": False},
    "eia-861": {"longer_than_min": 5, "planned": True},
    "aneel": {"at_least_min": 3, "planned": True, "major_events": False},
    "ceer": {"longer_than_min": 3, "planned": False, "major_events": False},
    "ofgem": {"at_least_min": 3, "planned": False, "major_events": False},
    "aer": {"longer_than_min": 3, "planned": False},
}
# The code of exemption in ANEEL's open data, where 0 is none.
ANEEL_CODE = "IdeMotivoInterrupcao"
_LIMITS = {"longer_than_min", "at_least_min"}


def of_year(value: float | Mapping[int, float] | None, year: int) -> float:
    """A setting that is a number or one for each year; NaN where there is none."""
    found = value.get(year) if isinstance(value, Mapping) else value
    return float("nan") if found is None else float(found)


def _one_or_more(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _on_or_off(value: object) -> object:
    if isinstance(value, bool):
        return {} if value else {"multiplier": None}
    return value


Days = Annotated[tuple[dt.date, ...], BeforeValidator(_one_or_more)]


class MajorEvents(StrictModel):
    """How major events are found; `false` for none. Naming any other way turns 2.5 beta off."""

    multiplier: Positive | None = Field(
        2.5, description="A day is major if its SAIDI is above exp(alpha + this x beta)."
    )
    not_in_history: Days = Field((), description="Days left out of alpha and beta.")
    threshold_min: Yearly | None = Field(
        None, description="The daily SAIDI above which a day is major; or one for each year."
    )
    faults_a_day: Annotated[int, Field(gt=0)] | None = Field(
        None, description="A day with at least so many unplanned incidents is major."
    )
    days: Days = Field((), description="Days that were declared major.")
    marked: ByHeader = Field({}, description="Rows whose column has one of these values.")

    @model_validator(mode="before")
    @classmethod
    def _one_way_by_default(cls, given: Any) -> Any:
        others = ("threshold_min", "faults_a_day", "days", "marked")
        if isinstance(given, dict) and any(map(given.get, others)):
            return {"multiplier": None} | given
        return given

    @property
    def is_on(self) -> bool:
        ways = (self.multiplier, self.threshold_min, self.faults_a_day, self.days, self.marked)
        return any(ways)


class IndexRule(StrictModel):
    """Which interruptions count. A key that is written overrules the preset's."""

    name: str = Field("standard", min_length=1, description="By default the preset's name.")
    preset: Preset | None = Field(
        None, description="A starting point, to check against the regulator's text."
    )
    longer_than_min: float | None = Field(
        None, ge=0, description="Count those over this length; 5 if neither limit is given."
    )
    at_least_min: float | None = Field(None, ge=0, description="Or those of this length too.")
    planned: bool = Field(False, description="Whether planned interruptions count.")
    without: ByHeader = Field(
        {}, description="Leave out rows whose column has one of these values; `*` is any text."
    )
    only: ByHeader = Field({}, description="Keep only the rows with one of these values.")
    major_events: Annotated[MajorEvents, BeforeValidator(_on_or_off)] = Field(
        MajorEvents(), description="How major events are found; `false` for none."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        given = {"preset": given} if isinstance(given, str) else given
        if not isinstance(given, dict):
            return given
        preset = str(given.get("preset"))
        usual = {"longer_than_min": 5}
        if preset in PRESETS:
            usual = {"name": preset, **PRESETS[preset]}  # type: ignore[dict-item]
        limits = [key for key in _LIMITS if given.get(key) is not None]
        if len(limits) > 1:
            raise ValueError("give `longer_than_min` or `at_least_min`, not both.")
        written = {key: value for key, value in given.items() if value is not None}
        return {k: v for k, v in usual.items() if not (limits and k in _LIMITS)} | written

    @field_validator("planned", mode="before")
    @classmethod
    def _yes_or_no(cls, value: Any) -> Any:
        return {"in": True, "out": False}.get(value, value) if isinstance(value, str) else value

    @property
    def limit_text(self) -> str:
        if self.at_least_min is None:
            return f"over {self.longer_than_min:g} min"
        return f"{self.at_least_min:g} min or more"

    @property
    def columns(self) -> list[str]:
        """The columns that the rule itself names."""
        return [*self.without, *self.only, *self.major_events.marked]


class Targets(StrictModel):
    """A year's targets under the first rule: each a number, or one for each year."""

    saidi_min: Yearly | None = Field(None, description="With major events.")
    saifi: Yearly | None = Field(None, description="With major events.")
    saidi_without_med_min: Yearly | None = Field(None, description="Without them.")
    saifi_without_med: Yearly | None = Field(None, description="Without them.")


class IndexSettings(StrictModel):
    """The customer indices and the scorecard."""

    by: str | None = Field(None, description="A column; each of its values gets its own indices.")
    rules: Annotated[tuple[IndexRule, ...], BeforeValidator(_one_or_more)] = Field(
        (IndexRule(),),
        min_length=1,
        description="The first is the headline. By default, unplanned interruptions over 5 min.",
    )
    targets: Targets = Field(Targets(), description="The targets.")
    causes: str = Field(
        "cause",
        description="What the indices are split by: a column, or `ieee-1782` for that guide's "
        "ten categories.",
    )
    categories: ByHeader = Field(
        {}, description="Your own causes for each category of `ieee-1782`; `*` is any text."
    )
    still_off: bool = Field(
        False,
        description="Whether a row that begins as another of its incident ends has the customers "
        "who are still off, whom SAIFI then counts once.",
    )
    worst_share: float = Field(
        0.05, gt=0, le=1, description="The share of the feeders that make the list of the worst."
    )
    cemi: Annotated[tuple[Annotated[int, Field(gt=0)], ...], BeforeValidator(_one_or_more)] = Field(
        (2, 3, 5), description="The numbers of interruptions for CEMI."
    )
    celid_h: Annotated[tuple[Positive, ...], BeforeValidator(_one_or_more)] = Field(
        (4, 12), description="The hours for CELID."
    )
    kva_served: Yearly | None = Field(
        None, description="The connected kVA, for ASIFI and ASIDI; or one for each year."
    )
    demand_mwh: Yearly | None = Field(
        None, description="A year's demand, for the average interruption time; likewise."
    )

    @field_validator("rules")
    @classmethod
    def _distinct_names(cls, rules: tuple[IndexRule, ...]) -> tuple[IndexRule, ...]:
        if len({rule.name.casefold() for rule in rules}) < len(rules):
            raise ValueError("two rules have one name. Give each its own `name`.")
        return rules

    @property
    def columns(self) -> list[str]:
        """The records' columns that these settings may use, as they are written."""
        named = [self.by, None if self.causes == IEEE_1782 else self.causes]
        for rule in self.rules:
            named += [*rule.columns, ANEEL_CODE if rule.preset == "aneel" else None]
        return list(dict.fromkeys(filter(None, named)))

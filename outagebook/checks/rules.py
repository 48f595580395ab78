"""The rules that each record must meet: the built-in ones, and the setting for the user's own."""

import re
from typing import Literal

from pydantic import Field, field_validator, model_validator

from outagebook.reading.options import Texts
from outagebook.yaml_models import StrictModel


class Rule(StrictModel):
    """An expectation of one column of the records. Empty cells fail only `required`."""

    column: str = Field(description="A column of the events table, such as `duration_h`.")
    name: str | None = Field(None, description="The reason shown for a record that fails.")
    min: float | None = Field(None, description="Lowest value allowed.")
    max: float | None = Field(None, description="Highest value allowed.")
    one_of: Texts | None = Field(None, description="The values allowed.")
    pattern: str | None = Field(None, description="A regular expression found in each value.")
    required: bool = Field(False, description="Whether the cell must be filled.")
    severity: Literal["warn", "set_aside", "stop"] = Field(
        "warn", description="What happens to a record that fails, or to the run."
    )

    @field_validator("severity", mode="before")
    @classmethod
    def _as_spoken(cls, value: object) -> object:
        return value.replace(" ", "_").replace("-", "_") if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check(self) -> "Rule":
        if not self.wants():
            raise ValueError("give at least one of min, max, one_of, pattern and required.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max. Swap them.")
        try:
            re.compile(self.pattern or "")
        except re.error as error:
            raise ValueError(f"the pattern is not a regular expression ({error}).") from None
        return self

    def wants(self) -> list[str]:
        conditions = {
            "filled": self.required,
            f"at least {self.min or 0:g}": self.min is not None,
            f"at most {self.max or 0:g}": self.max is not None,
            f"one of {', '.join(self.one_of or ())}": self.one_of is not None,
            f"like {self.pattern}": self.pattern is not None,
        }
        return [text for text, wanted in conditions.items() if wanted]

    @property
    def reason(self) -> str:
        return self.name or f"{self.column} should be {' and '.join(self.wants())}"


NO_START, END_BEFORE_START = "no start", "end before start"
SHIFTED, IMPLAUSIBLE_YEAR = "more cells than headers", "implausible year"
# A record is set aside for the first of these that it fails.
BUILT_IN = (
    Rule(name=SHIFTED, column="extra_cells", max=0, severity="set_aside"),
    Rule(name=NO_START, column="year", required=True, severity="set_aside"),
    Rule(name=IMPLAUSIBLE_YEAR, column="year", min=1900, max=2100, severity="set_aside"),
    Rule(name=END_BEFORE_START, column="duration_h", min=0, severity="set_aside"),
    Rule(name="failure longer than a year", column="failure_h", max=8784),
)

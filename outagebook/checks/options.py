"""Settings of the checks. Light to import: the settings model builds on it."""

from typing import Literal

from pydantic import Field

from outagebook.strict import StrictModel

Reaction = Literal["warn", "stop", "off"]


class Gate(StrictModel):
    """When bad data stops the run."""

    max_invalid_share: float = Field(
        0.05, ge=0, le=1, description="Layout rows, filtered rows and repeats do not count."
    )


class Checks(StrictModel):
    """Expectations of the archive as a whole, each `warn`, `stop` or `off`."""

    reporting_break: Reaction = Field("warn", description="A year's count doubles or halves.")
    coverage_gap: Reaction = Field("warn", description="Months or years without any record.")
    carry_overs: Reaction = Field(
        "warn", description="Years at either end with only a few records."
    )
    copied_year: Reaction = Field("warn", description="A file repeats another year.")
    uneven_files: Reaction = Field(
        "warn", description="A file lacks a column or is mostly invalid."
    )
    repeated_ids: Reaction = Field("warn", description="One id on several rows of a file.")
    conflicts: Reaction = Field("warn", description="Two files disagree on a record.")
    bad_cells: Reaction = Field("warn", description="Cells that could not be read.")
    unregistered_assets: Reaction = Field("warn", description="Assets missing from the register.")
    register_mismatch: Reaction = Field("warn", description="Records and the register disagree.")
    unmapped_causes: Reaction = Field("warn", description="Causes that the classification lacks.")

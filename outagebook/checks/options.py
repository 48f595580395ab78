"""Settings of the checks. Light to import: the settings model builds on it."""

from typing import Literal

from pydantic import Field

from outagebook.strict import StrictModel

Severity = Literal["warn", "stop", "off"]


class Gate(StrictModel):
    """When bad data stops the run."""

    max_invalid_share: float = Field(
        0.05, ge=0, le=1, description="Layout rows, filtered rows and repeats do not count."
    )


class Checks(StrictModel):
    """Expectations of the archive as a whole, each `warn`, `stop` or `off`."""

    reporting_break: Severity = Field("warn", description="A year's count doubles or halves.")
    coverage_gap: Severity = Field("warn", description="Months or years without any record.")
    carry_overs: Severity = Field(
        "warn", description="Years at either end with only a few records."
    )
    copied_year: Severity = Field("warn", description="A file repeats another year.")
    uneven_files: Severity = Field(
        "warn", description="A file lacks a column or is mostly invalid."
    )
    repeated_ids: Severity = Field("warn", description="One id on several rows of a file.")
    conflicts: Severity = Field("warn", description="Two files disagree on a record.")
    bad_cells: Severity = Field("warn", description="Cells that could not be read.")
    unregistered_assets: Severity = Field("warn", description="Assets missing from the register.")
    register_mismatch: Severity = Field("warn", description="Records and the register disagree.")
    unmapped_causes: Severity = Field("warn", description="Causes that the classification lacks.")

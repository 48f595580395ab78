"""The settings on how the files of one source stand to each other. It imports no pandas."""

from typing import Annotated

from pydantic import Field

from outagebook.reading.options import SORTED, Texts
from outagebook.yaml_models import StrictModel


class ExportOptions(StrictModel):
    """Answers to the questions on overlapping exports. None changes how a file is parsed."""

    newer_exports: Annotated[dict[str, Texts], SORTED] = Field(
        {},
        description="For a file, the files that it is newer than, whatever their content and "
        "arrival say. A name with `@` and the start of a SHA-256 means the file only while it has "
        "that content.",
    )
    names_in_order: bool = Field(
        False,
        description="Whether the file whose name sorts last is the newer, where neither content "
        "nor arrival tells.",
    )
    complete_exports: Texts = Field(
        (),
        description="Files that hold all rows of their time, so that the rows of an older export "
        "which they lack were deleted. `*` stands for any text.",
    )
    ids_used_again: bool = Field(
        False, description="Whether one id at two unrelated times is two outages."
    )
    renumbered: bool = Field(
        False,
        description="Whether rows of two files with one asset and time are one outage, whatever "
        "their ids.",
    )
    keep_equal_steps: bool = Field(
        False, description="Whether equal rows with one id in one table are separate steps."
    )

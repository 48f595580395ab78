"""The settings for reading the register and the customers served. It imports no pandas."""

from typing import Annotated, Literal, Self

from pydantic import Field

from outagebook.reading.options import SORTED, FileOptions, Texts

ByHeader = Annotated[dict[str, Texts], SORTED]


class TableOptions(FileOptions):
    """Which sheets and rows of a small table count."""

    sheets: Texts = Field(
        (),
        description="Read only these sheets. If a source lists them under `small_table_sheets`, "
        "it reads the rest of the workbook as outages.",
    )
    where: ByHeader = Field(
        {}, description="Keep only the rows whose column (by header) has one of these values."
    )
    without: ByHeader = Field(
        {},
        description="Leave out the rows whose column (by header) has one of these values. `*` "
        "stands for any text.",
    )
    totals: Texts = Field(
        (), description="Names of rows that are the sum of other rows, and are not added to them."
    )

    @classmethod
    def of(cls, options: FileOptions) -> Self:
        """Return the keys of any table's settings that tell how to read it, without its path."""
        return cls.model_validate(options.model_dump(include=set(cls.model_fields)))


class RegisterOptions(TableOptions):
    """How to read a register."""

    length_unit: Literal["km", "m", "mi", "ft", "yd"] | None = Field(
        None, description="The unit of the lengths. By default that of the header or the title."
    )
    metres_from: float | None = Field(
        None,
        gt=0,
        description="For a column of kilometres in which some lengths were typed in metres: a "
        "number of this size or more is in metres.",
    )
    not_in_service: ByHeader = Field(
        {},
        description="Values of a column (by header) that mark an asset as retired or not yet "
        "built. Such a row is left out, unless it has the date on which it was retired.",
    )
    repeated_assets: Literal["sections", "history"] | None = Field(
        None,
        description="What the rows of one asset are, if no column tells them apart: `sections`, "
        "whose lengths add up, or its `history`, in which each row replaces the last.",
    )


class ServedOptions(TableOptions):
    """How to read a file of customers served."""

    multiply_by: float | None = Field(
        None,
        gt=0,
        description="1000 for counts in thousands. By default told from the header or the title.",
    )
    add_up: Texts = Field(
        (),
        description="Headers of columns, such as a class of customers, whose rows are added up.",
    )

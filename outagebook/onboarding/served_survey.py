"""Telling a file of customers served among others, and the column that its groups are of."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa

from outagebook.archive import vocabulary
from outagebook.datasets.served import read_counts
from outagebook.errors import InputError
from outagebook.indices.served_sheets import Grouping, served_rows
from outagebook.reading.cells.month_cells import months_of_cells
from outagebook.reading.containers.opening import open_file
from outagebook.reading.headers import match_headers, words_of
from outagebook.reading.options import FileOptions
from outagebook.reading.small_tables import OtherTable, read_listings

_NAME = re.compile(r"\bserved\b|\b(customer|consumer|client|consumidor|kunden|потребител)")
_NOT_COUNTS = re.compile(r"outage|interr|affect|incident|fault|event|minute|call|\b(off|out)\b")
_OF_GROUPS = {"region", "voltage_kv"}
_MOST_GROUPS = 2000


def is_named_served(name: str) -> bool:
    words = " ".join(words_of(Path(name).name))
    return bool(_NAME.search(words)) and ("served" in words or not _NOT_COUNTS.search(words))


def _has_dates(path: Path, name: str) -> bool:
    """Along the first row or down the first column, as a wide table has."""
    for sheet in (own for own in open_file(path, name, None).sheets if own.height):
        for texts in (sheet.rows([int(sheet.filled().argmax())])[0], sheet.columns[0].to_pylist()):
            if (months_of_cells(texts)[0] > 0).mean() >= 0.5:
                return True
    return False


def recognise_served(path: Path, name: str) -> None:
    """Raises OtherTable. No header of a wide table says what it counts, so its name must."""
    try:
        read_listings(path, name, vocabulary.SERVED, ["customers"], FileOptions())
    except OtherTable:
        if not is_named_served(name) or not _has_dates(path, name):
            raise


def _groups(path: Path, name: str, grouping: Grouping) -> set[str]:
    try:
        return {*pd.concat(served_rows(path, name, FileOptions(), grouping))["group"]} - {""}
    except InputError:
        return set()


def survey_served(
    path: Path, name: str, archive: Sequence[pa.Table]
) -> tuple[str | None, list[str]]:
    """The archive's header with most of the file's groups, and what stops the file's reading."""
    sheets = open_file(path, name, None).sheets
    cells = {text for s in sheets for column in s.columns for text in column.unique().to_pylist()}
    values: dict[str, set[str]] = {}
    for sample in archive:
        fields = match_headers(sample.column_names, vocabulary.OUTAGES, {}).positions
        taken = {at for key, own in fields.items() if key not in _OF_GROUPS for at in own}
        for at, header in enumerate(sample.column_names):
            if at not in taken and len(own := sample.column(at).unique()) <= _MOST_GROUPS:
                values.setdefault(header, set()).update(filter(None, own.to_pylist()))
    best, most = Grouping(), 0
    for grouping in (Grouping(header, own) for header, own in values.items()):
        if 2 * len(grouping.found_in(cells)) >= len(grouping.names) > 0:
            shared = len(grouping.found_in(_groups(path, name, grouping)))
            best, most = (grouping, shared) if shared > most else (best, most)
    try:
        read_counts({name: path}, FileOptions(), best)
    except InputError as error:
        return best.by, [str(error)]
    return best.by, []

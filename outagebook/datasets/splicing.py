"""One Parquet file from columns that are already encoded, which Arrow itself cannot make.

A column of a row group is one run of bytes that does not say where it stands. So it is copied as
it is, and only the offsets in the file's footer are new.
"""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from outagebook.datasets import thrift
from outagebook.datasets.thrift import BINARY, I64, LIST, STRUCT, Struct

_MAGIC = b"PAR1"
# The numbers of the fields in the format's parquet.thrift: of the file, a row group and a column.
_FILE_ROWS, _GROUPS = 3, 4
_COLUMNS, _GROUP_BYTES, _GROUP_ROWS = 1, 2, 3
_OFFSET, _ABOUT = 2, 3
_NAME, _VALUES, _PLAIN_BYTES, _STORED_BYTES, _FIRST_PAGE, _DICTIONARY = 3, 5, 6, 7, 9, 11


@dataclass(frozen=True)
class Column:
    """Encoded values, and what their file's footer said of them."""

    content: memoryview
    about: Struct


def _footer(file: bytes) -> Struct:
    size = int.from_bytes(file[-8:-4], "little")
    return thrift.decode(file[-8 - size : -8])


def _start(about: Struct) -> int:
    return about.get(_DICTIONARY, about[_FIRST_PAGE])[1]


def columns_of(file: bytes) -> dict[str, Column]:
    """Of a flat table in one row group."""
    (group,) = _footer(file)[_GROUPS][1][1]
    columns = {}
    for about in (chunk[_ABOUT][1] for chunk in group[_COLUMNS][1][1]):
        (name,), start = about[_NAME][1][1], _start(about)
        content = memoryview(file)[start : start + about[_STORED_BYTES][1]]
        columns[name.decode()] = Column(content, about)
    return columns


def _append(out: io.BufferedWriter, name: str, column: Column) -> Struct:
    shift, about = out.tell() - _start(column.about), dict(column.about)
    for page in about.keys() & {_FIRST_PAGE, _DICTIONARY}:
        about[page] = I64, about[page][1] + shift
    about[_NAME] = LIST, (BINARY, [name.encode()])
    out.write(column.content)
    return {_OFFSET: (I64, 0), _ABOUT: (STRUCT, about)}


def splice(path: Path, like: bytes, groups: Iterable[Mapping[str, Column]]) -> None:
    """Write these row groups with the schema of the file `like`, whose columns they must have."""
    footer, names, written, total = _footer(like), list(columns_of(like)), [], 0
    with path.open("wb") as out:
        out.write(_MAGIC)
        for group in groups:
            (rows,) = {group[name].about[_VALUES][1] for name in names}
            size = sum(group[name].about[_PLAIN_BYTES][1] for name in names)
            chunks = STRUCT, [_append(out, name, group[name]) for name in names]
            written.append(
                {_COLUMNS: (LIST, chunks), _GROUP_BYTES: (I64, size), _GROUP_ROWS: (I64, rows)}
            )
            total += rows
        ending = thrift.encode(
            footer | {_FILE_ROWS: (I64, total), _GROUPS: (LIST, (STRUCT, written))}
        )
        out.write(ending + len(ending).to_bytes(4, "little") + _MAGIC)

"""Decompresses zip and gzip files in memory, within the size limits."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PureWindowsPath

from outagebook.errors import InputError
from outagebook.reading import limits


@contextmanager
def _reporting_damage(shown: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError) as error:
        raise InputError(f"{shown}: is cut off or damaged ({error}). Get it again.") from None


def gunzip(content: bytes, shown: str) -> bytes:
    inflated = io.BytesIO()
    with _reporting_damage(shown), gzip.open(io.BytesIO(content)) as stream:
        while block := stream.read(1 << 22):
            inflated.write(block)
            limits.check_inflated_size(inflated.tell(), len(content), shown)
    return inflated.getvalue()


@contextmanager
def open_zip(content: bytes, shown: str) -> Iterator[zipfile.ZipFile]:
    """Open a zip after checking its members' number, sizes and paths.

    No member is read past its stated size.
    """
    with _reporting_damage(shown), zipfile.ZipFile(io.BytesIO(content)) as package:
        members = package.infolist()
        if len(members) > limits.ZIP_MEMBERS:
            raise InputError(f"{shown}: holds over {limits.ZIP_MEMBERS:,} files. Split it.")
        limits.check_inflated_size(sum(m.file_size for m in members), len(content), shown)
        for member in members:
            path = PureWindowsPath(member.filename)
            if path.anchor or ".." in path.parts:
                raise InputError(
                    f"{shown}: its entry '{member.filename}' points outside the zip's folder. "
                    "Pack the files again with plain names."
                )
            if member.flag_bits & 1:
                raise InputError(f"{shown}: has a password. Pack it again without one.")
        yield package

"""Bytes of a text file to UTF-8."""

import codecs
import re

from outagebook.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE_BYTES = 4_000_000


def _guess(content: bytes) -> str:
    head = content[:2000]
    if head.count(0) > len(head) / 10:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = content.decode("utf-8", "replace")
    faults = text.count("\ufffd") - content.count("\ufffd".encode())
    # Mostly sound UTF-8 is UTF-8 with damage, to be refused rather than read as a code page.
    if not faults or len(text) - len(text.encode("ascii", "ignore")) > 3 * faults:
        return "utf-8"
    first = re.search(rb"[\xc0-\xff]", content)
    sample = content[max(first.start() - 1, 0) :][:_SAMPLE_BYTES] if first else b""
    # Accents stand among Latin letters; Cyrillic letters stand among their own kind.
    words = re.findall(rb"[A-Za-z]*[\xc0-\xff][A-Za-z\xc0-\xff]*", sample)
    accented = sum(bool(re.search(rb"[A-Za-z]", word)) for word in words)
    return "cp1251" if len(words) > 2 * accented else "cp1252"


def to_utf8(content: bytes, shown: str, encoding: str | None) -> tuple[bytes, str]:
    """The text as UTF-8 without a mark, and the name of the encoding that it had."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if not encoding and content.isascii() and b"\0" not in content:
        return content, "utf-8"
    name = marked or encoding or _guess(content)
    try:
        text = content.decode(name).removesuffix("\x1a")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{shown}, line {line}: is not valid {name} text. The file may be cut off or not a "
            "table; if it is in another encoding, name that in the setting `encoding`."
        ) from None
    if "\0" in text:
        raise InputError(
            f"{shown}: is not a table that outagebook can read. Save it as CSV or XLSX."
        )
    return text.encode(), name.removesuffix("-sig")

"""Bytes of a text file to UTF-8."""

import codecs

from outagebook.errors import InputError
from outagebook.reading.containers.code_pages import likeliest_page

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _guess(content: bytes) -> str:
    head = content[:2000]
    if head.count(0) > len(head) / 10:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = content.decode("utf-8", "replace")
    faults = text.count("\ufffd") - content.count("\ufffd".encode())
    # Mostly sound UTF-8 is UTF-8 with damage, to be refused rather than read as a code page.
    if not faults or len(text) - len(text.encode("ascii", "ignore")) > 3 * faults:
        return "utf-8"
    return likeliest_page(content)[0]


def doubted_words(content: bytes, encoding: str) -> list[str]:
    """Some words of a text whose guessed code page makes little sense of them."""
    return [] if encoding.startswith("utf") else likeliest_page(content)[1]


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

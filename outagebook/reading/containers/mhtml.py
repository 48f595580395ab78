"""A web page packed like a mail message, which some systems export under the name of .xls."""

import email
import re
from collections.abc import Iterator
from email.errors import CloseBoundaryNotFoundDefect

from outagebook.errors import InputError
from outagebook.reading.containers.encodings import to_utf8
from outagebook.reading.containers.html import declared_encoding


def is_mhtml(start: bytes) -> bool:
    headers = re.split(rb"\r?\n\r?\n", start, maxsplit=1)[0]
    return bool(re.match(rb"[\w-]+:", start) and re.search(rb"(?im)^mime-version: *1", headers))


def pages_in(content: bytes, shown: str, encoding: str | None) -> Iterator[str]:
    message = email.message_from_bytes(content)
    if any(isinstance(defect, CloseBoundaryNotFoundDefect) for defect in message.defects):
        raise InputError(f"{shown}: its last part never ends, so it is cut off. Export it again.")
    for part in message.walk():
        page = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(page, bytes):
            stated = f"charset={part.get_content_charset('')} ".encode(errors="ignore")
            own = (
                encoding or declared_encoding(stated, page) or declared_encoding(page[:4096], page)
            )
            yield to_utf8(page, shown, own)[0].decode()

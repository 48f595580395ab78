"""Text to JSON documents, or a refusal that says what is wrong with it."""

import json
import re
from typing import TypeAlias

from outagebook.errors import InputError

Json: TypeAlias = "dict[str, Json] | list[Json] | str | float | bool | None"
# A header such as `[Start],[End]` or `{id};start` is not among these.
_OPENING = re.compile(
    rb"""\{\s*(["'}]|\w+\s*:|/[/*])|\[\s*([{\]]|\[\s*["\d]|/[/*]|["\d][^\]]*(\]\s*\Z|\Z))"""
    rb"""|null\s*\Z"""
)
_SCRIPT = re.compile(
    rb"""(//[^\n]*\n\s*|/\*[^*]*\*/\s*|[\w.$]+\(\s*|(var|let|const) \w+ ?= ?)(\[\s*)?\{\s*\""""
)
_NO_SPACE = re.compile(r"\S")


def is_json(start: bytes) -> bool:
    """Whether a text that begins so is JSON, or is meant to be."""
    return bool(_OPENING.match(start) or _SCRIPT.match(start))


def _fault(error: ValueError | RecursionError) -> str:
    if not isinstance(error, json.JSONDecodeError):
        return "is nested too deeply, or has a number too long, to be read. Export it again."
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].rstrip()
    if not rest or re.fullmatch(r'"[^"]*|[\w.\\-]{1,5}', rest):
        return "is not whole JSON, so the file may be cut off. Export it again."
    if rest.startswith(("//", "/*")):
        cause = "it has a comment. Delete that"
    elif not before and _SCRIPT.match(rest[:200].encode()):
        cause = "a script stands around the records. Delete all before and after their brackets"
    elif re.match(r",\s*[\]}]", before[-1:] + rest[:200]) or re.match(r",\s*[\]}]", rest):
        cause = "a comma stands before a closing bracket. Delete the comma"
    elif rest[0] == "'" or (before[-1:] in "{," and re.match(r"\w+\s*:", rest)):
        cause = "names and texts need double quotation marks. Export it as JSON"
    else:
        cause = f"it cannot be read from '{rest[:20].splitlines()[0]}' on. Mend it there"
    return f"is not valid JSON: {cause}."


def documents_in(text: str, shown: str) -> list[Json]:
    """One document, or several in a row. An empty line between lines of JSON is an empty one."""
    decoder, documents, at = json.JSONDecoder(strict=False), list[Json](), 0
    while found := _NO_SPACE.search(text, at):
        begins = found.start()
        empty_lines = text.count("\n", at, begins) - bool(documents)
        try:
            document, at = decoder.raw_decode(text, begins)
        except (ValueError, RecursionError) as error:
            line = getattr(error, "lineno", text.count("\n", 0, begins) + 1)
            raise InputError(f"{shown}, line {line}: {_fault(error)}") from None
        if documents or _NO_SPACE.search(text, at):
            documents += [{} for _ in range(empty_lines)]
        documents.append(document)
    return documents

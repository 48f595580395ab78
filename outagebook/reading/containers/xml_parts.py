"""Walking XML whose namespaces do not matter."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse


def local(name: str) -> str:
    return name.rpartition("}")[2]


def attribute(element: Element, name: str, default: str = "") -> str:
    return next((value for key, value in element.items() if local(key) == name), default)


def children(element: Element, *tags: str) -> list[Element]:
    return [child for child in element if local(child.tag) in tags]


def descendants(element: Element, tag: str) -> list[Element]:
    return [inner for inner in element.iter() if local(inner.tag) == tag]


def stream(content: bytes, *tags: str) -> Iterator[Element]:
    """Each element with one of `tags` once it is whole; it is emptied afterwards."""
    for _, element in iterparse(io.BytesIO(content)):
        if local(element.tag) in tags:
            yield element
            element.clear()

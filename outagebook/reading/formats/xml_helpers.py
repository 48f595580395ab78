"""Helpers for reading XML without regard to namespaces."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse


def local_name(name: str) -> str:
    """Strip the namespace from a tag or an attribute's name."""
    return name.rpartition("}")[2]


def attribute(element: Element, name: str, default: str = "") -> str:
    return next((value for key, value in element.items() if local_name(key) == name), default)


def children(element: Element, *tags: str) -> list[Element]:
    return [child for child in element if local_name(child.tag) in tags]


def descendants(element: Element, tag: str) -> list[Element]:
    return [inner for inner in element.iter() if local_name(inner.tag) == tag]


def iter_elements(content: bytes, *tags: str) -> Iterator[Element]:
    """Yield each element that has one of `tags` once it is parsed, and then clear it."""
    for _, element in iterparse(io.BytesIO(content)):
        if local_name(element.tag) in tags:
            yield element
            element.clear()

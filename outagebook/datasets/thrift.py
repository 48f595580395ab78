"""Thrift's compact protocol, in which a Parquet file describes itself.

A struct is a dict of field number -> (type, value), and a list is (its items' type, the items).
"""

import io
from typing import Any, BinaryIO

_TRUE, _FALSE, _BYTE, _I16, _I32, I64, _DOUBLE, BINARY, LIST, STRUCT = 1, 2, 3, 4, 5, 6, 7, 8, 9, 12
_FIXED_BYTES = {_TRUE: 1, _FALSE: 1, _BYTE: 1, _DOUBLE: 8}
_LONG_LIST = 15
Struct = dict[int, tuple[int, Any]]


def _read_varint(stream: BinaryIO) -> int:
    number, shift = 0, 0
    while (byte := stream.read(1)[0]) & 128:
        number, shift = number | (byte & 127) << shift, shift + 7
    return number | byte << shift


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _read(stream: BinaryIO, kind: int) -> Any:
    if kind in _FIXED_BYTES:
        return stream.read(_FIXED_BYTES[kind])
    if kind in {_I16, _I32, I64}:
        zigzag = _read_varint(stream)
        return zigzag >> 1 ^ -(zigzag & 1)
    if kind == BINARY:
        return stream.read(_read_varint(stream))
    if kind == LIST:
        size, of = divmod(stream.read(1)[0], 16)
        size = _read_varint(stream) if size == _LONG_LIST else size
        return of, [_read(stream, of) for _ in range(size)]
    if kind != STRUCT:
        raise ValueError(f"Thrift's type {kind} is not known here.")
    fields, number = {}, 0
    while head := stream.read(1)[0]:
        step, of = divmod(head, 16)
        number = number + step if step else _read(stream, _I16)
        fields[number] = of, b"" if of in {_TRUE, _FALSE} else _read(stream, of)
    return fields


def _bytes(kind: int, value: Any) -> bytes:
    if kind in _FIXED_BYTES:
        return value
    if kind in {_I16, _I32, I64}:
        return _varint(value << 1 ^ value >> 63)
    if kind == BINARY:
        return _varint(len(value)) + value
    if kind == LIST:
        of, items = value
        size = _varint(len(items)) if len(items) >= _LONG_LIST else b""
        head = bytes([min(len(items), _LONG_LIST) * 16 + of]) + size
        return head + b"".join(_bytes(of, item) for item in items)
    written, before = [], 0
    for number, (of, field) in sorted(value.items()):
        step, before = number - before, number
        head = bytes([step * 16 + of]) if 0 < step < 16 else bytes([of]) + _bytes(_I16, number)
        written += [head, _bytes(of, field)]
    return b"".join(written) + b"\0"


def decode(content: bytes) -> Struct:
    return _read(io.BytesIO(content), STRUCT)


def encode(struct: Struct) -> bytes:
    return _bytes(STRUCT, struct)

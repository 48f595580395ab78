"""JSON: one record a line, or records in a list, under a key or keyed by their ids."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from outagebook.errors import InputError
from outagebook.findings import Finding
from outagebook.reading import limits
from outagebook.reading.containers.json_text import Json, documents_in
from outagebook.reading.containers.typed import cell_text
from outagebook.reading.sheet import Sheet, columns_of

Record: TypeAlias = dict[str, Json]
# Where GeoJSON, ArcGIS, Elasticsearch, Django and Opendatasoft keep a record's own fields.
_WRAPPERS = {"properties", "attributes", "_source", "fields"}
_MORE_PAGES = {"exceededTransferLimit", "@odata.nextLink", "odata.nextLink", "__next"}
_MOMENT = re.compile(r"\d[-/.]\d\d?[-/.]\d|Date\(|\d\d:\d\d|^1\d{9}(\d{3})?$")
_OF_OUTAGES = re.compile(
    r"features|.*(outages?|incidents|interruptions|st(ö|oe)rungen|cortes|coupures)(_?list)?", re.I
)
_OF_ANYTHING = re.compile(r"data|items|results?|value|records|rows|events|hits|list|content", re.I)
_OF_A_RECORD = re.compile(r"start|begin|inici|d[eé]but", re.I)
_OF_ITS_HISTORY = re.compile(r"update|history|comment|note|message|status|timeline|log$", re.I)
_DEEPEST = 8
_LOOKED_AT = 20


def _is_dated(record: Record) -> bool:
    scalars = (value for value in record.values() if isinstance(value, str | int))
    return any(_MOMENT.search(str(value)[:60]) for value in scalars)


def _flat(record: Record, spread_all: bool, depth: int = 0) -> Record:
    """Objects inside a record as columns of their own, like `period.start`."""
    flat: Record = {}
    wraps = any(isinstance(record.get(key), dict) for key in _WRAPPERS) and not _is_dated(record)
    for key, value in record.items():
        if wraps and key in {"type", "geometry"}:
            continue
        if not isinstance(value, dict) or depth > _DEEPEST:
            flat.setdefault(key, value)
        elif len(value) == 1 and next(iter(value)).startswith("$"):  # MongoDB's {"$date": ...}
            flat[key] = next(iter(_flat(value, True, depth + 1).values()), None)
        elif wraps and key in _WRAPPERS:
            flat |= _flat(value, True, depth + 1)
        elif key != "__metadata" and (spread_all or _is_dated(value)):
            flat |= {f"{key}.{k}": v for k, v in _flat(value, True, depth + 1).items()}
        elif not spread_all:
            flat[key] = value
    return flat


def _objects(values: Json) -> list[Record]:
    """The values, if they are a list of nothing but objects."""
    found = [v for v in values if isinstance(v, dict)] if isinstance(values, list) else []
    return found if isinstance(values, list) and len(found) == len(values) else []


def _from_rows(names: Json, rows: Json) -> list[Record]:
    if not (isinstance(names, list) and isinstance(rows, list)):
        return []
    headers = [str(name.get("name") if isinstance(name, dict) else name) for name in names]
    lists = [row for row in rows if isinstance(row, list) and len(row) == len(headers)]
    whole = len(lists) == len(rows) and len(set(headers)) == len(headers)
    return [dict(zip(headers, row, strict=True)) for row in lists] if whole else []


def _keyed(document: Record) -> list[Record]:
    """An object of like objects: records by their ids or, as pandas writes them, columns."""
    inner = _objects(list(document.values()))
    if not inner or not all(record.keys() & inner[0].keys() for record in inner):
        return []
    if all(key.isdigit() for key in inner[0]) and not any(map(_objects, inner[0].values())):
        columns = dict(zip(document, inner, strict=True))
        return [{name: column.get(row) for name, column in columns.items()} for row in inner[0]]
    if len(inner) == 1 and not re.search(r"\d", next(iter(document))):
        return []
    has_id = any(key.lower().endswith("id") for key in inner[0])
    pairs = zip(document, inner, strict=True)
    return [{"key" if has_id else "id": key, **record} for key, record in pairs]


def _from_columns(document: Record) -> list[Record]:
    """An object of equally long lists of plain values, some of them dates."""
    columns = [values for values in document.values() if isinstance(values, list)]
    if len(columns) < max(len(document), 2) or len(set(map(len, columns))) > 1:
        return []
    if any(isinstance(value, dict | list) for values in columns for value in values[:1]):
        return []
    return [dict(zip(document, row, strict=True)) for row in zip(*columns, strict=True)]


def _has_dates(records: list[Record]) -> bool:
    return any(_is_dated(_flat(record, True)) for record in records[:_LOOKED_AT])


def _ungrouped(records: list[Record], depth: int) -> list[Record]:
    """Groups with no dates of their own, such as regions, as the records that they list."""
    if depth > _DEEPEST or _has_dates(records):
        return records
    keys = {k for record in records for k, value in record.items() if _has_dates(_objects(value))}
    if len(keys) != 1:
        return records
    (key,) = keys
    found = []
    for group in records:
        # A group's id and name are not those of its records.
        shared = {f"group.{k}" if k in {"id", "name"} else k: group[k] for k in group if k != key}
        found += [shared | inner for inner in _objects(group.get(key))]
    return found


def _lists(document: Json, path: str, depth: int = 0) -> Iterator[tuple[str, list[Record]]]:
    """Each list of records in the document, with the keys that lead to it."""
    if isinstance(document, list):
        records = _objects(document) or (document and _from_rows(document[0], document[1:]))
        if records:
            yield path, _ungrouped(_objects(list(records)), depth)
    elif isinstance(document, dict) and depth <= _DEEPEST:
        names = document.get("columns") or document.get("fields")
        if (records := _from_rows(names, document.get("data") or document.get("rows"))) or (
            (records := _from_columns(document) or _ungrouped(_keyed(document), depth))
            and _has_dates(records)
        ):
            yield path, records
        else:
            for key, value in document.items():
                yield from _lists(value, f"{path}.{key}".lstrip("."), depth + 1)


def _is_record(document: Json) -> bool:
    """Whether an object tells of an outage itself, as against wrapping a list of them."""
    if not isinstance(document, dict):
        return False
    return any(_OF_A_RECORD.search(key) and _is_dated({key: document[key]}) for key in document)


def _lists_nothing(document: Json, depth: int = 0) -> bool:
    """Whether this is a feed's answer while nothing is out, and not one record with a gap."""
    if not isinstance(document, dict) or not document:
        return not document and not depth
    if depth > _DEEPEST:
        return False
    is_record = _is_record(document)
    for key, value in document.items():
        is_their_key = _OF_OUTAGES.fullmatch(key) or (not is_record and _OF_ANYTHING.fullmatch(key))
        if (is_their_key and value in ([], {})) or (value == [] and len(document) == 1):
            return True
        if not is_record and _lists_nothing(value, depth + 1):
            return True
    return False


def _refuse_a_servers_error(document: Json, shown: str) -> None:
    if isinstance(document, dict) and (error := document.get("error") or document.get("errors")):
        said = error.get("message", error) if isinstance(error, dict) else error
        raise InputError(
            f"{shown}: holds a server's error ({str(said)[:200]}) and no records. Export it "
            "again, or take it out of the source."
        )


def _more_pages(document: Json, shown: str) -> list[Finding]:
    top = document if isinstance(document, dict) else {}
    levels = [top, *(value for value in top.values() if isinstance(value, dict))]
    keys = [key for level in levels for key in sorted(_MORE_PAGES) if level.get(key)]
    return [Finding("doubtful_cells.more_pages", {"place": shown, "key": k}) for k in keys[:1]]


def _sheet(records: list[Record], shown: str, name: str, findings: list[Finding]) -> Sheet:
    names = list(dict.fromkeys(key for record in records for key in record))
    if not names:
        return Sheet(shown, [], "JSON", name, lists_nothing=True)
    limits.check_cells(len(records), len(names), shown)
    rows = [[cell_text(record.get(key)) for key in names] for record in records]
    try:
        columns = columns_of([names, *rows], shown)
    except UnicodeEncodeError:
        raise InputError(f"{shown}: holds half of an escaped character. Export it again.") from None
    return Sheet(shown, columns, "JSON", name, first_row=0, findings=findings)


def read_json(text: str, shown: str) -> list[Sheet]:
    """A sheet for each list of records. Rows are numbered from 1 at the first record."""
    documents = documents_in(text, shown)
    lists = dict(_lists(documents[0], "")) if len(documents) == 1 else {}
    dated = {path: records for path, records in lists.items() if _has_dates(records)}
    if _is_record(documents[0]) and all(map(_OF_ITS_HISTORY.search, dated)):
        dated = {}
    if not dated and len(documents) == 1:
        if not _is_record(documents[0]):
            _refuse_a_servers_error(documents[0], shown)
        # ArcGIS describes its `fields` even where it has no features.
        described = all(path.endswith(("fields", "columns", "links")) for path in lists)
        if described and _lists_nothing(documents[0]):
            return [Sheet(shown, [], "JSON", lists_nothing=True)]
    if not dated and (own := _objects(documents)) and (_has_dates(own) or not lists):
        lists = {"": _ungrouped(own, 0)}
    if not (lists := dated or lists):
        raise InputError(f"{shown}: should hold one JSON object for each record.")
    return [
        _sheet(
            [
                _flat(record, spread_all=bool(path))
                if dict in map(type, record.values())
                else record
                for record in records
            ],
            shown,
            path if len(lists) > 1 else "",
            _more_pages(documents[0], shown),
        )
        for path, records in lists.items()
    ]

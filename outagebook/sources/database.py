"""The rows of a SQL query, kept as a file of JSON lines so that their types stay plain."""

import json
from decimal import Decimal
from pathlib import Path

import sqlalchemy
from sqlalchemy import exc

from outagebook.errors import InputError, SourceError
from outagebook.sources.found import Found
from outagebook.sources.local import local_path
from outagebook.sources.options import FetchOptions, expand

_NAME = "query.jsonl"


def _plain(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else str(value)


def _engine(options: FetchOptions, root: Path) -> sqlalchemy.Engine:
    try:
        url = sqlalchemy.make_url(expand(options.path, in_url=True))
        if url.get_backend_name() == "sqlite":
            file = local_path(url.database or "", root)
            if not file.is_file():  # SQLite would make an empty one
                raise InputError("there is no such database file")
            url = url.set(database=file.resolve().as_uri(), query={"mode": "ro", "uri": "true"})
        return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
    except ImportError as error:
        raise InputError(f"the database's driver is missing: install {error.name}") from None
    except exc.ArgumentError:
        raise InputError("it is not a database URL, like postgresql://user@host/name") from None


def run_query(options: FetchOptions, root: Path, folder: Path) -> Found:
    """Run the query as written, in a transaction that is never committed."""
    try:
        connection = _engine(options, root).connect()
    except exc.DBAPIError as error:
        raise SourceError(str(error.orig).strip()) from None
    try:
        with connection, (folder / _NAME).open("w", encoding="utf-8", newline="\n") as file:
            plainly = connection.execution_options(yield_per=10_000, no_parameters=True)
            rows = plainly.exec_driver_sql(options.query or "")
            names = list(rows.keys())
            if len(set(names)) < len(names):
                raise InputError("the query gives two columns one name; rename one with AS")
            for row in rows:
                record = dict(zip(names, row, strict=True))
                file.write(json.dumps(record, default=_plain, ensure_ascii=False) + "\n")
            if not file.tell():
                raise InputError("the query gave no rows")
    except exc.DBAPIError as error:
        kind = SourceError if error.connection_invalidated else InputError
        raise kind(f"the query failed: {str(error.orig).strip()}") from None
    except exc.ResourceClosedError:
        raise InputError("the query gives no rows; write a SELECT") from None
    return Found({_NAME: folder / _NAME})

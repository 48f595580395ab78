"""The rows of a SQL query, kept as a file of JSON lines so that their types stay plain."""

import json
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

import sqlalchemy
from sqlalchemy import exc

from outagebook.errors import InputError, SourceError
from outagebook.sources.found import Found
from outagebook.sources.local import local_path
from outagebook.sources.options import FetchOptions, expand

_NAME = "query.jsonl"


@dataclass
class _Progress:
    heard_at: float = field(default_factory=time.monotonic)
    driver_connection: object = None


def _plain(value: object) -> object:
    """A float would merge whole numbers of over 15 digits."""
    if isinstance(value, Decimal):
        is_long_id = value.is_finite() and abs(value) >= 2**53 and value == int(value)
        return int(value) if is_long_id else float(value)
    return str(value)


def _engine(options: FetchOptions, root: Path) -> sqlalchemy.Engine:
    try:
        url = sqlalchemy.make_url(expand(options.path, in_url=True))
        if url.get_backend_name() == "sqlite":
            file = local_path(url.database or "", root)
            if not file.is_file():  # SQLite would make an empty one
                raise InputError("there is no such database file")
            reading = {"mode": "ro", "uri": "true", "timeout": str(options.timeout_s + 1)}
            url = url.set(database=file.resolve().as_uri(), query=reading)
        return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
    except ImportError as error:
        raise InputError(f"the database's driver is missing: install {error.name}") from None
    except exc.ArgumentError:
        raise InputError("it is not a database URL, like postgresql://user@host/name") from None


def _save_rows(options: FetchOptions, root: Path, folder: Path, progress: _Progress) -> Found:
    try:
        connection = _engine(options, root).connect()
    except exc.DBAPIError as error:
        raise SourceError(str(error.orig).strip()) from None
    try:
        with connection, (folder / _NAME).open("w", encoding="utf-8", newline="\n") as file:
            progress.driver_connection = connection.connection.driver_connection
            plainly = connection.execution_options(yield_per=10_000, no_parameters=True)
            rows = plainly.exec_driver_sql(options.query or "")
            names = list(rows.keys())
            if len(set(names)) < len(names):
                raise InputError("the query gives two columns one name; rename one with AS")
            for row in rows:
                progress.heard_at = time.monotonic()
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


def run_query(options: FetchOptions, root: Path, folder: Path) -> Found:
    """Run the query as written, in a transaction that is never committed.

    On a thread that is watched, because drivers have no timeout in common.
    """
    progress, outcome = _Progress(), Future[Found]()

    def work() -> None:
        try:
            outcome.set_result(_save_rows(options, root, folder, progress))
        except Exception as error:
            outcome.set_exception(error)

    def cancel() -> None:
        for method in ("cancel", "interrupt"):
            with suppress(Exception):  # a driver has one of them at most
                getattr(progress.driver_connection, method)()

    (worker := threading.Thread(target=work, daemon=True)).start()
    while (
        worker.is_alive()
        and (left_s := progress.heard_at + options.timeout_s - time.monotonic()) > 0
    ):
        worker.join(left_s)
    if outcome.done():
        return outcome.result()
    threading.Thread(target=cancel, daemon=True).start()
    worker.join(2)  # so that it lets go of its file
    raise SourceError(
        f"the database was silent for {options.timeout_s:g} s. A table may be locked; if the "
        "query is only slow, raise `timeout_s`"
    )

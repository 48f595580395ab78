"""Fetches a source of any kind, with retries, keeping secrets out of error messages."""

import logging
import tempfile
import time
from collections.abc import Collection
from pathlib import Path

from outagebook.errors import InputError, SourceError
from outagebook.sources.local import find_local
from outagebook.sources.options import FetchOptions, expand_variables, is_url, redact
from outagebook.sources.source_files import ServerBusy, SourceFiles

log = logging.getLogger(__name__)
FIRST_WAIT_S = 0.5
_LONGEST_WAIT_S = 900


def _fetch_once(options: FetchOptions, url: str, root: Path, folder: Path) -> SourceFiles:
    scheme = url.partition("://")[0].lower()
    if options.query:
        from outagebook.sources.database import run_query

        return run_query(options, root, folder)
    if scheme in {"http", "https"}:
        from outagebook.sources.web import download

        return download(options, folder)
    if scheme in {"s3", "sftp"}:
        from outagebook.sources.remote import copy_remote

        return copy_remote(options, scheme, folder)
    raise InputError("only http, https, s3 and sftp are read; a database also needs a `query`")


def is_local(options: FetchOptions) -> bool:
    """Return whether a source is on this machine, rather than a server or a database."""
    return not options.query and (not is_url(options.path) or options.path.startswith("file://"))


def fetch(
    options: FetchOptions, root: Path, scratch: Path, others: Collection[Path] = ()
) -> SourceFiles:
    """Return a source's files, downloading remote ones into `scratch`.

    Relative paths start at `root`. A local folder or glob leaves out the paths in `others`.
    """
    if is_local(options):
        return find_local(options, root, others)
    url = expand_variables(options.path, in_url=True)
    for name in options.headers.values():
        expand_variables(name)  # an unset variable is named at once
    attempt = 0
    while True:
        try:
            return _fetch_once(options, url, root, Path(tempfile.mkdtemp(dir=scratch)))
        except InputError as error:
            reason = redact(str(error), options.path, *options.headers.values()).rstrip(".")
            asked_s = error.wait_s if isinstance(error, ServerBusy) else 0
            if is_too_long := asked_s > _LONGEST_WAIT_S:
                reason += f", and asks to be left alone for {asked_s / 60:,.0f} minutes"
            if not isinstance(error, SourceError) or attempt == options.retries or is_too_long:
                tries = f" after {attempt + 1} tries" if attempt else ""
                raise type(error)(
                    f"Could not fetch {options.path}{tries}: {reason}. Check the source and its "
                    "settings (in params.yaml). The last snapshot and version are as they were."
                ) from None
            wait_s = max(FIRST_WAIT_S * 2**attempt, asked_s)
            log.warning("%s: %s; trying again in %g s", options.path, reason, wait_s)
            time.sleep(wait_s)
            attempt += 1

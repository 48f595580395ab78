"""Downloads over HTTP and HTTPS."""

import logging
import re
import ssl
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

import httpx

from outagebook.errors import InputError, SourceError
from outagebook.filenames import FILE_BYTES, safe_name
from outagebook.sources.found import Found
from outagebook.sources.options import FetchOptions, expand

_WORTH_RETRYING = {408, 425, 429, *range(500, 600)}


def download(options: FetchOptions, folder: Path) -> Found:
    logging.getLogger("httpx").setLevel(logging.WARNING)  # it would log the URL with its secrets
    # The name comes from the settings as written, so that no secret becomes part of it.
    written = PurePosixPath(unquote(re.split("[?#]", options.path)[0])).name
    target = folder / safe_name(written.rpartition("@")[2], "download")
    headers = {name: expand(value).strip() for name, value in options.headers.items()}
    for name, value in headers.items():
        if not ((name + value).isascii() and (name + value).isprintable()):
            raise InputError(f"the header '{name}' may hold only plain Latin characters")

    def keep_secrets_home(request: httpx.Request) -> None:
        if request.url.host != url.host:
            for name in headers:
                request.headers.pop(name, None)

    try:
        url = httpx.URL(expand(options.path, in_url=True))
        client = httpx.Client(
            timeout=options.timeout_s,
            follow_redirects=True,
            verify=ssl.create_default_context(),  # the system's store, with a company's own roots
            event_hooks={"request": [keep_secrets_home]},
        )
        with client, client.stream("GET", url, headers=headers) as response:
            if response.status_code != 200:
                kind = SourceError if response.status_code in _WORTH_RETRYING else InputError
                raise kind(f"the server answered {response.status_code} {response.reason_phrase}")
            with target.open("wb") as file:
                for block in response.iter_bytes():
                    file.write(block)
                    if file.tell() > FILE_BYTES:
                        raise InputError(f"it is over the limit of {FILE_BYTES // 10**6:,} MB")
    except httpx.InvalidURL:
        raise InputError("it is not a valid URL") from None
    except httpx.HTTPError as error:
        raise SourceError(f"{type(error).__name__}: {error}") from None
    if not target.stat().st_size:
        raise SourceError("the server sent an empty file")
    return Found({target.name: target})

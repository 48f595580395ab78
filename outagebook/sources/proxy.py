"""Makes connections to this machine bypass the system's HTTP proxy."""

import os
import urllib.request

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def bypass_proxy(*hosts: str) -> None:
    """Add loopback and `hosts` to `no_proxy`, for this process and its children."""
    proxies = urllib.request.getproxies()
    listed = [host.strip() for host in proxies.pop("no", "").split(",") if host.strip()]
    if proxies and "*" not in listed:
        # Once any such variable is set, Python no longer asks Windows or macOS for their proxy.
        for scheme, url in proxies.items():
            os.environ.setdefault(f"{scheme}_proxy", url)
        direct = ",".join(dict.fromkeys([*listed, *_LOOPBACK, *hosts]))
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = direct

import os
import shutil
from pathlib import Path

import pytest
from workbench import Bench


@pytest.fixture(scope="session", autouse=True)
def _apart_from_the_users_prefect(tmp_path_factory):
    for name in [name for name in os.environ if name.startswith("PREFECT_API")]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture
def bench(tmp_path):
    """An empty workspace in a folder with a space in its name."""
    return Bench.create(tmp_path / "my grid")


@pytest.fixture(scope="session")
def reference_data():
    folder = Path(os.environ.get("OUTAGEBOOK_REFERENCE_DATA", "/nowhere"))
    if not folder.is_dir():
        pytest.skip("OUTAGEBOOK_REFERENCE_DATA does not name the folder of real archives")
    return folder.resolve()


# For one module at a time: while Playwright is up, its thread has a running event loop.
@pytest.fixture(scope="module")
def browser():
    programs = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if not (program := next(programs, None)):
        pytest.skip("no Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-quic"])

import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from workbench import Bench, command

# Else each of the hundreds of processes that the tests start would compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
_FIRST_START = "from outagebook.flows import server\nwith server.temporary_server(): pass"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Build a module's fixtures on one worker only, and leave no long test for the end."""
    for item in items:
        definitions = item._fixtureinfo
        scopes = {own[-1].scope for own in definitions.name2fixturedefs.values()}
        if "module" in scopes and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    items.sort(key=lambda item: not item.get_closest_marker("long"))


@pytest.fixture(scope="session", autouse=True)
def _apart_from_the_users_prefect(tmp_path_factory):
    for name in [name for name in os.environ if name.startswith("PREFECT_API")]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture(scope="session")
def prefect_home(tmp_path_factory):
    """Gives new folders for Prefect, each with an empty database, which is slow to make."""
    shared = tmp_path_factory.getbasetemp()
    made = (shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared) / "empty-prefect"
    with FileLock(f"{made}.lock"):
        if not made.exists():
            command("python", "-c", _FIRST_START, PREFECT_HOME=str(made))
    return lambda: str(shutil.copytree(made, tmp_path_factory.mktemp("home") / "prefect"))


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

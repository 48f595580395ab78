import gc
import os
import shutil
import sys
from pathlib import Path
from unittest import mock

import pytest
from filelock import FileLock

# These must precede the imports of NumPy and of the package.
# Else each of the hundreds of processes that the tests start would compile its imports anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# Every core has a worker already, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(200_000)  # as in the command: the libraries make millions of lasting objects

from workbench import MODE, Bench, chart_rendering, command, skip_if_quick  # noqa: E402

_FIRST_START = "from outagebook.flows import server\nwith server.temporary_server(): pass"
_REPORT_TESTS = Path(__file__).with_name("report")
# A test with one of these looks at the page, or compares it with that of another process.
_FIXTURES_NEEDING_CHARTS = {"browser", "prefect_home"}


def pytest_addoption(parser):
    parser.addoption(
        "--quick",
        action="store_true",
        help="skip the tests that make a workspace, run the pipeline or start a process",
    )
    parser.addoption("--all", action="store_true", help="also run the tests marked `slowest`")


def pytest_configure(config):
    config.addinivalue_line(
        "markers",
        "charts: draw the charts and fill the workbook in this test's runs, or they stay blank. "
        "Mark the whole module if the run is in a fixture of the module.",
    )
    MODE.quick = config.getoption("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Build a module's fixtures on one worker only, and leave the shortest tests for the end."""
    for item in items:
        scopes = {found[-1].scope for found in item._fixtureinfo.name2fixturedefs.values()}
        if "module" in scopes and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))

    def rank(item):
        if item.get_closest_marker("long") or item.get_closest_marker("slowest"):
            return 0
        return 1 if item.get_closest_marker("xdist_group") or "tmp_path" in item.fixturenames else 2

    items.sort(key=rank)


def pytest_collection_finish():
    gc.freeze()  # the imported modules need not be searched for garbage again


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.get_closest_marker("slowest") and not item.config.getoption("all"):
        pytest.skip("`make test-all` runs it")
    if item.get_closest_marker("long"):
        skip_if_quick()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Around the fixtures too, and for runs that the pages make on a thread."""
    MODE.renders_charts = bool(
        item.get_closest_marker("charts")
        or item.path.is_relative_to(_REPORT_TESTS)
        or _FIXTURES_NEEDING_CHARTS.intersection(item.fixturenames)
    )
    with chart_rendering():
        return (yield)


@pytest.fixture(scope="session", autouse=True)
def _apart_from_the_users_prefect(tmp_path_factory):
    for name in [name for name in os.environ if name.startswith("PREFECT_API")]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """`shared_folder(name, build)` calls `build(folder)` once for all workers. Copy to change."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def get(name, build):
        folder, done = base / name, base / f"{name}.done"
        with FileLock(base / f"{name}.lock"):
            if not done.exists():
                build(folder)
                done.touch()
        return folder

    return get


@pytest.fixture(scope="session")
def prefect_home(tmp_path_factory, shared_folder):
    """Gives new folders for Prefect, each with an empty database, which is slow to make."""
    empty = shared_folder(
        "empty-prefect", lambda home: command("python", "-c", _FIRST_START, PREFECT_HOME=str(home))
    )
    return lambda: str(shutil.copytree(empty, tmp_path_factory.mktemp("home") / "prefect"))


@pytest.fixture
def bench(tmp_path):
    """An empty workspace in a folder with a space in its name."""
    return Bench.create(tmp_path / "my grid")


@pytest.fixture
def published(tmp_path, shared_folder):
    """A copy of the workspace of `Bench.fill()` after its first run."""

    def build(folder):
        with mock.patch.object(MODE, "quick", False):  # the one run of the quick tests
            Bench.create(folder).fill().run()

    name = "published-with-charts" if MODE.renders_charts else "published"
    return Bench(shared_folder(name, build)).copy(tmp_path / "a published grid")


@pytest.fixture(scope="session")
def reference_data():
    skip_if_quick()
    folder = Path(os.environ.get("OUTAGEBOOK_REFERENCE_DATA", "/nowhere"))
    if not folder.is_dir():
        pytest.skip("OUTAGEBOOK_REFERENCE_DATA does not name the folder of real archives")
    return folder.resolve()


# For one module at a time: while Playwright is up, its thread has a running event loop.
@pytest.fixture(scope="module")
def browser():
    skip_if_quick()
    programs = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if not (program := next(programs, None)):
        pytest.skip("no Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-quic"])

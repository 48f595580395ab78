"""All that earlier releases offered keeps working.

Each tests/fixtures/released-*.json was listed from its release. That of 0.1 has its modules, the
names that its manual and tests use, its flags and its settings. That of 743aa9a has the names that
its manual gives as public, its flags, its settings and the routes of `open`. Their tables are
those of format-1.zip and format-2.zip.
"""

import importlib
import json
import zipfile

import httpx
import pandas as pd
import pyarrow.parquet as pq
import pytest
import surface
from workbench import ROOT, Bench, synthetic_outages

from outagebook.moved import MOVED
from outagebook.web.report_server import report_server
from outagebook.workspace.folders import Workspace

FIXTURES = ROOT / "tests" / "fixtures"
RELEASES = {
    name: json.loads((FIXTURES / f"released-{name}.json").read_bytes())
    for name in ("0.1", "743aa9a")
}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
pytestmark = pytest.mark.filterwarnings("ignore:outagebook.* has moved")


def test_every_module_imports_and_only_released_paths_are_kept():
    modules = {name for release in RELEASES.values() for name in release["modules"]}
    assert all(importlib.import_module(name) for name in sorted(modules))
    assert {f"outagebook.{old}" for old in MOVED} <= modules


@each_release
def test_every_name_takes_the_arguments_that_it_took(release):
    for name, written in release["names"].items():
        old, new = written.split(), surface.arguments(name)
        in_order = [argument for argument in old if not argument.startswith("*")]
        assert new[: len(in_order)] == in_order and set(old) <= set(new), name
        assert all(argument.endswith("=") for argument in set(new) - set(old)), name


@each_release
def test_every_flag_and_setting_is_there(release):
    flags = surface.flags()
    for command, written in release["flags"].items():
        assert set(written.split()) <= set(flags[command]), command
    assert set(release["settings"]) <= set(surface.setting_keys())


def test_every_route_of_the_pages_is_there():
    assert set(RELEASES["743aa9a"]["routes"]) <= surface.page_routes()


@pytest.fixture(scope="module", params=["format-1.zip", "format-2.zip"])
def upgraded(request, tmp_path_factory):
    with zipfile.ZipFile(FIXTURES / request.param) as package:
        package.extractall(folder := tmp_path_factory.mktemp("released"))
    bench = Bench(folder)
    bench.put("more.csv", synthetic_outages([2014], seed=1))
    bench.run()
    return bench


def _columns(path):
    return pq.read_schema(path).names if path.suffix == ".parquet" else list(pd.read_csv(path))


def test_every_table_keeps_its_columns_in_their_places(upgraded):
    assert upgraded.versions[-1] == "v0003"
    for path in (upgraded.folder("v0002") / "tables").iterdir():
        if path.suffix != ".json":
            old, new = _columns(path), _columns(upgraded.folder() / "tables" / path.name)
            assert new[: len(old)] == old, path.name
    assert set(upgraded.manifest("v0002")) <= set(upgraded.manifest())


def test_every_route_answers(upgraded):
    with report_server(Workspace(upgraded.root), "127.0.0.1", [0], None) as port:
        for route in ("", "latest", "v0001/", "v0002/report.xlsx", "v0003/tables/annual.csv"):
            url = f"http://127.0.0.1:{port}/{route}"
            assert httpx.get(url, follow_redirects=True, trust_env=False).status_code == 200, route

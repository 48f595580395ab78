"""All that release 0.1 offered keeps working.

tests/fixtures/released-0.1.json was listed from that release: its modules, the names that its
manual and tests use, its flags and its settings. Its tables are those of format-1.zip.
"""

import importlib
import json
import zipfile

import httpx
import pytest
import surface
from workbench import ROOT, Bench

from outagebook.moved import MOVED
from outagebook.web.report_server import report_server
from outagebook.workspace.folders import Workspace

RELEASED = json.loads((ROOT / "tests/fixtures/released-0.1.json").read_bytes())


def test_every_module_imports_and_only_released_paths_are_kept():
    assert all(importlib.import_module(name) for name in RELEASED["modules"])
    assert {f"outagebook.{old}" for old in MOVED} <= set(RELEASED["modules"])


def test_every_name_takes_the_arguments_that_it_took():
    for name, written in RELEASED["names"].items():
        old, new = written.split(), surface.arguments(name)
        in_order = [argument for argument in old if not argument.startswith("*")]
        assert new[: len(in_order)] == in_order and set(old) <= set(new), name
        assert all(argument.endswith("=") for argument in set(new) - set(old)), name


def test_every_flag_and_setting_is_there():
    flags = surface.flags()
    for command, written in RELEASED["flags"].items():
        assert set(written.split()) <= set(flags[command]), command
    assert set(RELEASED["settings"]) <= set(surface.setting_keys())


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    with zipfile.ZipFile(ROOT / "tests/fixtures/format-1.zip") as package:
        package.extractall(folder := tmp_path_factory.mktemp("released"))
    bench = Bench(folder)
    bench.run()
    return bench


def test_every_table_keeps_its_columns_in_their_places(upgraded):
    assert upgraded.versions[-1] == "v0003"
    for path in (upgraded.folder("v0002") / "tables").iterdir():
        if path.stem != "register":
            old = list(upgraded.table(path.stem, "v0002"))
            assert list(upgraded.table(path.stem))[: len(old)] == old, path.name
    assert set(upgraded.manifest("v0002")) <= set(upgraded.manifest())


def test_every_route_answers(upgraded):
    with report_server(Workspace(upgraded.root), "127.0.0.1", [0], None) as port:
        for route in ("", "latest", "v0001/", "v0002/report.xlsx", "v0003/tables/annual.csv"):
            url = f"http://127.0.0.1:{port}/{route}"
            assert httpx.get(url, follow_redirects=True, trust_env=False).status_code == 200, route

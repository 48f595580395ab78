"""Backups to real folder remotes, damaged on purpose. What was backed up must come back."""

import importlib.util
import json
import sys

import pytest
from workbench import Bench, command, free_port, outagebook, synthetic_outages

from outagebook.store.files import files_under, remove_tree
from outagebook.versions.backup import files_to_back_up, md5
from outagebook.workspace.folders import Workspace

SCRIPT = "import shutil; shutil.copy('log/2011.txt', 'data/incoming/2011.csv')"


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """With a register outside data/, a stage that makes an input, a tracked file and a remote."""
    bench = Bench.create(tmp_path_factory.mktemp("backup") / "grid")
    root = bench.fill(synthetic_outages([2010]), register="lists/lines.csv", group_by=None).root
    for folder in ("lists", "log"):
        (root / folder).mkdir()
    (root / "data/incoming/lines.csv").rename(root / "lists/lines.csv")
    synthetic_outages([2011], seed=1).to_csv(root / "log/2011.txt", index=False)
    (root / "feed.py").write_text(SCRIPT)
    with (root / "dvc.yaml").open("a") as stages:
        stages.write(f"  feed:\n    cmd: {sys.executable} feed.py\n    deps: [log]\n")
        stages.write("    outs: [data/incoming/2011.csv]\n")
    with (root / ".dvc/config").open("a") as config:
        config.write("    remote = vault\n['remote \"vault\"']\n    url = ../../vault\n")
    (root / "data/map.txt").write_text("north")
    command("dvc", "add", "data/map.txt", cwd=root)
    bench.first_run = bench.run()
    bench.do("approve", "1", "--by", "A. Chief")
    return bench


@pytest.fixture
def copy(published, tmp_path):
    """Backed up to tmp_path/vault."""
    bench = published.copy(tmp_path / "grid")
    bench.do("backup")
    return bench


def stored_object(bench, name):
    content = md5(bench.root / name)
    return bench.root.parent / "vault/files/md5" / content[:2] / content[2:]


def restored(tmp_path, name="new", expect=0):
    done = outagebook("restore", tmp_path / "vault", tmp_path / name, expect=expect)
    return Bench(tmp_path / name), done


def test_a_stage_that_makes_an_input_runs_before_the_pull(published):
    assert published.annual().index.tolist() == [2010, 2011]
    assert "2011.csv to the `deps` of pull" in published.first_run.err


def test_a_restored_workspace_has_its_marks_and_runs_and_backs_up(copy, tmp_path):
    remove_tree(copy.root)
    new, _ = restored(tmp_path)
    assert "v0001 (approved)" in new.do("versions", "--verify").out
    assert "Nothing changed" in new.run().out
    assert "Backed up" in new.do("backup", "vault").out + new.do("backup").out


def test_damage_is_named_by_restore_and_repaired_by_backup(copy, tmp_path):
    stored_object(copy, "params.yaml").write_text("sour")
    stored_object(copy, "reports/v0001/report.xlsx").unlink()
    partly, done = restored(tmp_path, "partly", expect=1)
    assert "params.yaml is damaged" in done.err and "v0001: report.xlsx is missing" in done.err
    assert partly.page() == copy.page() and not (partly.root / "params.yaml").exists()
    assert "damaged params.yaml, reports/v0001/report.xlsx." in copy.do("backup").out
    assert "Restored and verified 1 version" in restored(tmp_path)[1].out


@pytest.mark.parametrize("pattern", ["outagebook/*", "outagebook-listings/*", "files/*/*/*.dir"])
def test_no_one_list_of_files_is_needed(copy, tmp_path, pattern):
    (path,) = (tmp_path / "vault").glob(pattern)
    whole = path.read_bytes()
    path.write_bytes(whole[:20])
    restored(tmp_path)
    copy.do("backup")
    assert path.read_bytes() == whole


def test_a_misspelt_remote_and_a_second_persons_backup_are_refused(copy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "Did you mean 'vault'" in copy.do("backup", "vaulr", expect=2).err
    assert not (tmp_path / "vaulr").exists()
    other, _ = restored(tmp_path)
    other.correct("grid,E2010-3,drop,,a test of the relay,B. Other")
    other.do("backup")
    assert "data/corrections.csv would be lost" in copy.do("backup", expect=2).err


def test_a_backup_that_dvc_itself_pushed_restores_and_goes_on(published, tmp_path):
    """Made as release 0.1 made its backups."""
    from outagebook.workspace.pipeline import dvc_repo

    carrier = tmp_path / "carrier"
    for name, path in files_under(published.root).items():
        if name.startswith(("params.yaml", "store/", "reports/v", "reports/LATEST")):
            (carrier / "workspace" / name).parent.mkdir(parents=True, exist_ok=True)
            (carrier / "workspace" / name).write_bytes(path.read_bytes())
    (carrier / ".dvc").mkdir()
    config = {
        "core": {"no_scm": True, "remote": "b"},
        "remote": {"b": {"url": str(tmp_path / "vault")}},
    }
    with dvc_repo(carrier, config=config) as repo:
        repo.add(["workspace"])
        repo.push()
    (tmp_path / "vault/outagebook").mkdir()
    name = f"v0001-{published.manifest()['checksum'][:12]}.dvc"
    (carrier / "workspace.dvc").rename(tmp_path / "vault/outagebook" / name)
    assert restored(tmp_path)[0].page() == published.page()
    published.copy(tmp_path / "grid").do("backup")
    (listing,) = (tmp_path / "vault/outagebook-listings").iterdir()
    assert "feed.py" in json.loads(listing.read_bytes())["files"]


def test_a_remote_that_is_down_or_lacks_its_plug_in_is_a_message(published):
    down = published.do("backup", f"http://127.0.0.1:{free_port()}/grid", expect=2)
    assert "cannot be used" in down.err
    if not importlib.util.find_spec("dvc_s3"):
        assert "install dvc-s3" in published.do("backup", "s3://grid/vault", expect=2).err


def test_the_models_inputs_and_the_customers_served_belong_to_a_backup(tmp_path):
    bench = Bench.create(tmp_path / "grid")
    for name in ("weather.csv", "served.csv"):
        (bench.root / name).write_text("year,value\n2020,1\n")
    bench.configure(
        model={"inputs": {"path": "weather.csv"}}, customers_served={"path": "served.csv"}
    )
    assert {"weather.csv", "served.csv"} <= set(files_to_back_up(Workspace(bench.root))[0])

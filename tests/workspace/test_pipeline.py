"""Running stages in-process against plain `dvc repro`, and recovering from faults."""

import errno
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from workbench import GROUPED, ROOT, Bench, command, free_port, synthetic_outages

from outagebook.store import files
from outagebook.tasks.runner import read_inputs
from outagebook.workspace import fingerprint
from outagebook.workspace.folders import Workspace


def lock(bench):
    return (bench.root / "dvc.lock").read_text()


def run_on_the_temporary_server(bench, home):
    """It must be quiet and recorded whole, behind a proxy that is down."""
    proxy_down = {"HTTP_PROXY": f"http://127.0.0.1:{free_port()}", "NO_PROXY": "", "no_proxy": ""}
    done = command("outagebook", "run", "-w", bench.root, PREFECT_HOME=home, **proxy_down)
    # A slow stage may tell of its progress, in indented lines.
    assert not re.search(r"(?m)^\S", done.err) and done.out.startswith("  settings     ran")
    assert done.out.endswith(f"{bench.folder() / 'report.html'}\n")
    with closing(sqlite3.connect(f"{home}/prefect.db")) as database:
        states = database.execute("SELECT name, state_type FROM task_run").fetchall()
    assert sorted(states) == sorted((name, "COMPLETED") for name in done.stages())


@pytest.mark.slowest
def test_the_flow_and_dvc_repro_write_the_same_lock(tmp_path, prefect_home):
    outages = synthetic_outages([2011, 2012])
    ours, theirs = both = [
        Bench.create(tmp_path / n).fill(outages, group_by=None) for n in ("ours", "theirs")
    ]

    def same_lock(fails=False, **variables):
        plain = command("dvc", "repro", cwd=theirs.root, expect=None, **variables)
        assert bool(plain.status) == fails and "Traceback" not in plain.err, plain.err
        assert lock(ours) == lock(theirs)
        assert ours.versions == theirs.versions and ours.table_hashes() == theirs.table_hashes()
        return lock(ours)

    run_on_the_temporary_server(ours, prefect_home())
    first = same_lock()
    assert str(tmp_path) not in first

    params = (ours.root / "params.yaml").read_text()
    for bench in both:  # one that few stages read, as `dvc repro` starts a process for each
        (bench.root / "params.yaml").write_text(params + "model: {horizon_years: 2}\n")
    ours.run()
    assert same_lock() != first

    bad = "id,start,cause\n" + "".join(f"B{n},x,y\n" for n in range(30))
    bad_files = [bench.put("bad.csv", bad) for bench in both]
    ours.run(expect=1)
    same_lock(fails=True)

    for bench, bad_file in zip(both, bad_files, strict=True):  # a revert
        bad_file.unlink()
        (bench.root / "params.yaml").write_text(params)
    ours.run()
    assert same_lock() == first
    assert "Nothing changed" in ours.run().out and lock(ours) == first

    code = shutil.copytree(ROOT / "outagebook", tmp_path / "code" / "outagebook")
    with (code / "tasks" / "identify.py").open("a") as stage:
        stage.write("# changed\n")
    changed = {"PYTHONPATH": str(code.parent)}
    for bench in both:  # beside the change of code, a deleted output
        shutil.rmtree(bench.root / "data/stages/lognormal")
    done = command("outagebook", "run", "--no-prefect", cwd=ours.root, **changed)
    assert done.stages() == ["settings", "identify"] and same_lock(**changed) != first


def test_a_stage_is_fingerprinted_by_the_code_that_it_reaches():
    def reached(stage):
        return fingerprint.reached(f"outagebook.tasks.{stage}").keys()

    assert {"outagebook.reading.cells.dates", "pyarrow"} <= reached("read")
    assert "outagebook.studies.telemetry.study" in reached("studies")
    assert "outagebook.dynamics.forecast" in reached("identify") - reached("read")


def test_a_second_run_at_the_same_time_is_refused(published):
    with Workspace(published.root).locked():
        assert "Another run is at work" in published.run(expect=2).err


@pytest.mark.parametrize(
    ("path", "left"),
    [
        (".dvc/tmp/rwlock", ""),
        (".dvc/tmp/rwlock", '{"write": {"data/stages/read": {"pid": 1, "cmd": "dvc repro"}}}'),
        ("dvc.lock", "schema: '2.0'\nstages:\n  read:\n    cm"),
        ("dvc.lock", ""),
        ("reports/LATEST", ""),
        ("data/stages/frequency/annual.parquet", "half"),
    ],
)
def test_what_a_kill_leaves_is_cleared_by_the_next_run(published, tmp_path, path, left):
    bench = published.copy(tmp_path / "copy")
    (bench.root / path).write_text(left)
    bench.run()
    assert (bench.versions, lock(bench), bench.folder().name) == (
        ["v0001"],
        lock(published),
        "v0001",
    )


def test_a_full_disk_publishes_nothing_and_the_next_run_recovers(published, tmp_path, monkeypatch):
    bench = published.copy(tmp_path / "copy")
    bench.configure(**GROUPED, report={"title": "Another"})
    copy = shutil.copyfile

    def fills_up(source, target, **options):
        if str(target).endswith("models.csv") and "reports" in str(target):
            raise OSError(errno.ENOSPC, "No space left on device")
        return copy(source, target, **options)

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", fills_up)
        assert "Free some disk space" in bench.run(expect=2).err
    assert sorted(path.name for path in (bench.root / "reports").iterdir()) == ["LATEST", "v0001"]
    bench.run()
    assert bench.versions == ["v0001", "v0002"]


@pytest.mark.slowest
def test_runs_killed_in_the_migration_and_at_random_moments():
    done = subprocess.run(
        [sys.executable, ROOT / "benchmarks/kill_runs.py", "2"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "4 of 4 recovered" in done.stdout


def test_dates_without_quotes_work_and_a_users_own_stage_runs(bench):
    bench.fill(synthetic_outages(range(2011, 2014)), group_by=None)
    with (bench.root / "params.yaml").open("a") as settings:
        settings.write("period: {first: 2012-01-01, last: 2013-06-30}\n")
    script = "import shutil; shutil.copy('metrics.json', 'copy.json')"
    with (bench.root / "dvc.yaml").open("a") as stages:
        stages.write(f'  mine:\n    cmd: {sys.executable} -c "{script}"\n')
        stages.write("    deps: [metrics.json]\n    outs: [copy.json]\n")
    assert "need dates in params.yaml quoted" in bench.run().err
    assert bench.annual().index.tolist() == [2012, 2013]
    assert (bench.root / "copy.json").exists()


def test_a_typo_in_dvc_yaml_is_named_and_costs_no_lock(published, tmp_path):
    bench = published.copy(tmp_path / "copy")
    stages = bench.root / "dvc.yaml"
    stages.write_text(stages.read_text().replace("always_changed", "allways_changed", 1))
    assert "dvc.yaml" in bench.run(expect=2).err
    assert lock(bench) == lock(published)


@pytest.fixture(scope="module")
def _in_git(tmp_path_factory):
    bench = Bench.create(tmp_path_factory.mktemp("git") / "grid", "--git")
    bench.fill(synthetic_outages([2010]), group_by=None).run()
    return bench


@pytest.fixture
def in_git(_in_git, tmp_path):
    return _in_git.copy(tmp_path / "grid")


def test_dvc_params_diff_names_the_setting_that_changed(in_git):
    def changed(*revisions):
        arguments = ["params", "diff", "--json", *revisions]
        done = command("dvc", *arguments, cwd=in_git.root, DVC_NO_ANALYTICS="1")
        assert done.err == ""
        return {
            name: (change.get("old"), change["new"])
            for changes in done.json().values()
            for name, change in changes.items()
        }

    in_git.configure(**GROUPED | {"group_by": None}, significance=0.1)
    assert changed() == {"significance": (None, 0.1)}
    in_git.run()
    assert changed() == {}
    # The stages that dvc.yaml gives this setting, with its default as the old value.
    by_stage = {f"{s}.significance": (0.05, 0.1) for s in ("homogeneity", "lognormal", "report")}
    assert changed("v0001", "v0002") == {"significance": (None, 0.1), **by_stage}


def test_long_settings_do_not_lengthen_dvc_lock(bench):
    bench.fill(source={"planned_when": {"cause": [f"cause number {n}" for n in range(200)]}})
    read_inputs(Workspace(bench.root))
    assert "cause number 7" in (bench.root / "data/stages/settings.json").read_text("utf-8")
    assert "sources: sha256 " in lock(bench) and "cause number" not in lock(bench)


@pytest.mark.slowest
def test_a_clone_with_autocrlf_has_the_same_bytes_and_an_experiment_publishes_nothing(
    in_git, tmp_path
):
    bench = in_git
    command("git", "clone", "--config", "core.autocrlf=true", bench.root, tmp_path / "clone")
    clone = Bench(tmp_path / "clone")
    assert b"\r\n" in (clone.root / "params.yaml").read_bytes()
    for folder in ("data/incoming", "reports", "store"):
        shutil.copytree(bench.root / folder, clone.root / folder)
    assert "Nothing changed" in clone.run().out

    bench.configure(**GROUPED | {"group_by": None}, report={"title": "A trial"})
    identity = {
        f"GIT_{who}_{what}": "a" for who in ("AUTHOR", "COMMITTER") for what in ("NAME", "EMAIL")
    }
    done = command("dvc", "exp", "run", cwd=bench.root, DVC_NO_ANALYTICS="1", **identity)
    assert "An experiment publishes no version" in done.out and bench.versions == ["v0001"]
    assert "A trial" in (bench.root / "data/stages/report/report.html").read_text("utf-8")


@pytest.mark.slowest
@pytest.mark.skipif(
    not shutil.which("setpriv") or os.geteuid(), reason="only root can act as other users"
)
def test_root_and_two_users_of_one_group_take_turns(published, request):
    tmp_path = Path(tempfile.mkdtemp())  # pytest's own is closed to others
    request.addfinalizer(lambda: shutil.rmtree(tmp_path))
    tmp_path.chmod(0o755)
    bench, group = published.copy(tmp_path / "copy"), 61000
    for path in [bench.root, *bench.root.rglob("*")]:
        os.chown(path, 61001, group)
        path.chmod(path.stat().st_mode | (0o020 if path.stat().st_mode & 0o200 else 0))
    (home := tmp_path / "home").mkdir()
    home.chmod(0o777)
    for turn, user in enumerate([0, 61002, 61001], 2):
        bench.configure(**GROUPED, report={"title": f"By {user}"})
        if user:
            # They may read anything, as Python may lie in root's home.
            rights = [f"--{kind}-caps=+dac_read_search" for kind in ("inh", "ambient")]
            switch = [f"--reuid={user}", f"--regid={user}", f"--groups={group}", *rights]
            folders = {
                "HOME": str(home / str(user)),
                "DVC_SITE_CACHE_DIR": str(home / f"dvc-{user}"),
            }
            run = [sys.executable, "-m", "outagebook", "run", "--no-prefect", "-w", bench.root]
            command("setpriv", *switch, *run, USER=str(user), **folders)
        else:
            bench.run()
        assert bench.versions[-1] == f"v000{turn}"


def test_as_on_windows_an_open_file_is_waited_for_and_long_paths_are_avoided(
    published, tmp_path, monkeypatch
):
    bench = published.copy(tmp_path / ("long" * 15) / "copy")
    shutil.rmtree(run_cache := bench.root / ".dvc/cache/runs")
    bench.configure(**GROUPED, report={"title": "Another"})
    replace, refused = Path.replace, []

    def is_open_at_first(path, target):
        if target.parent.name == "reports" and target.name not in refused:
            refused.append(target.name)
            raise PermissionError(errno.EACCES, "The file is in use by another process")
        return replace(path, target)

    monkeypatch.setattr(files, "ON_WINDOWS", True)
    monkeypatch.setattr(Path, "replace", is_open_at_first)
    assert "Published v0002" in bench.run().out
    assert refused == ["v0002", "LATEST"] and not run_cache.exists()


def test_without_relibmss_a_study_that_needs_it_says_so(monkeypatch):
    from outagebook.errors import InputError
    from outagebook.studies.decision_diagrams import Diagram

    monkeypatch.setitem(sys.modules, "relibmss", None)
    with pytest.raises(InputError, match="extra `diagrams`"):
        Diagram(["line"])


def test_a_run_leaves_nothing_in_dvcs_memory_file_system(published):
    from fsspec.implementations.memory import MemoryFileSystem

    read_inputs(Workspace(published.root))
    assert not MemoryFileSystem.store

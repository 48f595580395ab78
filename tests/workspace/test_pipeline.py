"""Running stages in-process against plain `dvc repro`, and recovering from faults."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from workbench import GROUPED, ROOT, Bench, command, synthetic_outages

from outagebook.workspace import files, fingerprint
from outagebook.workspace.folders import Workspace


def lock(bench):
    return (bench.root / "dvc.lock").read_text()


def test_the_flow_and_dvc_repro_write_the_same_lock(tmp_path):
    outages = synthetic_outages([2011, 2012])
    ours, theirs = (
        Bench.create(tmp_path / n).fill(outages, group_by=None) for n in ("ours", "theirs")
    )
    # A copy of the code, for a change that both sides see.
    code = shutil.copytree(ROOT / "outagebook", tmp_path / "code" / "outagebook")

    def change_code(bench):
        stage = code / "tasks" / "identify.py"
        stage.write_text(stage.read_text().removesuffix("# changed\n") + "# changed\n")

    steps = [
        ("a first run", lambda bench: None),
        ("a no-op", lambda bench: None),
        ("a correction", lambda bench: bench.correct("grid,E2012-3,duration_min,45,r,a")),
        ("a revert", lambda bench: bench.correct()),
        ("a code change", change_code),
        ("a deleted output", lambda bench: shutil.rmtree(bench.root / "data/stages/lognormal")),
        (
            "a failed gate",
            lambda bench: bench.put(
                "bad.csv", "id,start,cause\n" + "".join(f"B{n},x,y\n" for n in range(30))
            ),
        ),
    ]
    locks = []
    for step, change in steps:
        change(ours), change(theirs)
        fails, flags = step == "a failed gate", ["--no-prefect"] * (step != "a first run")
        done = command(
            "outagebook",
            "run",
            *flags,
            cwd=ours.root,
            expect=int(fails),
            PYTHONPATH=str(code.parent),
        )
        plain = command("dvc", "repro", cwd=theirs.root, expect=None, PYTHONPATH=str(code.parent))
        assert bool(plain.status) == fails, plain.err
        assert lock(ours) == lock(theirs), step
        assert ours.versions == theirs.versions and ours.table_hashes() == theirs.table_hashes()
        assert "Traceback" not in done.err + plain.err
        if step == "a code change":
            assert done.stages() == ["settings", "identify"]
        locks.append(lock(ours))
    assert locks[0] == locks[1] == locks[3] != locks[2]
    assert str(tmp_path) not in locks[0]


def test_a_stage_is_fingerprinted_by_the_code_that_it_reaches():
    def reached(stage):
        return fingerprint.reached(f"outagebook.tasks.{stage}").keys()

    assert {"outagebook.reading.cells.dates", "pyarrow"} <= reached("read")
    assert "outagebook.studies.telemetry.study" in reached("studies")
    assert "outagebook.dynamics.forecast" in reached("identify") - reached("read")


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    bench = Bench.create(tmp_path_factory.mktemp("faults") / "grid").fill()
    bench.run()
    return bench


def test_a_second_run_at_the_same_time_is_refused(published):
    with Workspace(published.root).locked():
        assert "Another run is at work" in published.run(expect=2).err


@pytest.mark.parametrize(
    ("path", "wreck"),
    [
        (".dvc/tmp/rwlock", ""),
        (".dvc/tmp/rwlock", '{"write": {"data/stages/read": {"pid": 1, "cmd": "dvc repro"}}}'),
        ("dvc.lock", "schema: '2.0'\nstages:\n  read:\n    cm"),
        ("dvc.lock", ""),
        ("reports/LATEST", ""),
        ("data/stages/frequency/annual.parquet", "half"),
    ],
)
def test_what_a_kill_leaves_is_cleared_by_the_next_run(published, tmp_path, path, wreck):
    bench = published.copy(tmp_path / "copy")
    (bench.root / path).write_text(wreck)
    bench.run()
    assert (bench.versions, lock(bench), bench.folder().name) == (
        ["v0001"],
        lock(published),
        "v0001",
    )


def test_a_full_disk_publishes_nothing_and_the_next_run_recovers(published, tmp_path, monkeypatch):
    bench = published.copy(tmp_path / "copy")
    bench.configure(**GROUPED, model={"order": 2})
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


def test_runs_killed_at_random_moments():
    done = subprocess.run(
        [sys.executable, ROOT / "benchmarks/kill_runs.py", "3"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "3 of 3 recovered" in done.stdout


def test_dates_without_quotes_work_and_a_users_own_stage_runs(bench):
    bench.fill()
    with (bench.root / "params.yaml").open("a") as settings:
        settings.write("period: {first: 2012-01-01, last: 2018-06-30}\n")
    own = "import shutil; shutil.copy('metrics.json', 'copy.json')"
    with (bench.root / "dvc.yaml").open("a") as stages:
        stages.write(f'  mine:\n    cmd: {sys.executable} -c "{own}"\n')
        stages.write("    deps: [metrics.json]\n    outs: [copy.json]\n")
    assert "need dates in params.yaml quoted" in bench.run().err
    assert bench.annual().index.tolist() == list(range(2012, 2019))
    assert (bench.root / "copy.json").exists()


def test_a_typo_in_dvc_yaml_is_named_and_costs_no_lock(published, tmp_path):
    bench = published.copy(tmp_path / "copy")
    stages = bench.root / "dvc.yaml"
    stages.write_text(stages.read_text().replace("always_changed", "allways_changed", 1))
    assert "dvc.yaml" in bench.run(expect=2).err
    assert lock(bench) == lock(published)


def test_a_clone_with_autocrlf_has_the_same_bytes_and_an_experiment_publishes_nothing(tmp_path):
    bench = Bench.create(tmp_path / "grid", "--git").fill(synthetic_outages([2010]), group_by=None)
    bench.run()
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
            own = {"HOME": str(home / str(user)), "DVC_SITE_CACHE_DIR": str(home / f"dvc-{user}")}
            run = [sys.executable, "-m", "outagebook", "run", "--no-prefect", "-w", bench.root]
            command("setpriv", *switch, *run, USER=str(user), **own)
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

"""The background process. Each script is a fresh program, as no other is given one."""

import os
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from workbench import command, wait_for

from outagebook import background

_START = """
import os, sys, time
from outagebook import background
background._cores = lambda: {cores}
with background.enabled():
    other = background.submit(os.getpid)()
"""


def printed(lines, cores=2):
    done = command(sys.executable, "-c", _START.format(cores=cores) + lines)
    assert done.err == ""
    return done.out.split()


def test_it_ends_in_mid_work_when_the_main_process_is_killed():
    lines = "    background.submit(time.sleep, 600); print(other, flush=True); time.sleep(600)"
    script = [sys.executable, "-c", _START.format(cores=2) + lines]
    with subprocess.Popen(script, stdout=subprocess.PIPE) as first:
        try:
            other = psutil.Process(int(first.stdout.readline()))
            assert other.pid != first.pid and other.net_connections("all") == []
        finally:
            first.kill()
    with suppress(psutil.NoSuchProcess):
        wait_for(lambda: other.status() == psutil.STATUS_ZOMBIE, 30)


def test_the_main_process_does_not_wait_for_work_that_nobody_wants():
    (other,) = printed("    background.submit(time.sleep, 3600); print(other)")
    assert not psutil.pid_exists(int(other))


def test_what_it_cannot_answer_is_done_here():
    lines = """
    background.submit(print, "noise")()
    try:
        background.submit(int, "x")()
    except ValueError:
        print("told")
    print(background.submit(lambda: "unsendable")(), background.submit(os.getpid)() == other)
    background.submit(time.sleep, 3600)
    print(background.submit(os.getpid, or_here=True)() == os.getpid())
    os.kill(other, 9)
    print([background.submit(os.getpid)() for _ in "12"] == [os.getpid()] * 2)
"""
    assert printed(lines) == ["told", "unsendable", "True", "True", "True"]


def test_what_python_prints_as_it_starts_is_no_answer(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Company Python', end=' ', flush=True)")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    lines = "    print(other != os.getpid(), background.submit(abs, -7)())"
    assert printed(lines)[-2:] == ["True", "7"]


def test_a_script_without_a_guard_is_not_run_again(tmp_path):
    (script := tmp_path / "script.py").write_text(
        _START.format(cores=2) + "print(other == os.getpid())"
    )
    assert command(sys.executable, script).out.split() == ["True"]


def test_a_file_of_the_working_directory_is_not_imported(tmp_path):
    (tmp_path / "pickle.py").write_text("raise SystemExit('imported')")
    (script := tmp_path / "bin" / "outagebook").parent.mkdir()
    lines = _START.format(cores=2) + "print(other != os.getpid(), os.getenv('PYTHONSAFEPATH'))"
    script.write_text(f"if __name__ == '__main__': exec({lines!r})")  # like the installed command
    done = command(sys.executable, script, cwd=tmp_path)
    assert (done.out.split(), done.err) == (["True", "None"], "")


@pytest.mark.skipif(sys.platform == "win32", reason="there it has no console to be interrupted by")
def test_it_leaves_ctrl_c_to_the_main_process():
    lines = """
    os.kill(other, 2)
    print(background.submit(os.getpid)() == other)
"""
    assert printed(lines) == ["True"]


def test_one_core_and_a_library_call_get_none():
    assert printed("print(other == os.getpid())", cores=1) == ["True"]
    assert background.submit(os.getpid)() == os.getpid()


@pytest.mark.long
def test_great_expectations_runs_there_from_two_threads():
    lines = """
    from outagebook.tasks.preload import preload_for
    preload_for("validate")
    import pandas as pd
    from outagebook.checks import expectations, rules
    from outagebook.threads import on_threads
    wants = [{"required": True}, {"max": 2}, {"one_of": ["1"]}, {"pattern": "3"}]
    checks = [rules.Rule(column="x", **want) for want in wants]
    frames = [pd.DataFrame({"x": x}) for x in ([1, None, 3, 1], [3, 3, 1, None])]
    for failing in on_threads(lambda frame: expectations.evaluate(frame, checks), frames):
        print("/".join("".join(map(str, rows)) for rows in failing))
    print("great_expectations" in sys.modules)
"""
    # The rows that are empty, over 2, other than 1, and without a 3.
    assert printed(lines) == ["1/2/2/03", "3/01/01/2", "False"]

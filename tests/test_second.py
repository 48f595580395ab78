"""The second process. Each script is a fresh program, as only such a one is given a second."""

import os
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from workbench import command, wait_for

from outagebook import second

_START = """
import os, sys, time
from outagebook import second
second._cores = lambda: {cores}
with second.second_process():
    other = second.begin(os.getpid)()
"""


def printed(lines, cores=2):
    return command(sys.executable, "-c", _START.format(cores=cores) + lines).out.split()


def test_it_ends_in_mid_work_when_the_first_is_killed():
    lines = "    second.begin(time.sleep, 600); print(other, flush=True); time.sleep(600)"
    script = [sys.executable, "-c", _START.format(cores=2) + lines]
    with subprocess.Popen(script, stdout=subprocess.PIPE) as first:
        try:
            other = psutil.Process(int(first.stdout.readline()))
            assert other.pid != first.pid and other.net_connections("all") == []
        finally:
            first.kill()
    with suppress(psutil.NoSuchProcess):
        wait_for(lambda: other.status() == psutil.STATUS_ZOMBIE, 30)


def test_the_first_does_not_wait_for_work_that_nobody_wants():
    (other,) = printed("    second.begin(time.sleep, 3600); print(other)")
    assert not psutil.pid_exists(int(other))


def test_what_it_cannot_answer_is_done_here():
    lines = """
    second.begin(print, "noise")()
    try:
        second.begin(int, "x")()
    except ValueError:
        print("told")
    print(second.begin(lambda: "unsendable")(), second.begin(os.getpid)() == other)
    second.begin(time.sleep, 3600)
    print(second.begin(os.getpid, or_here=True)() == os.getpid())
    os.kill(other, 9)
    print([second.begin(os.getpid)() for _ in "12"] == [os.getpid()] * 2)
"""
    assert printed(lines) == ["told", "unsendable", "True", "True", "True"]


def test_what_python_prints_as_it_starts_is_no_answer(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Company Python', end=' ', flush=True)")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    lines = "    print(other != os.getpid(), second.begin(abs, -7)())"
    assert printed(lines) == ["Company", "Python", "True", "7"]


@pytest.mark.skipif(sys.platform == "win32", reason="there it has no console to be interrupted by")
def test_it_leaves_ctrl_c_to_the_first():
    lines = """
    os.kill(other, 2)
    print(second.begin(os.getpid)() == other)
"""
    assert printed(lines) == ["True"]


def test_one_core_and_a_library_call_get_none():
    assert printed("print(other == os.getpid())", cores=1) == ["True"]
    assert second.begin(os.getpid)() == os.getpid()


@pytest.mark.long
def test_great_expectations_judges_there_from_two_threads():
    lines = """
    from outagebook.tasks.ahead import prepare_for
    prepare_for("validate")
    import pandas as pd
    from outagebook.checks import expectations, rules
    from outagebook.threads import on_threads
    wants = [{"required": True}, {"max": 2}, {"one_of": ["1"]}, {"pattern": "3"}]
    checks = [rules.Rule(column="x", **own) for own in wants]
    frames = [pd.DataFrame({"x": x}) for x in ([1, None, 3, 1], [3, 3, 1, None])]
    for failing in on_threads(lambda frame: expectations.judge(frame, checks), frames):
        print("/".join("".join(map(str, rows)) for rows in failing))
    print("great_expectations" in sys.modules)
"""
    # The rows that are empty, over 2, other than 1, and without a 3.
    assert printed(lines) == ["1/2/2/03", "3/01/01/2", "False"]

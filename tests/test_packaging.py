"""The wheel holds everything, under one import name."""

import shutil
import sys
import zipfile

from workbench import ROOT, command

FOLDERS = {"outagebook": "outagebook", "flows": "outagebook/flows", "tasks": "outagebook/tasks"}


def test_the_wheel_has_every_file_and_makes_the_example(tmp_path):
    source, litter = tmp_path / "source", shutil.ignore_patterns("__pycache__", "raw", "stages")
    for name in [*FOLDERS, "data"]:
        shutil.copytree(ROOT / name, source / name, symlinks=True, ignore=litter)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    expected = {
        f"{place}/{path.relative_to(source / name).as_posix()}"
        for name, place in FOLDERS.items()
        for path in (source / name).rglob("*.*")
    }
    command(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, source)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(site := tmp_path / "site packages")
    assert expected <= names and {name.split("/")[0] for name in names} == {"outagebook"}

    (site / "outagebook/example/incoming/mark.csv").touch()  # to show whose data is copied
    command("outagebook", "init", "a demo", "--example", cwd=tmp_path, PYTHONPATH=str(site))
    for pattern in ("incoming/*", "studies/**/*.*"):
        copied = {path.name for path in (tmp_path / "a demo" / "data").glob(pattern)}
        assert copied >= {path.name for path in (ROOT / "data").glob(pattern)}
    assert (tmp_path / "a demo/data/incoming/mark.csv").exists()

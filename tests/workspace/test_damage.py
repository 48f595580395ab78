"""Damaged caches and stage outputs are made again. The right result is that of an undamaged run."""

import os

import pytest
from workbench import Bench, synthetic_outages

from outagebook import open_workspace
from outagebook.store.files import files_under, sha256
from outagebook.tasks.runner import read_inputs
from outagebook.workspace.pipeline import discard_damaged_outputs

pytestmark = pytest.mark.xdist_group("damage")


def flip_a_bit(path):
    """As a disk would: in place, so in every hard link too, and with the same size and time."""
    info, content = path.stat(), bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.chmod(0o644)
    with path.open("r+b") as file:
        file.write(content)
    path.chmod(info.st_mode)
    os.utime(path, ns=(info.st_atime_ns, info.st_mtime_ns))


def hashes(folder):
    return {name: sha256(path) for name, path in files_under(folder).items()}


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """Not a copy, which would have no hard links. Each test leaves it whole."""
    bench = Bench.create(tmp_path_factory.mktemp("damage") / "grid")
    bench.fill(synthetic_outages([2020]), group_by=None).run()
    return bench


def test_every_private_file_and_linked_output_is_made_again(grid):
    before = hashes(grid.root / "data/stages")
    for path in files_under(grid.root / ".outagebook").values():
        if path.stat().st_size:
            flip_a_bit(path)
    flip_a_bit(grid.root / "data/stages/report/tables/annual.csv")
    flip_a_bit(grid.root / "data/stages/published.parquet")
    assert "Nothing changed" in grid.run().out
    assert hashes(grid.root / "data/stages") == before


@pytest.mark.parametrize("content", ["[1]", '{"value": "v0009"}'])
def test_a_private_index_of_another_shape_is_made_again(grid, content):
    workspace, before = open_workspace(grid.root), hashes(grid.root / "data/stages/read")
    for path in (grid.root / ".outagebook").rglob("*.json"):
        path.chmod(0o644)
        path.write_text(content)
    read_inputs(workspace)
    workspace.verify()
    assert hashes(grid.root / "data/stages/read") == before


def test_a_damaged_copy_is_not_restored_from_dvcs_cache(grid):
    workspace, before = open_workspace(grid.root), hashes(grid.root / "data/stages/read")
    records = next(digest for name, digest in before.items() if name.endswith("parsed.parquet"))
    original = (grid.root / "data/incoming/outages.csv").read_bytes()
    grid.put("outages.csv", synthetic_outages([2021]))
    read_inputs(workspace)
    (cached,) = (p for p in files_under(grid.root / ".dvc/cache").values() if sha256(p) == records)
    flip_a_bit(cached)
    grid.put("outages.csv", original)
    read_inputs(workspace)
    assert hashes(grid.root / "data/stages/read") == before


def test_dvc_repro_begins_by_deleting_damaged_outputs(grid):
    flip_a_bit(damaged := grid.root / "data/stages/archive/events.parquet")
    before = set(files_under(grid.root / "data/stages").values())
    discard_damaged_outputs(open_workspace(grid.root))
    assert before - set(files_under(grid.root / "data/stages").values()) == {damaged}

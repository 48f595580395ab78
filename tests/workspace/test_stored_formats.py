"""Workspaces that earlier releases stored must open, whole.

tests/fixtures/format-1.zip was made by release 0.1 from a synthetic archive of four years: one
run, then a record dropped by a correction, then a second run. Never remake it.
"""

import zipfile

import pytest
from workbench import ROOT, Bench, synthetic_outages

from outagebook.workspace import versions


@pytest.fixture
def stored(tmp_path):
    with zipfile.ZipFile(ROOT / "tests" / "fixtures" / "format-1.zip") as package:
        package.extractall(tmp_path / "stored")
    return Bench(tmp_path / "stored")


def test_format_1_verifies_compares_traces_reproduces_and_goes_on(stored):
    assert "Verified 2 versions" in stored.do("versions", "--verify").out
    removed = stored.do("diff", "v0001", "v0002", "--json").json()["records"]["removed"]
    assert [record["id"] for record in removed] == ["E2011-3"]
    traced = stored.do("explain", "v0002", "all", "2011", "--json").json()
    assert len(traced["records"]) == stored.annual()["failures"][2011]
    assert "v0001 is reproduced" in stored.do("reproduce", "v0001").out
    stored.put("more.csv", synthetic_outages([2014], seed=1))
    assert "Published v0003. Since v0002" in stored.run().out


def test_a_later_format_is_refused_by_name(stored, monkeypatch):
    stages = stored.root / "dvc.yaml"
    stages.write_text(stages.read_text().replace("outagebook_format: 1", "outagebook_format: 99"))
    assert "later outagebook" in stored.run(expect=2).err
    monkeypatch.setattr(versions, "FORMAT", 0)
    assert "later outagebook" in stored.do("versions", expect=2).err

"""A feeders study in a workspace: its tables are tracked and kept like the study itself."""

import shutil

from feeder_studies import write_tables
from pytest import approx, mark
from workbench import Bench, outagebook, synthetic_outages

from outagebook.workspace.folders import Workspace
from outagebook.workspace.pulling import STUDY_INPUT, study_files

STUDY = """
kind: feeders
tables: grid
components: {main: {archive: {voltage_kv: 220}}}
"""


@mark.slowest
@mark.charts
def test_the_tables_are_versioned_and_the_archive_gives_rates_and_indices(tmp_path):
    outages = synthetic_outages(range(2020, 2022)).assign(customers=50)
    bench = Bench.create(tmp_path / "home")
    bench.fill(outages, studies=["data/studies/*.yaml"], customers_served=1000)
    folder = bench.root / "data" / "studies"
    write_tables(folder, outages="no table of the network\n")
    (folder / "north.yaml").write_text(STUDY, "utf-8")
    settings = Workspace.at(bench.root).settings()
    assert len(study_files(settings, bench.root)[STUDY_INPUT].files) == 6
    bench.run()

    # L3 and L4 are 100 km of 220 kV line; the feeder has 3 km of it, and 0.25 faults on a lateral.
    rate = outages["asset"].isin(["L3", "L4"]).sum() / 200
    hours = (outages["end"] - outages["start"]).dt.total_seconds().sum() / 3600
    figures = bench.table("study_figures").set_index("figure")["value"]
    assert figures["SAIFI (a year)"] == approx(3 * rate + 0.25, rel=1e-3)
    assert figures["Observed SAIFI (a year)"] == approx(len(outages) * 50 / 1000 / 2)
    assert figures["Observed SAIDI (h a year)"] == approx(hours * 50 / 1000 / 2)
    assert "Single-line diagram of the feeders" in bench.page()
    alone = outagebook("study", folder / "north.yaml", "--json").json()
    assert alone["saifi"][1] == approx(figures["SAIFI (a year)"])
    assert alone["observed"]["saifi"] == approx(figures["Observed SAIFI (a year)"])

    shutil.rmtree(folder)
    bench.do("reproduce", "v0001")

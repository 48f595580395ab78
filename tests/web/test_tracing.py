"""Versions, and the way from their figures to the rows. Expected values are summed here."""

import io
import re
import zipfile

import pandas as pd
import pytest
from visiting import visiting
from workbench import ROOT, Bench, synthetic_outages

pytestmark = pytest.mark.xdist_group("tracing")
SERVED = 2000
ROWS = synthetic_outages(range(2018, 2022), 40).assign(customers=lambda rows: 10 + rows.index)
# A second step of the first outage of 2020, which ends an hour later.
STEP = ROWS.query("id == 'E2020-0'").assign(
    end=lambda rows: rows["end"] + pd.Timedelta(hours=1), customers=7
)
ROWS = pd.concat([ROWS, STEP], ignore_index=True)
OF_2019 = ROWS[ROWS["start"].between("2019-07-01", "2020-07-01")]  # the year begins in July


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """v0001 as planted; v0002 without E2021-0, which was dropped on its page."""
    bench = Bench.create(tmp_path_factory.mktemp("tracing") / "grid")
    bench.fill(ROWS, {"incidents": {"by": "id"}}, first_month=7, customers_served=SERVED)
    with visiting(bench) as bench.visitor:
        visitor = bench.visitor
        assert "Published v0001" in visitor.run().text
        found = visitor.get("/versions/v0001/outages?text=e2021-0")
        form = visitor.get(visitor.get(found.link("/outages/")).link("/mend/row")).form("/mend/row")
        visitor.send(form, drop="true", reason="<b>A relay test</b>", author="AppState")
        assert "have changed since v0001" in visitor.get("/run").text
        assert "Published v0002" in visitor.run().text
        yield bench


def downloaded(visitor, link):
    return pd.read_csv(io.BytesIO(visitor.client.get(visitor.get(link).link(".csv")).content))


def test_each_count_leads_to_as_many_outages(grid):
    for path in ("", "?group=voltage_kv=220", "/years/2019", "/assets", "/asset?asset=L1"):
        shown = grid.visitor.get(f"/versions/v0001{path}")
        counts = re.findall(r'href="([^"]*kind=failures[^"]*)"[^>]*>\s*(?:<b>)?(\d+)<', shown.html)
        assert len(counts) >= 4
        for link, count in (counts[0], counts[1], counts[-1]):
            listed = grid.visitor.get(link.replace("&amp;", "&"))
            assert re.search(rf"Show {count} failures? ", listed.text), link


def test_a_year_runs_from_the_first_month(grid):
    shown = grid.visitor.get("/versions/v0001/years/2019")
    assert f"failures / exposure = {OF_2019['id'].nunique()} / 5 " in shown.text
    assert "5 is 500 km-years" in shown.text
    assert re.findall(r"(July|June) (20\d\d)", shown.text) == [("July", "2019"), ("June", "2020")]
    rows = downloaded(grid.visitor, shown.link("kind=failures", "month=2"))
    assert set(rows["id"]) == set(OF_2019["id"][OF_2019["start"].dt.month == 2])


def test_pages_of_a_list_hold_every_outage_once(grid):
    ids = [
        name
        for number in range(1, 5)
        for shown in [grid.visitor.get(f"/versions/v0001/outages?order=longest&page={number}")]
        for name in re.findall(r"E20\d\d-\d+", shown.text)
    ]
    hours = (ROWS["end"] - ROWS["start"]).groupby(ROWS["id"]).max()
    assert sorted(ids) == sorted(hours.index) and hours[ids].is_monotonic_decreasing


def test_an_index_leads_to_its_rows_and_their_outage(grid):
    minutes = (OF_2019["end"] - OF_2019["start"]).dt.total_seconds() / 60
    saidi_min = (minutes * OF_2019["customers"]).sum() / SERVED
    link = grid.visitor.get("/versions/v0001/indices").link("span=year", "year=2019")
    assert f"/ 2,000 = {saidi_min:.6g} min" in grid.visitor.get(link).text
    rows = downloaded(grid.visitor, link)
    assert len(rows) == len(OF_2019) and rows["saidi_min"].sum() == pytest.approx(saidi_min)
    step = grid.visitor.get(f"{link}&text=e2020-0").link("outage-of", f"row={len(ROWS) + 1}")
    outage = grid.visitor.get(step).text
    assert (
        "Outage E2020-0" in outage and "Its 2 rows" in outage and str(STEP["end"].item()) in outage
    )


def test_versions_are_compared_and_withdrawn(grid, tmp_path):
    bench = grid.copy(tmp_path / "copy")
    with visiting(bench) as visitor:
        compared = visitor.get((shown := visitor.get("/versions/v0002")).link("/compare"))
        assert "1 record removed" in compared.text and "<b>A relay test</b>" in compared.text
        visitor.send(shown.form("/versions/v0002/withdraw"), reason="It was a real fault")
        assert "Do not quote" in visitor.get("/versions/v0002/outages").text
        assert "It was a real fault" in visitor.get("/reports/v0002/report.html").text
    assert bench.folder().name == "v0001"


def test_no_figure_is_shown_from_a_changed_table(grid, tmp_path):
    bench = grid.copy(tmp_path / "copy")
    with visiting(bench) as visitor:
        visitor.get("/versions/v0001/years/2019")
        with (bench.folder("v0001") / "tables/annual.csv").open("a") as table:
            table.write("\n")
        assert "v0001 is damaged" in visitor.get("/versions/v0001").text
        assert "annual.csv" in visitor.get("/versions/v0001/years/2019", 422).text


def visit_each_kind_of_page(visitor):
    waiting, kinds = ["/", "/versions"], set()
    while waiting:
        link = waiting.pop()
        kind = re.sub(r"\d+|=[^&]*", "", link)
        if link.startswith("/") and kind not in kinds and not re.search(r"/reports|\.csv", kind):
            kinds.add(kind)
            waiting += visitor.get(link).links
    return kinds


def test_a_workspace_of_the_first_release_opens(tmp_path):
    with zipfile.ZipFile(ROOT / "tests/fixtures/format-1.zip") as stored:
        stored.extractall(tmp_path)
    with visiting(Bench(next(tmp_path.rglob("params.yaml")).parent)) as visitor:
        kinds = visit_each_kind_of_page(visitor)
    assert {"/versions/v/outages/", "/versions/v/years/?group", "/compare?old&new"} <= kinds

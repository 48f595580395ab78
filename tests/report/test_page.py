"""The example's report, with hostile names in it, in a real browser and a spreadsheet reader."""

import datetime as dt
import shutil

import httpx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from workbench import Bench, synthetic_outages

from outagebook.report import numbers
from outagebook.web.report_server import report_server
from outagebook.workspace.folders import Workspace

pytestmark = pytest.mark.xdist_group("page")
HOSTILE = ["<script>alert(1)</script>", "=1+1", "<img src=x onerror=alert(1)> $x_{$ <!--changes-->"]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    bench = Bench.create(tmp_path_factory.mktemp("page") / "example", "--example")
    bench.run()
    path = bench.root / "data/incoming/synthetic-outages.csv"
    text = path.read_text()
    for cause, name in zip(["Lightning", "Outsiders", "Tree fall"], HOSTILE, strict=True):
        text = text.replace(cause, name)
    path.write_text(text)
    bench.run()
    return bench


@pytest.fixture(scope="module")
def browser():
    program = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not program:
        pytest.skip("no Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-quic"])


@pytest.mark.parametrize("width", [1280, 400])
def test_the_page_in_a_browser(example, browser, width):
    page, complaints, requests = browser.new_page(viewport={"width": width, "height": 800}), [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda found: complaints.append(found))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address := (example.folder() / "report.html").as_uri())
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
    charts = page.evaluate("[...document.images].map(i => [i.naturalWidth, i.alt.length])")
    assert len(charts) >= 10 and all(size and alt for size, alt in charts)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("script").count() == 0
    causes = page.inner_text("#causes")
    assert all(name in causes for name in HOSTILE)
    assert "Synthetic data" in page.inner_text("header")
    targets = page.evaluate("[...document.links].map(a => document.querySelector(a.hash) !== null)")
    assert targets and all(targets)
    if width == 1280:
        assert (
            page.evaluate("document.querySelector('.answers').getBoundingClientRect().bottom") < 800
        )


def test_the_workbook_has_real_values_and_no_formula(example):
    book = openpyxl.load_workbook(example.folder() / "report.xlsx")
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert "=1+1" in {cell.value for cell in cells}
    annual = book["Annual"]
    assert (annual["F1"].value, annual.freeze_panes) == ("rate, per 100 km-year", "B2")
    assert annual["F2"].value == pytest.approx(example.table("annual")["rate"][0])
    assert annual.auto_filter.ref.startswith("A1:")
    header, first, *_ = book["Failures"].values
    assert isinstance(first[header.index("start, UTC")], dt.datetime)


def test_the_sheet_of_rows_to_mend_is_a_corrections_file(example, tmp_path):
    bench = example.copy(tmp_path / "copy")
    rows = pd.read_excel(
        bench.folder() / "report.xlsx", "Rows to mend", dtype=str, engine="calamine"
    )
    assert len(rows) == 3  # as tools/make_example.py spoils them
    mended = rows.assign(value="2014-02-28 11:20", reason="log book", author="A. Tester")
    mended[rows["problem"].str.contains("02-30")].to_csv(
        bench.root / "data/corrections.csv", index=False
    )
    bench.run()
    assert len(bench.table("rows_to_mend")) == 2


def test_csv_files_hold_no_formula(example):
    for path in (example.folder() / "tables").glob("*.csv"):
        cells = pd.read_csv(path, dtype=str).stack().dropna()
        assert not any(cell.startswith(("=", "@")) for cell in cells), path.name
    assert "'=1+1" in set(example.table("causes")["cause"])


def test_the_server_gives_published_files_and_nothing_else(example):
    with report_server(Workspace(example.root), "127.0.0.1", [0], None) as port:
        client = httpx.Client(base_url=f"http://127.0.0.1:{port}")
        assert 'href="v0001/report.html"' in client.get("/").text
        assert client.get("/latest", follow_redirects=True).text == example.page("v0002")
        assert client.get("/v0001/tables/annual.csv").text.startswith("group,year")
        for path in [
            "/params.yaml",
            "/../params.yaml",
            "/v0001/../../params.yaml",
            "/v0001/%2e%2e/%2e%2e/params.yaml",
            "/v0001/..%5c..%5cparams.yaml",
            f"/v0001/{example.root}/params.yaml",
            "/v0001/tables",
            "/v0001/%00",
        ]:
            answer = client.get("/", extensions={"target": path.encode()})
            assert answer.status_code == 404, path
        assert client.get("/", headers={"Host": "elsewhere.example"}).status_code == 403


def test_two_hundred_groups_stay_readable(bench):
    outages = synthetic_outages(per_year=100)
    bench.put("a.csv", outages.assign(region=[f"R{n}" for n in np.arange(len(outages)) % 200]))
    bench.configure(group_by="region", factors=[])
    bench.run()
    page = bench.page()
    assert len(page) < 1_500_000 and page.count("<img") < 12
    assert "The 6 groups with the most failures" in page and "region R199" in page


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.36161, "0.362"),
        (9.996, "10.0"),
        (29273.7, "29,274"),
        (1447, "1,447"),
        (7.833e-8, "7.83e-8"),
        (float("nan"), "–"),
    ],
)
def test_numbers_are_rounded_to_three_figures(value, text):
    assert numbers.number(value) == text

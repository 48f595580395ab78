"""Withdrawn, deleted and approved versions on the pages. The expected figures are planted."""

import shutil

import pandas as pd
import pytest
from visiting import visiting
from workbench import Bench

from outagebook import open_workspace
from outagebook.store.files import remove_tree
from outagebook.versions.approved import moved_approved
from outagebook.versions.published import PublishedVersion

pytestmark = pytest.mark.xdist_group("version-history")
ROWS = [f"E{m},2023-{m:02}-14 08:00,2023-{m:02}-14 09:00,Ice,100\n" for m in range(1, 13)]
FIRST = "id,start,end,cause,customers\n" + "".join(ROWS)
SECOND = FIRST + "E13,2023-03-20 08:00,2023-03-20 10:00,Ice,100\n"


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """v0002 adds a failure of 2 h: SAIDI rises from 72 to 84 min. v0001 is approved after it."""
    bench = Bench.create(tmp_path_factory.mktemp("history") / "grid")
    bench.configure({"planned": "none"}, customers_served=1000)
    for content in (FIRST, SECOND):
        bench.put("outages.csv", content)
        bench.run("--note", "With the export that the control room sent again after its audit")
    bench.do("approve", "1", "--by", "A. Tester")
    return bench


@pytest.fixture
def copy(grid, tmp_path):
    return grid.copy(tmp_path / "copy")


def test_a_changed_approved_figure_leads_each_page_in_plain_words(grid):
    heading = "of v0001, which A. Tester approved."
    rows = "Failures 2023 12 13 SAIDI in minutes 2023 72 84 SAIFI 2023 1.200 1.300"
    with visiting(grid) as visitor:
        for address in [
            *("/versions/v0001", "/versions/v0002"),
            "/compare?old=2&new=1",
        ]:
            shown = visitor.get(address)
            assert heading in shown.text and rows in shown.text, address
            assert "saidi_min" not in shown.text
        assert shown.text.index(heading) < shown.text.index("Since v0002")
    printed = " ".join(grid.do("diff", "1", "2").out.split())
    assert heading in printed and printed.index(rows) < printed.index("Records")


@pytest.mark.parametrize(
    ("factors", "expected"),
    [
        ({"filed": 0.5}, [("filed", 72, 36)]),
        ({"filed": 0.5, "standard": 1}, [("filed", 72, 36)]),
        ({"renamed": 1}, []),
        ({"standard": 1, "filed": 0.5}, []),
    ],
    ids=["replaced", "put first", "renamed", "added"],
)
def test_the_approved_headline_is_compared_with_the_new_one(grid, tmp_path, factors, expected):
    """A draft is v0001 with other rules, each with a multiple of its SAIDI."""
    draft = shutil.copytree(grid.folder("v0001"), tmp_path / "v0003", copy_function=shutil.copyfile)
    table = grid.table("indices", "v0001")
    rules = [
        table.assign(rule=name, saidi_min=table["saidi_min"] * f) for name, f in factors.items()
    ]
    pd.concat(rules).to_csv(draft / "tables/indices.csv", index=False)
    new = PublishedVersion(draft, grid.manifest("v0001") | {"version": "v0003"})
    moved = moved_approved(open_workspace(grid.root), new)
    figures = [figure for version in moved for figure in version["figures"]]
    assert bool(figures) == bool(expected)
    years = [f for f in figures if f["key"]["span"] == "year"]
    assert [(f["key"]["rule"], f["old"], f["new"]) for f in years] == expected


def test_the_input_of_a_withdrawn_version_can_be_published_again(copy):
    with visiting(copy) as visitor:
        form = visitor.get("/versions/v0001").form("/versions/v0001/withdraw")
        visitor.send(form, reason="March looked short")
        copy.put("outages.csv", FIRST)
        copy.run()
        assert "Its result is that of v0001. Withdrawn" in visitor.get("/versions/v0003").text
    assert copy.annual(version="v0003").loc[2023, "failures"] == 12


@pytest.mark.parametrize("deleted", [["v0001"], ["v0002", "LATEST"]], ids=["older", "latest"])
def test_nothing_is_published_while_a_version_is_deleted(copy, deleted):
    name, reports = deleted[0], copy.root / "reports"
    remove_tree(reports / name)
    if deleted[1:]:
        (reports / "LATEST").unlink()
    assert name in copy.do("stage", "publish", expect=1).err
    missing = copy.do("versions", "--verify", expect=1).err
    assert name in missing and "outagebook withdraw" in missing
    with visiting(copy) as visitor:
        assert "outagebook" not in visitor.get(f"/versions/{name}", 422).text.partition(name)[2]
        form = visitor.get("/versions").form(f"/versions/{name}/withdraw")
        assert "is missing" not in visitor.send(form, reason="Deleted by mistake").text
    copy.do("stage", "publish")
    assert "damaged or deleted" in copy.do("versions", "--verify").out
    assert copy.versions == (["v0002"] if name == "v0001" else ["v0001", "v0003"])


def test_the_list_of_versions_is_readable_at_400_px(grid, browser):
    with visiting(grid) as visitor:
        page = browser.new_page(viewport={"width": 400, "height": 800})
        page.goto(visitor.address)
        page.get_by_role("link", name="Versions").click()
        boxes = [cell.bounding_box() for cell in page.locator("tbody td").all()]
        assert len(boxes) == 10 and page.evaluate("document.body.scrollWidth") <= 400
        assert all(box["x"] + box["width"] <= 400 and box["height"] < 200 for box in boxes)
        page.close()

"""Every figure that is a link opens rows that add up to it, or the formula that joins them.

The synthetic archive has all that keeps a figure from being a plain sum. The figures are held
against the pages that they open, and the downtime of 2024 also against a sum done by hand.
"""

import html
import io
import re
from collections import Counter
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest
from visiting import visiting
from workbench import Bench

pytestmark = pytest.mark.xdist_group("figure-links")
OUTAGES = """\
id,asset,start,end,cause,customers,kind
A,L1,2023-11-02 10:00,2023-11-02 12:00,Ice,100,F
A,L3,2023-11-02 11:00,2023-11-02 15:00,Ice,40,F
B,L1,2023-11-20 08:00,2023-11-20 09:30,,30,F
C,L3,2023-12-05 08:00,2023-12-05 08:00:20,Squirrel,500,F
D,L4,2023-12-10 08:00,2023-12-10 14:00,Repairs,70,S
E,L2,2023-12-31 20:00,2024-01-01 06:00,Wind & <b>hail</b>,900,F
F,L2,2024-01-01 04:00,2024-01-01 09:00,(not stated),20,F
G,,2024-01-09 10:00,2024-01-09 11:00,,15,F
H,,2024-01-09 10:30,2024-01-09 11:30,=Ice,25,F
I,L3,2024-01-12 10:00,2024-01-12 10:03,Birds,60,F
J,L4,2024-01-15 18:00,2024-01-15 20:00,Dispatch,300,X
K,L4,2024-01-31 16:00,still out,Ice,5,F
N,L1,2023-11-25 16:00,still out,Never closed,5,F
O,L1,2023-11-26 16:00,,Ice,5,F
L,L1,2024-01-20 10:00,2024-01-20 13:00,Relay test,80,F
M,L1,2023-10-31 22:00,2023-11-01 03:00,Ice,10,F
"""
# E from midnight, the 3 h of F after E, G, H, I, and K for 8 h to the period's end.
DOWNTIME_2024_H = 6 + 3 + 1 + 1 + 3 / 60 + 8
SERVED = "voltage_kv,customers\n500,3000\n220,1000\n"
RULES = [{"name": "filed", "major_events": {"days": ["2023-12-31"]}, "without": {"cause": "Birds"}}]
CELL = r"(?s)<t[dh]\b[^>]*>(.*?)</t[dh]>"
FIGURE_LINK = re.compile(r'<a href="([^"]+)"([^>]*)>\s*(?:<b>)?(\d[\d,.]*(?:e-?\d+)?)(?:</b>|</a>)')


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    bench = Bench.create(tmp_path_factory.mktemp("links") / "grid")
    bench.put("served.csv", SERVED)
    bench.fill(
        OUTAGES,
        {"incidents": {"by": "id"}, "kinds": {"kind": {"S": "planned", "X": "load_shedding"}}},
        period={"first": "2023-11-01", "last": "2024-01-31"},
        customers_served={"path": "data/incoming/served.csv", "columns": {"group": "voltage_kv"}},
        indices={"by": "voltage_kv", "rules": RULES},
    )
    bench.correct("grid,L,drop,,a test of the relay,A. Tester")
    bench.run()
    with visiting(bench) as bench.visitor:
        yield bench


def column_text(shown, header):
    """The cells of a column of the page's last table, without its total."""
    table = re.sub(r"(?s)<tfoot>.*?</tfoot>", "", shown.html.rpartition("<table")[2])
    headers, *rows = (
        [html.unescape(re.sub("<[^>]*>", "", cell)) for cell in re.findall(CELL, row)]
        for row in re.findall(r"(?s)<tr>.*?</tr>", table)
    )
    return [row[headers.index(header)] for row in rows] if header in headers else []


def total(shown, header):
    return sum(float(cell.replace(",", "")) for cell in column_text(shown, header))


def joined_figure(shown, link, label):
    """What the rows or the formula of a page come to, and the kind of figure that is."""
    page, query = urlsplit(link).path.split("/")[3], parse_qs(urlsplit(link).query)
    if page == "outages":
        return len(re.findall(r'href="[^"]*/outages/\d+"', shown.html)), query["kind"][0]
    if page == "set-aside":
        return len([link for link in shown.links if "/row?" in link]), page
    if page == "downtime":
        return total(shown, "Adds to downtime, h"), page
    if page == "years":
        failures, exposure = re.search(r"exposure = (\d+) / ([\d.]+) ", shown.text).groups()
        assert int(failures) == len(re.findall(r'href="[^"]*/outages/\d+"', shown.html))
        return int(failures) / float(exposure), "rate"
    name = re.search(r": ([A-Z]+)", label)[1]
    saidi_min, saifi = (total(shown, f"Adds to {key}") for key in ("SAIDI, min", "SAIFI"))
    minutes = float(re.search(r"ASAI = 1 - SAIDI / ([\d,]+) min", shown.text)[1].replace(",", ""))
    assert name != "CAIDI" or "CAIDI = SAIDI / SAIFI" in shown.text
    figures = {"SAIDI": saidi_min, "SAIFI": saifi, "CAIDI": saifi and saidi_min / saifi}
    figures |= {"ASAI": 1 - saidi_min / minutes, "MAIFI": total(shown, "Adds to MAIFI")}
    return figures[name], f"{name} {query.get('rows', [''])[0]}".strip()


def test_every_figure_link_opens_rows_that_add_up_to_it(grid):
    base, groups = "/versions/v0001", ["all", "voltage_kv=220"]
    waiting = ["/versions", f"{base}/assets", *(f"{base}/asset?asset=L{n}" for n in (1, 3))]
    waiting += [f"{base}{page}?group={group}" for group in groups for page in ("", "/indices")]
    waiting += [f"{base}/indices?span=month&group={groups[1]}"]
    pages, checked, followed = {}, Counter(), Counter()
    for address in waiting:
        shown = pages.get(address) or grid.visitor.get(address)
        for link, label, text in FIGURE_LINK.findall(shown.html):
            if (link := html.unescape(link)) not in pages:
                # Of links that differ only in their year, month, asset or cause, a few are enough.
                form = re.sub(r"(year=|years/|month=|asset=|cause=)[^&?]*", r"\1", link)
                followed[form] += text != "0"
                if text == "0" or followed[form] > (1 if "voltage" in link else 2):
                    continue
                pages[link] = grid.visitor.get(link)
                waiting += [link] if "/years/" in link else []
            figure, kind = joined_figure(pages[link], link, label)
            digits, _, power = text.replace(",", "").partition("e")
            half_unit = 0.51 * 10 ** (int(power or 0) - len(digits.partition(".")[2]))
            assert figure == pytest.approx(float(text.replace(",", "")), abs=half_unit), link
            checked[kind] += figure > 0
    assert set(+checked) == {
        *("failures", "planned", "momentary", "load_shedding", "outside", "set-aside"),
        *("downtime", "rate", "SAIDI", "SAIFI", "CAIDI", "ASAI", "MAIFI momentary"),
        *("SAIDI without_major", "SAIFI without_major"),
    }


def test_the_downtime_shows_its_formula_and_downloads_whole(grid):
    shown = grid.visitor.get("/versions/v0001/downtime?year=2024")
    assert f"= {DOWNTIME_2024_H + 2:g} − 2 = {DOWNTIME_2024_H:g} h" in shown.text
    rows = pd.read_csv(io.BytesIO(grid.visitor.client.get(shown.link(".csv")).content))
    assert rows["downtime_h"].sum() == pytest.approx(DOWNTIME_2024_H)
    grid.visitor.get("/versions/v0001/downtime?year=1999", 422)


def test_the_cause_not_stated_opens_the_failures_without_a_cause(grid):
    shown = grid.visitor.get(grid.visitor.get("/versions/v0001").link("not+stated"))
    assert column_text(shown, "Outage") == ["B", "F", "G"]


def test_the_rows_that_an_index_leaves_out_have_their_asset_and_cause(grid):
    address = "/versions/v0001/index?year=2024&rows=left_out"
    shown = grid.visitor.get(address)
    found = zip(*(column_text(shown, name) for name in ("Outage", "Asset", "Cause")), strict=True)
    assert {("I", "L3", "Birds"), ("L", "L1", "Relay test")} <= set(found)
    assert column_text(grid.visitor.get(f"{address}&text=birds"), "Outage") == ["I"]

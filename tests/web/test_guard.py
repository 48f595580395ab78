"""Who and what the pages refuse. Every request goes to a server that the test starts."""

import http.client
from urllib.parse import urlsplit

import httpx
import psutil
import pytest
from visiting import visiting
from workbench import Bench, outagebook, synthetic_outages

from outagebook.web.guard import UPLOAD_BYTES

CSV = synthetic_outages([2020]).to_csv(index=False)


@pytest.fixture
def visitor(bench):
    with visiting(bench) as visitor:
        yield visitor


@pytest.fixture(scope="module")
def untouched(tmp_path_factory):
    """An empty workspace and a visitor of its pages, shared by the tests that change nothing."""
    bench = Bench.create(tmp_path_factory.mktemp("guard") / "my grid")
    with visiting(bench) as visitor:
        yield bench, visitor


def files_in(folder):
    found = (path for path in folder.rglob("*") if ".outagebook" not in path.parts)
    return {path.relative_to(folder).as_posix() for path in found if path.is_file()}


def test_it_listens_on_loopback_only(untouched):
    _, visitor = untouched
    port = urlsplit(visitor.address).port
    listening = [c for c in psutil.Process().net_connections() if c.status == "LISTEN"]
    assert [c.laddr.ip for c in listening if c.laddr.port == port] == ["127.0.0.1"]


@pytest.mark.parametrize("query", ["", "?key=", "?key=wrong", "?key=ключ"])
def test_nothing_is_shown_or_done_without_the_key(untouched, query):
    bench, visitor = untouched
    before = files_in(bench.root)
    with httpx.Client(base_url=visitor.client.base_url, trust_env=False) as stranger:
        for path in ("/", "/settings", "/static/style.css", "/reports/v0001/report.html"):
            assert stranger.get(path + query).status_code == 403
        refused = stranger.post(f"/files{query}", files={"files": ("a.csv", CSV)})
    assert (refused.status_code, "needs its key" in refused.text) == (403, True)
    assert files_in(bench.root) == before


def test_each_start_has_its_own_key(untouched):
    bench, visitor = untouched
    with visiting(bench) as other:
        old_key = urlsplit(visitor.address).query
        address = f"{other.client.base_url}/?{old_key}"
        assert httpx.get(address, trust_env=False).status_code == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "other.invalid"},
        {"Host": "127.0.0.1.other.invalid"},
    ],
    ids=str,
)
def test_another_origin_or_host_is_refused_even_with_the_key(untouched, headers):
    bench, visitor = untouched
    cookies = "; ".join(f"{name}={value}" for name, value in visitor.client.cookies.items())
    headers, before = headers | {"Cookie": cookies}, files_in(bench.root)
    refused = visitor.client.post("/files", files={"files": ("a.csv", CSV)}, headers=headers)
    assert (refused.status_code, "another site" in refused.text) == (403, True)
    assert visitor.client.get("/settings", headers=headers).status_code == 403
    assert files_in(bench.root) == before


@pytest.mark.parametrize(
    ("length", "status"),
    [({"Content-Length": UPLOAD_BYTES + 1}, 413), ({"Transfer-Encoding": "chunked"}, 411)],
)
def test_an_oversized_upload_is_refused_before_it_is_sent(untouched, length, status):
    _, visitor = untouched
    address = urlsplit(visitor.address)
    connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
    connection.putrequest("POST", f"/files?{address.query}")
    for name, value in {"Content-Type": "multipart/form-data; boundary=x", **length}.items():
        connection.putheader(name, value)
    connection.endheaders()
    assert connection.getresponse().status == status
    connection.close()


@pytest.mark.parametrize(
    ("name", "kept_as"),
    [
        ("../../params.yaml.csv", "params.yaml.csv"),
        ("..\\..\\up.csv", "up.csv"),
        ("/absolute/log.csv", "log.csv"),
        ("<img src=x onerror=alert(1)>.csv", "_img src=x onerror=alert(1)_.csv"),
        ("NUL.csv", "_NUL.csv"),
        ("log\u202evsc.csv", "logvsc.csv"),
        ("[a] & 'b' ${HOME}.csv", "[a] & 'b' __HOME_.csv"),
        ("Отключения.csv", "Отключения.csv"),
    ],
)
def test_a_hostile_name_lands_in_incoming(bench, visitor, tmp_path, name, kept_as):
    before = files_in(tmp_path)
    shown = visitor.drop({name: CSV})
    added = {f"my grid/data/incoming/{kept_as}", "my grid/data/choices.json"}
    assert files_in(tmp_path) - before - {"my grid/data/arrivals.json"} == added
    assert kept_as in shown.text and "rows of outages" in shown.text and "<img" not in shown.html


@pytest.mark.parametrize("name", ["..", "../", ".hidden.csv", "run.exe", "x" * 300 + ".csv"])
def test_a_file_with_an_unusable_name_is_kept_out(untouched, name):
    bench, visitor = untouched
    before = files_in(bench.root.parent)
    visitor.drop({name: CSV}, expect=422)
    assert files_in(bench.root.parent) == before


def test_no_file_is_overwritten_without_asking(bench, visitor):
    incoming, other = bench.root / "data/incoming", CSV.replace("Ice", "Snow")
    visitor.drop({"log.csv": CSV})
    assert "named log.csv already" in visitor.drop({"LOG.csv": other}, expect=409).text
    visitor.drop({"log.csv": other}, on_clash="keep")
    assert {p.name: p.read_text() for p in incoming.iterdir()} == {
        "log.csv": CSV,
        "log_2.csv": other,
    }


def test_only_published_files_are_served(untouched):
    _, visitor = untouched
    for path in ("/reports/%2e%2e/params.yaml", "/static/%2e%2e/app.py", "/docs"):
        visitor.get(path, expect=404)


def test_a_folder_with_other_things_in_it_is_left_alone(tmp_path):
    (tmp_path / "letter.docx").touch()
    assert "is not a workspace" in outagebook("open", tmp_path, "--no-browser", expect=2).err
    assert files_in(tmp_path) == {"letter.docx"}

"""Sources of every kind, from servers that the tests start. What was served must arrive."""

import sqlite3
import time
from contextlib import closing

import pytest
from servers import http_server, sftp_server
from workbench import free_port, synthetic_outages

from outagebook.errors import InputError, SourceError
from outagebook.sources import fetch as fetching
from outagebook.sources.options import FetchOptions

OUTAGES = synthetic_outages([2010, 2011])
CSV = OUTAGES.to_csv(index=False).encode()
SECRET = "s3cr/et@pass"


@pytest.fixture(autouse=True)
def _no_long_waits(monkeypatch):
    monkeypatch.setattr(fetching, "FIRST_WAIT_S", 0.01)
    monkeypatch.setenv("GRID_SECRET", SECRET)


def fetched(folder, **options):
    (folder / ".scratch").mkdir(exist_ok=True)
    found = fetching.fetch(FetchOptions(**options), folder, folder / ".scratch")
    return {name: path.read_bytes() for name, path in found.files.items()}


def test_files_globs_and_folders(tmp_path):
    for name in ("in/a.csv", "in/B.CSV", "in/old/c.xlsx", "in/~$c.xlsx", "in/guide.pdf"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(CSV)
    assert list(fetched(tmp_path, path="in\\a.csv")) == ["a.csv"]
    assert list(fetched(tmp_path, path="in/*.csv")) == ["B.CSV", "a.csv"]
    assert list(fetched(tmp_path, path="in/**.xlsx")) == ["old/c.xlsx"]
    assert list(fetched(tmp_path, path="in", exclude=["B.*"])) == ["a.csv", "old/c.xlsx"]
    with pytest.raises(InputError, match=r"no file to read at 'in/a\.cvs'\. Did you mean 'a\.csv'"):
        fetched(tmp_path, path="in/a.cvs")


def test_a_run_from_a_server_that_fails_twice_then_answers_then_stays_down(bench):
    answers, seen = [(503, b""), (200, CSV[:100], len(CSV)), (200, CSV)], []

    def answer(request):
        seen.append((request.path, request.headers["Authorization"], request.headers["X-Key"]))
        return answers.pop(0) if answers else (200, CSV[:200], len(CSV))

    with http_server(answer) as address:
        url = f"http://me:${{GRID_SECRET}}@{address}/outages.csv?token=${{GRID_SECRET}}"
        bench.configure({"path": url, "headers": {"X-Key": "${GRID_SECRET}"}})
        said = bench.run()
        assert len(bench.table("events")) == len(OUTAGES)
        # Basic authentication of "me:" and the secret, by Python's base64.
        assert (
            seen
            == [("/outages.csv?token=s3cr%2Fet%40pass", "Basic bWU6czNjci9ldEBwYXNz", SECRET)] * 3
        )
        cut_off = bench.run(expect=2)
    down = bench.run(expect=2)
    assert (
        "after 4 tries" in cut_off.err and "Could not fetch http://me:${GRID_SECRET}@" in down.err
    )
    assert (bench.root / "data/raw/archive/grid/outages.csv").read_bytes() == CSV
    assert "Verified 1 version" in bench.do("versions", "--verify").out
    written = [path.read_bytes() for path in bench.root.rglob("*") if path.is_file()]
    printed = [(done.out + done.err).encode() for done in (said, cut_off, down)]
    assert not any(b"s3cr" in content for content in written + printed)


def test_a_silent_server_times_out_and_a_missing_file_is_not_retried(tmp_path):
    def answer(request):
        time.sleep(request.path == "/slow.csv")
        return 404, b""

    with http_server(answer) as address:
        with pytest.raises(SourceError, match="Timeout"):
            fetched(tmp_path, path=f"http://{address}/slow.csv", timeout_s=0.1, retries=0)
        with pytest.raises(InputError, match=r"a\.csv: the server answered 404"):
            fetched(tmp_path, path=f"http://{address}/a.csv")


@pytest.mark.parametrize(
    "source",
    [
        {"path": "https://me:hunter2@127.0.0.1/a.csv"},
        {"path": "https://hunter2@127.0.0.1/a.csv"},
        {"path": "postgresql://me:hunter2/x@127.0.0.1/oms", "query": "SELECT 1"},
        {"path": "mssql://127.0.0.1/?odbc_connect=UID%3Dme%3BPWD%3Dhunter2", "query": "SELECT 1"},
        {"path": "https://127.0.0.1/a.csv?api_key=hunter2"},
        {"path": "http://127.0.0.1/a.csv", "headers": {"Authorization": "Bearer hunter2"}},
    ],
)
def test_a_secret_written_in_the_settings_is_refused_and_not_repeated(bench, source):
    bench.configure(source)
    message = bench.run(expect=2).err
    assert "environment variable" in message and "hunter2" not in message


def test_an_unset_variable_is_named(tmp_path):
    with pytest.raises(InputError, match="NO_SUCH_SECRET is not set"):
        fetched(tmp_path, path="http://me:${NO_SUCH_SECRET}@127.0.0.1:9/a.csv")


def test_s3(tmp_path, monkeypatch):
    import s3fs
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", port := free_port(), verbose=False)
    variables = {"ENDPOINT_URL": f"http://127.0.0.1:{port}", "EC2_METADATA_DISABLED": "true"}
    variables |= {
        "ACCESS_KEY_ID": "test",
        "SECRET_ACCESS_KEY": "test",
        "DEFAULT_REGION": "us-east-1",
    }
    for name, value in variables.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    server.start()
    try:
        bucket = s3fs.S3FileSystem(skip_instance_cache=True)
        bucket.call_s3("create_bucket", Bucket="grid")
        bucket.pipe(
            {"grid/out/2010.csv": CSV, "grid/out/2011.CSV": CSV[:50], "grid/out/a.pdf": b"x"}
        )
        both = {"2010.csv": CSV, "2011.CSV": CSV[:50]}
        assert (
            fetched(tmp_path, path="s3://grid/out/*.csv")
            == fetched(tmp_path, path="s3://grid/out")
            == both
        )
        with pytest.raises(InputError, match="no file to read"):
            fetched(tmp_path, path="s3://grid/none.csv")
    finally:
        server.stop()


def test_sftp_only_to_a_known_host(tmp_path, monkeypatch):
    (tmp_path / "served" / "out").mkdir(parents=True)
    (tmp_path / "served" / "out" / "a.csv").write_bytes(CSV)
    (hosts := tmp_path / "known_hosts").write_text("")
    monkeypatch.setenv("OUTAGEBOOK_KNOWN_HOSTS", str(hosts))
    with sftp_server(tmp_path / "served", SECRET) as (port, host_line):
        url = f"sftp://me:${{GRID_SECRET}}@127.0.0.1:{port}/out/*.csv"
        with pytest.raises(InputError, match="not in known_hosts"):
            fetched(tmp_path, path=url)
        hosts.write_text(host_line)
        assert fetched(tmp_path, path=url) == {"a.csv": CSV}
        monkeypatch.setenv("GRID_SECRET", "wrong")
        with pytest.raises(InputError, match="refused the user name"):
            fetched(tmp_path, path=url)


def test_a_sql_query(bench):
    with closing(sqlite3.connect(bench.root / "oms.db")) as database:
        OUTAGES.to_sql("outages", database, index=False)
    query = "SELECT * FROM outages WHERE start > '2011-01-01 00:00' AND cause LIKE '%' ORDER BY id"
    bench.configure({"path": "sqlite:///oms.db", "query": query})
    bench.run()
    assert sorted(bench.table("events")["id"]) == sorted(
        OUTAGES["id"][OUTAGES["start"].dt.year == 2011]
    )
    for path, query, message in [
        ("oms.db", "DELETE FROM outages", "readonly"),
        ("oms.db", "SELECT * FROM outage", "no such table"),
        ("none.db", "SELECT 1", "no such database"),
    ]:
        with pytest.raises(InputError, match=message):
            fetched(bench.root, path=f"sqlite:///{path}", query=query)

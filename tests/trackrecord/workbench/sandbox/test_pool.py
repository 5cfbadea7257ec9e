import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

import trackrecord
from tests.trackrecord.workbench.visiting import Visitor
from tests.warehouses import format_1
from trackrecord.sql.connections import connect
from trackrecord.workbench import serving
from trackrecord.workbench.access import Access
from trackrecord.workbench.sandbox import pool
from trackrecord.workbench.sandbox.limits import Limits

ENDLESS = "SELECT sum(hash(range)) FROM range(1_000_000_000_000_000)"
# One call of one function, while the query is planned: DuckDB's interrupt does not reach it.
FOLDED = "SELECT levenshtein(repeat('ab', 1_000_000), repeat('ba', 1_000_000))"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the workers are found in /proc")


@contextmanager
def limited(warehouse, **limits):
    with serving.serving(warehouse, Access(), 0, Limits(**limits)) as running:
        yield Visitor(running.url)


def workers(warehouse):
    """The folders in /proc of those that serve this warehouse."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            found += [process] * (f"sandbox.worker\0{warehouse}\0".encode() in (process / "cmdline").read_bytes())
    return found


def runs_a_long_query(process):
    with suppress(OSError):
        return os.getpriority(os.PRIO_PROCESS, int(process.name)) == 8


def until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


@pytest.fixture
def warehouse(demo, tmp_path):
    """The demo's, under a name that no other server uses."""
    (tmp_path / "warehouse").symlink_to(demo[0] / "warehouse")
    return tmp_path / "warehouse"


def error(reply):
    assert reply.status == 400
    return reply.json["error"]


def test_a_result_over_the_row_limit_never_passes_as_complete(warehouse):
    with limited(warehouse, rows=150) as visitor:
        assert len(visitor.sql("FROM range(150)").json) == 150
        assert "row limit of 150" in error(visitor.sql("FROM range(151)"))
        for format in ("csv", "parquet"):
            reply = visitor.ask(f"/sql?q=FROM+range(151)&format={format}")
            assert (reply.status, "row limit of 150" in reply.text) == (400, True)
        last = visitor.get("/sql", q="FROM range(1_000_000_000_000)", page=2)
        assert "Rows 101 to 150 of more than 150" in last.text
        assert not last.page.xpath("//a[@rel='next']")
        assert visitor.ask("/sql?q=FROM+range(500)&page=3").status == 400


def test_the_limits_on_time_and_memory_hold_where_those_of_duckdb_do_not(warehouse):
    with limited(warehouse, seconds=1, memory_mb=100) as visitor:
        assert "time limit of 1 s" in error(visitor.sql(FOLDED))
        assert "memory limit of 100 MB" in error(visitor.sql("SELECT length(repeat('x', 900_000_000))"))
    assert not workers(warehouse)


@pytest.mark.long
def test_spilling_and_the_size_of_a_result_have_limits(warehouse):
    with limited(warehouse, seconds=300, memory_mb=100) as visitor:
        assert "memory limit" in error(visitor.sql("SELECT hash(range) FROM range(1_000_000_000) ORDER BY 1"))
        assert "size limit" in error(visitor.sql("SELECT repeat('x', 5000) FROM range(60_000)"))
        assert "cannot be written" in error(visitor.sql("SELECT INTERVAL 300000000 MONTH"))
        assert visitor.get("/sql", q="FROM findings", format="parquet").body.endswith(b"PAR1")


def test_long_queries_stall_neither_short_ones_nor_pages(warehouse, monkeypatch):
    assert pool.MOST_QUERIES + 4 < serving.THREADS
    monkeypatch.setattr(pool, "MOST_QUERIES", 4)
    monkeypatch.setattr(pool, "SHORT_S", 1)
    with ThreadPoolExecutor(5) as readers:
        with limited(warehouse, seconds=100, long_queries=1) as visitor:
            long = [readers.submit(visitor.sql, FOLDED) for _ in range(3)]  # as many as there are workers
            until(lambda: any(map(runs_a_long_query, workers(warehouse))))
            assert visitor.sql("SELECT 1 AS one").json == [{"one": 1}]
            assert not any(each.done() for each in long)

            long += [readers.submit(visitor.sql, FOLDED) for _ in range(2)]
            (refused,), _ = wait(long, return_when=FIRST_COMPLETED)
            assert refused.result().status == 429
            assert "trips" in visitor.get("/queries").text
        assert not workers(warehouse)


def test_twenty_readers_at_once_each_get_their_own_answer(warehouse):
    with limited(warehouse, long_queries=1) as visitor, ThreadPoolExecutor(20) as readers:
        replies = list(readers.map(visitor.sql, [f"SELECT {n} AS n FROM problems LIMIT 1" for n in range(20)]))
    assert [reply.json for reply in replies] == [[{"n": n}] for n in range(20)]


def test_a_new_run_is_seen_and_the_earlier_is_let_go(demo, tmp_path):
    warehouse = shutil.copytree(demo[0] / "warehouse", tmp_path / "warehouse")
    with limited(warehouse) as visitor:
        assert visitor.sql("SELECT count(*) > 0 AS stored FROM runs").json == [{"stored": True}]
        earlier = workers(warehouse)
        later = shutil.copy(warehouse / "trackrecord.duckdb", tmp_path)
        with connect(later) as connection:
            connection.execute("DELETE FROM runs")
        Path(later).replace(warehouse / "trackrecord.duckdb")
        assert visitor.sql("SELECT count(*) > 0 AS stored FROM runs").json == [{"stored": False}]
        assert earlier
        until(lambda: not any(each.exists() for each in earlier))


@pytest.mark.long
def test_format_1_is_read_and_an_idle_worker_lets_it_go_after_a_run(tmp_path):
    warehouse = format_1(tmp_path)
    with limited(warehouse) as visitor:
        assert visitor.sql("SELECT DISTINCT line FROM findings").json == [{"line": None}]
        assert "kilometre" in visitor.get("/sql", q="FROM problems").text
        assert "/groups/301/119" in visitor.get("/queries/brakes").links
        earlier = workers(warehouse)
        trackrecord.compact(warehouse)
        until(lambda: not any(each.exists() for each in earlier))
        assert visitor.sql("SELECT format_version FROM warehouse").json == [{"format_version": 2}]


@pytest.mark.long
def test_workers_get_no_secret_and_end_when_the_server_is_killed(warehouse):
    line = [
        sys.executable,
        "-m",
        "trackrecord",
        "serve",
        "--port=0",
        "--sql-seconds=900",
        "--sql-rows=3",
        "-w",
        warehouse,
    ]
    environment = os.environ | {"TRACKRECORD_PSEUDONYM_KEY": "made up for this test"}
    with (
        subprocess.Popen(line, stdout=subprocess.PIPE, text=True, env=environment) as server,
        ThreadPoolExecutor() as readers,
    ):
        try:
            visitor = Visitor(server.stdout.readline().split()[-1])
            assert "row limit of 3" in error(visitor.sql("FROM range(4)"))
            for query in (FOLDED, ENDLESS):
                readers.submit(visitor.sql, query)
            until(lambda: sum(map(runs_a_long_query, workers(warehouse))) == 2)
            assert not any(b"made up" in (each / "environ").read_bytes() for each in workers(warehouse))
            folders = [(each / "cwd").resolve() for each in workers(warehouse)]
        finally:
            server.kill()
    until(lambda: not workers(warehouse))
    assert not any(folder.exists() for folder in folders)

"""Times each page of the workbench on 1,000 trains, for one reader and for 20 at once.

python -m benchmarks.workbench [WAREHOUSE] [--rounds N] [--readers N] [--seconds N]
"""

import argparse
import http.client
import random
import statistics
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import trackrecord
from benchmarks import fleets
from trackrecord.pages import links
from trackrecord.pages.links import to

Pages = dict[str, Callable[[random.Random], str | None]]


def faulty_fleet(folder: Path) -> None:
    """Two nights with every fault and change, a design, and the RBCs' logs."""
    options = {"trains": 1000, "days": 2, "hours": 1.5, "lines": ["level2"], "faults": ["all"], "changes": ["all"]}
    fleet = trackrecord.simulate(folder / "fleet", disruptions=0.05, design=folder / "design", **options)
    for edition in fleet.designs:
        trackrecord.import_design(edition.path, folder / "warehouse", edition.valid_from)
    for day in sorted({file.stem[-10:] for file in fleet.files}):
        trackrecord.run([file for file in fleet.files if file.stem.endswith(day)], folder / "warehouse")


def pages(warehouse: Path) -> Pages:
    """Each draws its subject anew, so that no answer comes from an earlier request."""
    with trackrecord.open_warehouse(warehouse) as connection:

        def some(query: str) -> list[tuple]:
            return connection.sql(f"FROM ({query}) AS t ORDER BY hash(t) LIMIT 500").fetchall()

        print(f"{connection.sql('SELECT count(*) FROM records').fetchall()[0][0]:,} records")
        findings = some("SELECT fingerprint, record_id, nid_engine, event_time FROM findings WHERE record_id > 0")
        brakes = some("SELECT nid_engine, event_time FROM brake_interventions WHERE speed_kmh > 0")
        groups = some("SELECT DISTINCT nid_c, nid_bg FROM balise_passages")
        rbcs = some("SELECT DISTINCT nid_c, nid_rbc FROM radio_sessions WHERE nid_rbc IS NOT NULL")
        lines = some("SELECT DISTINCT line FROM design_groups")
        telegrams = some("SELECT DISTINCT hex(payload) FROM messages WHERE medium = 'balise'")
    by_mode = "SELECT mode, count(*) FROM records WHERE nid_engine = {} GROUP BY mode"
    return {
        "report": lambda _: to.page(),
        "report of a line": lambda draw: to.page(line=draw.choice(lines)[0], from_km=draw.random()),
        "problem": lambda draw: to.problem(draw.choice(findings)[0]),
        "occurrence": lambda draw: to.occurrence(*draw.choice(findings)[:2]),
        "record": lambda draw: to.record(*draw.choice(findings)[1:]),
        "record by its id alone": lambda draw: to.record(draw.choice(findings)[1]),
        "incident": lambda draw: to.incident(*draw.choice(brakes)),
        "trains": lambda _: to.page("trains"),
        "train": lambda draw: to.train(draw.choice(brakes)[0]),
        "group": lambda draw: to.group(*draw.choice(groups)),
        "RBC": lambda draw: to.rbc(*draw.choice(rbcs)),
        "lines": lambda _: to.page("line"),
        "line": lambda draw: to.line(draw.choice(lines)[0]),
        "search": lambda draw: to.page("search", q=f"km {draw.uniform(1, 15):.1f}"),
        "decode": lambda draw: to.page("decode", text=draw.choice(telegrams)[0]),
        "queries": lambda _: to.page("queries"),
        "a named query": lambda draw: to.query("passages", group="{}/{}".format(*draw.choice(groups))),
        "SQL": lambda draw: to.sql(by_mode.format(draw.choice(brakes)[0])),
    }


def timed(server: str, address: str) -> tuple[int, float]:
    started = time.perf_counter()
    with closing(http.client.HTTPConnection(server, timeout=600)) as connection:
        connection.request("GET", address)
        reply = connection.getresponse()
        reply.read()
    return reply.status, time.perf_counter() - started


def address_of(page: Callable[[random.Random], str | None], draw: random.Random) -> str:
    with links.rendering_for(links.Site("")):
        return page(draw) or ""


def one_reader(server: str, kinds: Pages, rounds: int) -> None:
    draw = random.Random(0)
    for name, page in kinds.items():
        statuses, seconds = zip(*(timed(server, address_of(page, draw)) for _ in range(rounds)), strict=True)
        assert set(statuses) <= {200, 302}, (name, statuses)
        print(f"{name:<24} median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s")


def many_readers(server: str, kinds: Pages, readers: int, seconds: float) -> None:
    """Each asks for the next page as soon as it has one."""
    until = time.monotonic() + seconds

    def read(seed: int) -> list[tuple[int, float]]:
        draw, answers = random.Random(seed), []
        while time.monotonic() < until:
            answers.append(timed(server, address_of(draw.choice(list(kinds.values())), draw)))
        return answers

    with ThreadPoolExecutor(readers) as pool:
        statuses, waits = zip(*(each for answers in pool.map(read, range(readers)) for each in answers), strict=True)
    print(f"{readers} readers: statuses {dict(Counter(statuses))}")
    print(f"median {statistics.median(waits):.2f} s, worst {max(waits):.2f} s")


def wait_until_idle(pid: int) -> None:
    """The server prepares a published state by itself."""
    started, used = time.monotonic(), None
    while used != (used := sum(map(int, Path(f"/proc/{pid}/stat").read_text().split()[13:15])) // 5):
        time.sleep(1)
    print(f"Prepared within {time.monotonic() - started:.0f} s of listening")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("warehouse", nargs="?", type=Path)
    for name, default in (("rounds", 9), ("readers", 20), ("seconds", 40)):
        parser.add_argument(f"--{name}", type=int, default=default)
    asked = parser.parse_args()
    warehouse = asked.warehouse or fleets.kept("workbench", faulty_fleet) / "warehouse"
    kinds = pages(warehouse)
    line = [sys.executable, "-m", "trackrecord", "serve", "--port", "0", "-w", warehouse]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            server = urlsplit(process.stdout.readline().split()[-1]).netloc
            wait_until_idle(process.pid)
            one_reader(server, kinds, asked.rounds)
            if asked.readers:
                many_readers(server, kinds, asked.readers, asked.seconds)
            peak = Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]
            print(f"The server's peak memory, without its SQL workers: {int(peak) / 2**20:.2f} GiB")
        finally:
            process.terminate()


if __name__ == "__main__":
    main()

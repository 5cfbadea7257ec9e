"""The process that runs queries, one at a time, on the state that was published when it started.

It reads a line of JSON for each, writes the result to a file in its folder, and answers with a line of JSON.
"""

import io
import json
import math
import os
import queue
import resource
import shutil
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.output import result_formats
from trackrecord.sql import confinement
from trackrecord.sql.connections import Connection
from trackrecord.sql.warehouse import open_warehouse
from trackrecord.workbench.sandbox import paging
from trackrecord.workbench.sandbox.limits import MEGABYTE, MOST_RESULT_BYTES, Limits
from trackrecord.workbench.sandbox.screening import Screen

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

RESULT = "result"
_MOST_THREADS = 4
_NICENESS = 2
_GRACE_S = 5
_KEPT_BELOW_BYTES = 600 * MEGABYTE
"""A process that has once been larger is replaced, which gives its memory back."""


class _TooLarge(Exception):
    pass


class _ResultFile(io.BufferedWriter):
    def write(self, data: "ReadableBuffer", /) -> int:
        if self.tell() + memoryview(data).nbytes > MOST_RESULT_BYTES:
            raise _TooLarge
        return super().write(data)


def main(root: Path, folder: Path, limits: Limits) -> None:
    jobs: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs, folder), daemon=True).start()
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    try:
        connection = _opened(root, folder, limits)
        screen = Screen(connection)
    except (TrackrecordError, duckdb.Error) as error:
        print(json.dumps({"fault": str(error)}), file=answers)
        return
    _restrain(limits)
    print("{}", file=answers)
    while job := jobs.get():
        signal.alarm(math.ceil(limits.seconds) + _GRACE_S)  # ends the process, should the server fail to
        answer = _answer(connection, screen, job, folder / RESULT, limits)
        signal.alarm(0)
        print(json.dumps({"spent": _has_grown(limits)} | answer), file=answers)


def _listen(jobs: queue.SimpleQueue[dict[str, Any]], folder: Path) -> None:
    """The input ends when the server does, however it ends."""
    try:
        for line in open(0, "rb", closefd=False):  # noqa: SIM115
            jobs.put(json.loads(line))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)


def _opened(root: Path, folder: Path, limits: Limits) -> Connection:
    connection = open_warehouse(root)
    settings = {
        "threads": min(os.cpu_count() or 1, _MOST_THREADS),
        "memory_limit": f"{limits.memory_mb}MB",
        "temp_directory": str(folder / "spill"),
        "max_temp_directory_size": f"{limits.memory_mb}MB",
        "python_enable_replacements": False,
    }
    for name, value in settings.items():
        connection.execute(f"SET {name} = ?", [value])
    confinement.confine(connection, root)
    return connection


def _restrain(limits: Limits) -> None:
    # Unlike the address space, this leaves out libraries and what allocators only reserve.
    _, allowed = resource.getrlimit(resource.RLIMIT_DATA)
    most = limits.process_bytes if allowed == resource.RLIM_INFINITY else min(allowed, limits.process_bytes)
    resource.setrlimit(resource.RLIMIT_DATA, (most, most))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    lower_priority(os.getpid(), _NICENESS)


def lower_priority(pid: int, niceness: int) -> None:
    """Linux keeps one for each thread."""
    threads = [pid]
    with suppress(OSError):
        threads = [int(each.name) for each in Path(f"/proc/{pid}/task").iterdir()]
    for thread in threads:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, thread, niceness)


def _has_grown(limits: Limits) -> bool:
    """`getrusage` would count the server's memory, from before this program took its place."""
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) * 1024 > min(_KEPT_BELOW_BYTES, limits.process_bytes // 2)
    return False


def _answer(connection: Connection, screen: Screen, job: dict[str, Any], file: Path, limits: Limits) -> dict[str, Any]:
    """`mistake` is the reader's error and `fault` the machine's. After `spent` the process is not used again."""
    query = job["query"]
    try:
        screen.check(query)
        with _ResultFile(io.FileIO(file, "w")) as sink:
            if job["format"] == "page":
                sink.write(json.dumps(paging.page(connection, query, job["page"], limits.rows)).encode())
            else:
                result_formats.write(connection, query, job["format"], sink, limits.rows)
        connection.abort()  # a page leaves the rest of its result unread
        return {}
    except result_formats.TooManyRows:
        connection.abort()
        return {"mistake": limits.too_many_rows}
    except UsageError as error:
        return {"mistake": str(error)}
    except _TooLarge:
        return {"mistake": limits.too_large, "spent": True}
    except (MemoryError, duckdb.OutOfMemoryException):
        return {"mistake": limits.too_hungry, "spent": True}
    except (OSError, duckdb.IOException) as error:
        return {"fault": f"The query could not be run: {error}", "spent": True}
    except (duckdb.FatalException, duckdb.InternalException) as error:
        return {"mistake": f"DuckDB failed on this query: {confinement.brief(error)}", "spent": True}
    except duckdb.Error as error:
        if str(error).startswith("Out of Memory Error") or "bad_alloc" in str(error)[:100]:  # as Arrow passes it on
            return {"mistake": limits.too_hungry, "spent": True}
        return {"mistake": str(confinement.mistake(connection, query, error))}
    except Exception as error:  # Python, Arrow and Parquet each lack some of DuckDB's values
        cause = str(error)[:300]
        return {"mistake": f"A value of the result cannot be written: {cause}. Cast it to VARCHAR.", "spent": True}


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), Limits(**json.loads(sys.argv[3])))

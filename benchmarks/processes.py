"""Times whole processes, and takes the peak memory of each with its children. Linux only."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    peak_gib: float
    """The sum of each process's own peak, which is at least the peak of their sum."""
    output: str

    @property
    def result(self) -> Any:
        return json.loads(self.output)


def measure(*arguments: object, cores: int = 2, folder: Path | None = None) -> Measured:
    """Run Python with these arguments on so many cores. With `-m`, it imports from `folder` first."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    peaks: dict[int, int] = {}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=folder,
            stdout=output,
            stderr=errors,
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""},  # an installed package has its bytecode
            preexec_fn=lambda: os.sched_setaffinity(0, allowed),
        )
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            _note_children(process.pid, peaks)
            time.sleep(min(0.1, (time.perf_counter() - started) / 100))
        seconds, usage = time.perf_counter() - started, ended[2]
        process.returncode = os.waitstatus_to_exitcode(ended[1])
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise SystemExit(f"{arguments} ended with status {process.returncode}:\n{output.read()}{errors.read()}")
        peak = (usage.ru_maxrss + sum(peaks.values())) / (1 << 20)
        return Measured(seconds, usage.ru_utime + usage.ru_stime, peak, output.read())


def median(rounds: int, once: Callable[[], Measured]) -> Measured:
    return sorted((once() for _ in range(rounds)), key=lambda each: each.seconds)[rounds // 2]


def _note_children(pid: int, peaks: dict[int, int]) -> None:
    with suppress(OSError, IndexError):
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            status = Path(f"/proc/{child}/status").read_text()
            peaks[int(child)] = int(status.split("VmHWM:")[1].split()[0])

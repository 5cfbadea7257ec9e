"""A `watch` process for the benchmarks to feed."""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click


class Watch:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self.process = process

    def until(self, event: str) -> dict[str, Any]:
        """The next log line of this kind. A setback, or a line that is not JSON, ends the benchmark."""
        assert self.process.stderr
        for line in self.process.stderr:
            logged: dict[str, Any] = json.loads(line) if line.startswith("{") else {"event": "failed"}
            if logged["event"] == event:
                return logged
            if logged["event"] in ("failed", "retrying"):
                raise click.ClickException(f"watch said: {line}")
        raise click.ClickException(f"watch ended with status {self.process.wait()}.")


@contextmanager
def watching(folder: Path, warehouse: Path, options: Sequence[str] = ()) -> Iterator[Watch]:
    """Ends with SIGTERM, on which `watch` must stop cleanly."""
    line = [sys.executable, "-m", "trackrecord", "watch", str(folder), "-w", str(warehouse), "--log-format", "json"]
    with subprocess.Popen([*line, *options], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            watch = Watch(process)
            watch.until("started")
            yield watch
            process.terminate()
            watch.until("stopped")
            if process.wait():
                raise click.ClickException(f"watch stopped with status {process.returncode}.")
        finally:
            process.kill()

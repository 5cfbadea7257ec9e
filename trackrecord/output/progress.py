"""Progress on stderr: bars on a terminal, and otherwise a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

Report = Callable[[str, int, int], None]

_QUIET_SECONDS = 5


@contextmanager
def steps() -> Iterator[Report]:
    if not sys.stderr.isatty():
        yield _lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bars:
        starting = bars.add_task("Starting", total=None)
        tasks: dict[str, TaskID] = {}

        def report(step: str, done: int, count: int) -> None:
            if step not in tasks:
                bars.update(starting, visible=False)
                tasks[step] = bars.add_task(step)
            bars.update(tasks[step], completed=done, total=count)

        yield report


def _lines() -> Report:
    last = time.monotonic()

    def report(step: str, done: int, count: int) -> None:
        nonlocal last
        if done < count and time.monotonic() - last >= _QUIET_SECONDS:
            last = time.monotonic()
            click.echo(f"{step}: {done} of {count} tasks done", err=True)

    return report

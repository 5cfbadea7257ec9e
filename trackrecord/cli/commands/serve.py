import logging
import os
import signal
import threading
from pathlib import Path

import click

from trackrecord.cli import options
from trackrecord.decoders.errors import UsageError
from trackrecord.output.terminal import printable
from trackrecord.workbench.sandbox.limits import Limits


@click.command("serve")
@click.option(
    "--host", default="127.0.0.1", show_default=True, metavar="ADDRESS", help="Any but loopback needs a token."
)
@click.option("--port", type=click.IntRange(0, 65535), default=8026, show_default=True, help="0 takes any free one.")
@click.option("--url", metavar="URL", help="What readers type, behind a proxy or under another name.")
@click.option(
    "--token-file",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Holds the token that readers must give.  [default: $TRACKRECORD_TOKEN]",
)
@click.option(
    "--sql-seconds",
    type=click.IntRange(1, 86_400),
    default=Limits.seconds,
    show_default=True,
    metavar="N",
    help="How long a reader's query may run.",
)
@click.option(
    "--sql-memory-mb",
    type=click.IntRange(100, 10_000_000),
    default=Limits.memory_mb,
    show_default=True,
    metavar="N",
    help="How much memory it may use, and how much it may spill to disk.",
)
@click.option(
    "--sql-rows",
    type=click.IntRange(1),
    default=Limits.rows,
    show_default=True,
    metavar="N",
    help="How many rows it may give.",
)
@click.option(
    "--sql-long-queries",
    type=click.IntRange(1, 20),
    default=Limits.long_queries,
    show_default=True,
    metavar="N",
    help="How many long queries may run at once. Others wait.",
)
@options.warehouse_option
def command(
    host: str,
    port: int,
    url: str | None,
    token_file: Path | None,
    sql_seconds: int,
    sql_memory_mb: int,
    sql_rows: int,
    sql_long_queries: int,
    warehouse: Path,
) -> None:
    """Serve the workbench: the report, problems, incidents, diff, queries and SQL in a browser.

    It only reads, and shows each run as it is published. It runs until it is interrupted.
    """
    from trackrecord.workbench.access import Access
    from trackrecord.workbench.serving import serving

    access = Access(host.strip("[]"), _token(token_file), url)
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    limits = Limits(sql_seconds, sql_memory_mb, sql_rows, sql_long_queries)
    with serving(warehouse, access, port, limits) as running:
        click.echo(printable(f"The workbench of {warehouse} is at {running.url}"))
        click.echo("Stop it with Ctrl+C.", err=True)
        stop.wait()


def _token(file: Path | None) -> str | None:
    """There is no flag for it, since every user of a machine can read the flags of its processes."""
    given = os.environ.pop("TRACKRECORD_TOKEN", None)
    try:
        return given if file is None else file.read_text(encoding="utf-8-sig").strip()
    except (OSError, UnicodeError) as error:
        raise UsageError(f"{file}: the token cannot be read: {getattr(error, 'strerror', 'it is not text')}.") from None

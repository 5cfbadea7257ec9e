"""What `sql` and `query` share: the output options, and running a query into them."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trackrecord.cli.options import Command
from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import wording
from trackrecord.output.terminal import printable

if TYPE_CHECKING:
    from trackrecord.sql.connections import Connection

_FORMATS = ("table", "csv", "json", "parquet")


def output_options(command: Command) -> Command:
    for option in (
        click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Write to this file."),
        click.option(
            "--format",
            type=click.Choice(_FORMATS, case_sensitive=False),
            help="[default: by the extension of FILE, else table]",
        ),
    ):
        command = option(command)
    return command


def print_answer(query: str, warehouse: Path, format: str | None, output: Path | None) -> None:
    from trackrecord.sql import confinement

    with confinement.confined(warehouse, query) as connection:
        print_result(connection, query, warehouse, format, output)


def print_result(
    connection: "Connection", query: str, warehouse: Path, format: str | None, output: Path | None
) -> None:
    from trackrecord.output import destination, result_formats

    extension = output.suffix.lower().lstrip(".") if output else ""
    format = format or (extension if extension in _FORMATS else "table")
    if output and str(output) != "-":
        with destination.replacing(output, warehouse) as sink:
            rows = result_formats.write(connection, query, format, sink)
        click.echo(printable(f"Wrote {wording.count(rows, 'row')} to {output}."), err=True)
        return
    if format == "parquet" and sys.stdout.isatty():
        raise UsageError("Parquet is not for a terminal. Name a file with -o, or redirect the output.")
    try:
        rows = result_formats.write(connection, query, format, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted. Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return
    if format == "table" and not rows:
        click.echo("No rows.", err=True)

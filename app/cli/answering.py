"""What `sql` and `query` share: the output options, and running a query into them."""

import os
import sys
from pathlib import Path

import click

from trackrecord.cli.options import Command
from trackrecord.cli.terminal import printable
from trackrecord.decoders.errors import UsageError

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
    from trackrecord.cli import destination, result_formats
    from trackrecord.sql import reading

    extension = output.suffix.lower().lstrip(".") if output else ""
    format = format or (extension if extension in _FORMATS else "table")
    if output and str(output) != "-":
        with reading.confined(warehouse, query) as connection, destination.replacing(output, warehouse) as sink:
            rows = result_formats.write(connection, query, format, sink)
        click.echo(printable(f"Wrote {rows:,} row{'' if rows == 1 else 's'} to {output}."), err=True)
        return
    if format == "parquet" and sys.stdout.isatty():
        raise UsageError("Parquet is not for a terminal. Name a file with -o, or redirect the output.")
    try:
        with reading.confined(warehouse, query) as connection:
            rows = result_formats.write(connection, query, format, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted. Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return
    if format == "table" and not rows:
        click.echo("No rows.", err=True)

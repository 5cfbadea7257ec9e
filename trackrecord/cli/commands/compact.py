from pathlib import Path

import click

from trackrecord.cli import options


@click.command("compact")
@options.warehouse_option
def command(warehouse: Path) -> None:
    """Merge small Parquet files. No row changes."""
    from trackrecord.sql.store import maintenance

    done = maintenance.compact(warehouse)
    click.echo(f"Parquet files: {done.files_before:,} before, {done.files_after:,} now.")

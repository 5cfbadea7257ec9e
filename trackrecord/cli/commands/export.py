from datetime import datetime, timedelta
from pathlib import Path

import click

from trackrecord.cli import options, times
from trackrecord.investigation import wording
from trackrecord.output import progress
from trackrecord.output.terminal import printable


@click.command("export")
@click.argument("folder", metavar="DIR")
@click.option("--since", callback=times.as_moment, metavar="TIME", help="Only the days from this one on, in UTC.")
@click.option("--until", callback=times.as_moment, metavar="TIME", help="Only the days that begin before this time.")
@click.option("--table", "tables", multiple=True, metavar="NAME", help="Only this table or view. May be repeated.")
@options.warehouse_option
def command(
    folder: str, since: datetime | None, until: datetime | None, tables: tuple[str, ...], warehouse: Path
) -> None:
    """Write the public tables as Parquet for other tools: DIR/TABLE/event_date=DAY/data.parquet.

    Run again, it rewrites only the files whose rows changed. Days outside the period, and tables that are not named,
    stay as they are.
    """
    from trackrecord.exporting import export

    with progress.steps() as report:
        result = export(folder, warehouse, since=since, until=until, tables=tables or None, progress=report)
    rows, written, unchanged, removed = (
        sum(getattr(table, name) for table in result.tables) for name in ("rows", "written", "unchanged", "removed")
    )
    if result.since or result.until:
        first = f" from {result.since}" if result.since else ""
        last = f" up to and including {result.until - timedelta(1)}" if result.until else ""
        click.echo(f"Exported the whole days{first}{last}, and left the others as they were.")
    click.echo(f"Wrote {wording.count(written, 'file')}, kept {unchanged:,} and removed {removed:,}.")
    click.echo(printable(f"{folder} has {wording.count(rows, 'row')} of {wording.count(len(result.tables), 'table')}."))

from datetime import datetime
from pathlib import Path

import click

from trackrecord.cli import options, times


@click.command("prune")
@click.option(
    "--before",
    required=True,
    callback=times.as_moment,
    metavar="DATE",
    help="Such as 2026-03-01 or 2026-03-01T06:00:00, in UTC.",
)
@options.warehouse_option
def command(before: datetime, warehouse: Path) -> None:
    """Delete the records, messages and findings from before a date, and the journeys that had ended by then."""
    from trackrecord.sql.store import maintenance

    done = maintenance.prune(warehouse, before)
    click.echo(f"Deleted {done.records_deleted:,} records and {done.findings_deleted:,} findings.")

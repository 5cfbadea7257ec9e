import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trackrecord.cli import options, times
from trackrecord.decoders.errors import TrackrecordError

if TYPE_CHECKING:
    from trackrecord.sql.store.maintenance import Tidied


@click.command("prune")
@click.option(
    "--before",
    required=True,
    callback=times.as_moment,
    metavar="DATE",
    help="Such as 2026-03-01 or 2026-03-01T06:00:00, in UTC.",
)
@click.option("--dry-run", is_flag=True, help="Say what would be deleted, and change nothing.")
@click.option("-y", "--yes", is_flag=True, help="Do not ask before deleting the last 30 days that are stored.")
@options.warehouse_option
def command(before: datetime, dry_run: bool, yes: bool, warehouse: Path) -> None:
    """Delete the records, messages and findings from before a date, and the journeys that had ended by then.

    They stay out of later runs, until `run --reread` restores them.
    """
    from trackrecord.sql.store import maintenance

    asking = not yes and sys.stdin.isatty()
    if dry_run or asking:
        found = maintenance.prune(warehouse, before, dry_run=True)
        recent = f" {found.recent_records:,} of the records are from the last 30 days that are stored."
        said = f"Would delete {_amounts(found)}.{recent if found.recent_records else ''}"
        if dry_run:
            click.echo(said)
            return
        if found.recent_records and not click.confirm(f"{said} Go on?", err=True):
            raise TrackrecordError("Nothing was deleted.")
    click.echo(f"Deleted {_amounts(maintenance.prune(warehouse, before))}.")


def _amounts(done: "Tidied") -> str:
    return f"{done.records_deleted:,} records and {done.findings_deleted:,} findings"

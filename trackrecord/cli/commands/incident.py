import json
from datetime import datetime, timedelta
from pathlib import Path

import click

from trackrecord.cli import extras, options, times
from trackrecord.output.terminal import printable


@click.command("incident")
@click.option("--engine", required=True, type=click.IntRange(0, 2**24 - 1), metavar="N", help="Its NID_ENGINE.")
@click.option(
    "--at", required=True, metavar="TIME", callback=times.as_moment, help="ISO 8601; in UTC unless it has an offset."
)
@click.option(
    "--window",
    default="10m",
    show_default=True,
    metavar="DURATION",
    callback=times.as_duration,
    help="How long before and after, such as 90s or 1h.",
)
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="PAGE", help="Also write an HTML page.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@options.warehouse_option
@extras.withheld()
def command(engine: int, at: datetime, window: timedelta, output: Path | None, as_json: bool, warehouse: Path) -> None:
    """Show one train around one moment: why it was braked, its state, the findings and the events.

    The page adds speed charts, the radio exchange, and every message down to its bits.
    """
    from trackrecord.investigation.incident import gathering
    from trackrecord.output import incident_results
    from trackrecord.sql.warehouse import open_warehouse

    with open_warehouse(warehouse) as connection:
        incident = gathering.gather(connection, engine, at, window)
    if output:
        from trackrecord.output import destination
        from trackrecord.pages import incident as page

        destination.write_page(output, warehouse, page.render(incident))
    if as_json:
        click.echo(json.dumps(incident_results.document(incident), indent=2, default=datetime.isoformat))
    else:
        click.echo("\n".join(printable(line.rstrip()) for line in incident_results.summary_lines(incident, warehouse)))
    if output:
        click.echo("\n" + printable(f"Wrote {output}."), err=as_json)

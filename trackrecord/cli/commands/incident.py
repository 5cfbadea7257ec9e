from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trackrecord.cli import options, times
from trackrecord.investigation import wording
from trackrecord.output.terminal import printable

if TYPE_CHECKING:
    from trackrecord.investigation.incident.gathering import Incident

_MOST_EVENTS = 50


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
@options.warehouse_option
def command(engine: int, at: datetime, window: timedelta, output: Path | None, warehouse: Path) -> None:
    """Show one train around one moment: its state, the findings and the events.

    The page adds speed charts, the radio exchange, and every message down to its bits.
    """
    from trackrecord.investigation.incident import gathering
    from trackrecord.sql.warehouse import open_warehouse

    with open_warehouse(warehouse) as connection:
        incident = gathering.gather(connection, engine, at, window)
    if output:
        from trackrecord.output import destination
        from trackrecord.pages import incident as page

        destination.write_page(output, warehouse, page.render(incident))
    click.echo("\n".join(printable(line.rstrip()) for line in _summary(incident, warehouse)))
    if output:
        click.echo("\n" + printable(f"Wrote {output}."))


def _summary(incident: "Incident", warehouse: Path) -> Iterator[str]:
    yield f"Engine {incident.engine} at {wording.when(incident.at)} UTC, {wording.span(incident.window)} either side"
    if incident.now:
        yield from ("", f"State at {wording.when(incident.now['event_time'])}")
        yield from (
            f"  {label:<19}{value}{f' ({detail})' if detail else ''}" for label, value, detail in incident.facts
        )
    yield from ("", "Findings" if incident.problems else "No findings.")
    for found in incident.problems:
        marks = f" at {place}" if (place := wording.place(found)) else ""
        marks += f", also met by {wording.count(found['other_trains'], 'other train')}" if found["other_trains"] else ""
        marks += " (waived)" if found["waived"] else ""
        yield f"  {found['event_time']:%H:%M:%S}  {found['severity']:<8}{found['rule']}{marks}"
        yield f"{'':<20}{found['summary']}"
    if incident.problems and (more := incident.problems[0]["total"] - len(incident.problems)):
        yield f"  and {wording.count(more, 'more problem')}, in `findings`."
    yield from _events(incident, warehouse)
    yield from ("", "Sources (SHA-256)")
    for file in incident.files:
        doubted = f" ({wording.count(file['doubted'], 'record')} with a doubtful clock)" if file["doubted"] else ""
        yield f"  {file['sha256']}  {file['path']}{doubted}"


def _events(incident: "Incident", warehouse: Path) -> Iterator[str]:
    eventful = [row for row in incident.events if row["weight"] != "routine"] or incident.events
    # Half of the lines go to the notable events, the rest to whatever was nearest to the moment.
    nearest = sorted(range(len(eventful)), key=lambda index: abs(eventful[index]["event_time"] - incident.at))
    notable = [index for index in nearest if eventful[index]["weight"] == "notable"][: _MOST_EVENTS // 2]
    shown = [eventful[index] for index in sorted(list(dict.fromkeys(notable + nearest))[:_MOST_EVENTS])]
    later = next((row for row in shown if row["event_time"] >= incident.at), None)
    yield from ("", f"Events{'km/h':>16}  mode")
    for row in shown:
        if row is later:
            yield f"  --- {wording.when(incident.at)} ---"
        mark = "!" if row["weight"] == "notable" else " "
        state = f"{wording.number(row['speed_kmh']):>6}  {row['mode'] or '':<4}"
        yield f"  {wording.clock(row['event_time']):<14}{state}{mark} {row['event']}"
    total = incident.events[0]["total"] if incident.events else 0
    if len(shown) < total:
        yield f"  Shown: {len(shown)} of {total:,}. For all of them:"
        yield f'  trackrecord sql{wording.warehouse_option(warehouse)} "FROM timeline WHERE {incident.condition}"'

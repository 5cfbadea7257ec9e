from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trackrecord.cli import options, times
from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import wording
from trackrecord.output.terminal import printable

if TYPE_CHECKING:
    from trackrecord.investigation.line.model import Line

_DEFAULT = Path("line.html")


@click.command("line")
@click.argument("name", required=False)
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="PAGE", help=f"[default: {_DEFAULT}]")
@click.option("--since", metavar="TIME", callback=times.as_moment, help="In ISO 8601; in UTC unless it has an offset.")
@click.option("--until", metavar="TIME", callback=times.as_moment, help="The first moment that is left out.")
@options.warehouse_option
def command(
    name: str | None, output: Path | None, since: datetime | None, until: datetime | None, warehouse: Path
) -> None:
    """Draw a line by kilometre, with its groups, speeds, TSRs, problems, brake causes and radio gaps.

    NAME is a line's name, a group on it such as 301/112, or an NID_C for all its lines. Without it, several lines are
    listed, or with -o drawn on one page. Where no design was imported, a line is drawn from what trains measured. The
    page is one file and works offline.
    """
    from trackrecord.investigation.line import gathering, network
    from trackrecord.output import destination
    from trackrecord.pages import line as page
    from trackrecord.sql.warehouse import open_warehouse

    with open_warehouse(warehouse) as connection:
        found = network.survey(connection, name, since, until)
        if not found.lines:
            raise UsageError(
                f"{warehouse}: has no design, and no train went from one balise group to another"
                f"{' in that period' if found.limited else ''}. Add one with `trackrecord design import`."
            )
        listed = _listing(found.lines)
        if len(found.lines) > 1 and name is None and output is None:
            click.echo(listed)
            click.echo(
                printable(f"Draw one with: trackrecord line{wording.warehouse_option(warehouse)} NAME"), err=True
            )
            return
        if found.too_large:
            most = network.MOST_GROUPS
            raise UsageError(f"These lines have over {most:,} groups, too many for a page. Name one:\n{listed}")
        path = output or destination.default_page(_DEFAULT)
        accounts = gathering.gather(connection, found)
    destination.write_page(path, warehouse, page.render(found, accounts, warehouse))
    click.echo(f"{listed}\n{printable(f'Wrote {path}.')}")


def _listing(lines: "list[Line]") -> str:
    rows = [("line", "nid_c", "from_km", "to_km", "groups", "read", "drawn from")]
    for line in lines:
        places = [f"{group.kilometre:z.3f}" for group in line.groups if group.kilometre is not None] or [""]
        counts = len(line.groups), sum(group.read > 0 for group in line.groups)
        names = printable(line.name), ",".join(map(str, line.countries))
        source = "the design" if line.editions else "what trains measured"
        rows.append((*names, places[0], places[-1], f"{counts[0]:,}", f"{counts[1]:,}", source))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<>>>><", widths, strict=True)).rstrip()
        for row in rows
    )

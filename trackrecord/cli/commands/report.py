from pathlib import Path

import click

from trackrecord.cli import extras, options
from trackrecord.output.terminal import printable

_DEFAULT = Path("report.html")


@click.command("report")
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="PAGE", help=f"[default: {_DEFAULT}]")
@click.option("--line", metavar="NAME", help="Only the problems and brakes on this line of the design.")
@click.option("--from-km", type=float, metavar="KM", help="Only those from this kilometre on.")
@click.option("--to-km", type=float, metavar="KM", help="Only those up to this kilometre.")
@options.warehouse_option
@extras.withheld()
def command(output: Path | None, line: str | None, from_km: float | None, to_km: float | None, warehouse: Path) -> None:
    """Write the fleet's morning report, and print what is new since the previous run.

    The page goes on with the problems by place and by train, the causes of brakes, trends, data quality, and the rules
    that could not be judged. It is one file and works offline.
    """
    from trackrecord.investigation.report import gather
    from trackrecord.investigation.report.section import Section
    from trackrecord.output import destination, report_results
    from trackrecord.pages import report as page
    from trackrecord.sql.warehouse import open_warehouse

    output = output or destination.default_page(_DEFAULT)
    with open_warehouse(warehouse) as connection:
        report = gather(connection, Section(line, from_km, to_km))
    destination.write_page(output, warehouse, page.render(report, warehouse))
    click.echo("\n".join(map(printable, [*report_results.lines(report), f"Wrote {output}."])))

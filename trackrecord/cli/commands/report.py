from pathlib import Path

import click

from trackrecord.cli import options
from trackrecord.investigation import wording
from trackrecord.output.terminal import printable

_DEFAULT = Path("report.html")
_MOST_LINES = 10


@click.command("report")
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="PAGE", help=f"[default: {_DEFAULT}]")
@click.option("--line", metavar="NAME", help="Only the problems and brakes on this line of the design.")
@click.option("--from-km", type=float, metavar="KM", help="Only those from this kilometre on.")
@click.option("--to-km", type=float, metavar="KM", help="Only those up to this kilometre.")
@options.warehouse_option
def command(output: Path | None, line: str | None, from_km: float | None, to_km: float | None, warehouse: Path) -> None:
    """Write the fleet's morning report, and print what is new since the previous run.

    The page goes on with the problems by place and by train, the causes of brakes, trends, data quality, and the rules
    that could not be judged. It is one file and works offline.
    """
    from trackrecord.investigation.report import gather
    from trackrecord.investigation.report.section import Section
    from trackrecord.output import destination
    from trackrecord.pages import report as page
    from trackrecord.sql.warehouse import open_warehouse

    output = output or destination.default_page(_DEFAULT)
    with open_warehouse(warehouse) as connection:
        report = gather(connection, Section(line, from_km, to_km))
    destination.write_page(output, warehouse, page.render(report, warehouse))
    total, fleet = report.new[0]["total"] if report.new else 0, report.fleet
    lines = [f"Only problems {report.section.text}."] if report.section.text else []
    lines.append(f"{wording.count(total, 'new problem')} since the previous run.")
    for problem in report.new[:_MOST_LINES]:
        place = wording.place(problem)
        lines.append(
            f"  {problem['severity']:<8}{problem['rule']}{f' at {place}' if place else ''}: {problem['summary']}"
        )
    if total > _MOST_LINES:
        lines.append(f"  and {total - _MOST_LINES:,} more.")
    grave = f"{wording.count(fleet['errors'], 'error')}, {wording.count(fleet['warnings'], 'warning')}"
    lines += [f"Open problems: {grave}, {fleet['infos']:,} info.", f"Wrote {output}."]
    click.echo("\n".join(map(printable, lines)))

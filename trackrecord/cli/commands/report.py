from pathlib import Path

import click

from trackrecord.cli import options
from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import wording
from trackrecord.output.terminal import printable

_DEFAULT = Path("report.html")
_MOST_LINES = 10


@click.command("report")
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="PAGE", help=f"[default: {_DEFAULT}]")
@options.warehouse_option
def command(output: Path | None, warehouse: Path) -> None:
    """Write the fleet's morning report, and print what is new since the previous run.

    The page goes on with the problems by place and by train, the causes of brakes, trends, data quality, and the rules
    that could not be judged. It is one file and works offline.
    """
    from trackrecord.investigation.report import gather
    from trackrecord.output import destination
    from trackrecord.pages import report as page
    from trackrecord.sql.warehouse import open_warehouse

    if output is None and _DEFAULT.is_file() and not _is_our_page(_DEFAULT):
        raise UsageError(f"{_DEFAULT}: is there, and trackrecord did not write it. Name a page with -o.")
    with open_warehouse(warehouse) as connection:
        report = gather(connection)
    destination.write_page(output or _DEFAULT, warehouse, page.render(report, warehouse))
    total, fleet = report.new[0]["total"] if report.new else 0, report.fleet
    lines = [f"{wording.count(total, 'new problem')} since the previous run."]
    for problem in report.new[:_MOST_LINES]:
        place = wording.place(problem)
        lines.append(
            f"  {problem['severity']:<8}{problem['rule']}{f' at {place}' if place else ''}: {problem['summary']}"
        )
    if total > _MOST_LINES:
        lines.append(f"  and {total - _MOST_LINES:,} more.")
    grave = f"{wording.count(fleet['errors'], 'error')}, {wording.count(fleet['warnings'], 'warning')}"
    lines += [f"Open problems: {grave}, {fleet['infos']:,} info.", f"Wrote {output or _DEFAULT}."]
    click.echo("\n".join(map(printable, lines)))


def _is_our_page(path: Path) -> bool:
    with path.open("rb") as page:
        return b'<meta name="generator" content="trackrecord">' in page.read(2000)

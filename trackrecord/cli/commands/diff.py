import json
import shlex
import sys
from datetime import datetime, timedelta
from pathlib import Path

import click

from trackrecord.cli import extras, options, times
from trackrecord.investigation import wording
from trackrecord.investigation.diff.periods import Area, Period, chosen
from trackrecord.output import junit
from trackrecord.output.terminal import Exit, printable


def _as_period(_: click.Context, __: click.Parameter, text: str | None) -> Period | None:
    return None if text is None else Period.of(text)


@click.command("diff")
@click.option(
    "--at", metavar="TIME", callback=times.as_moment, help="The change, in ISO 8601; in UTC unless it has an offset."
)
@click.option(
    "--window",
    metavar="DURATION",
    callback=times.as_duration,
    help="With --at: how long before and after, such as 12h or 7d.  [default: all records]",
)
@click.option("--before", metavar="START..END", callback=_as_period, help="The first period, instead of --at.")
@click.option("--after", metavar="START..END", callback=_as_period, help="The second period. END is not part of it.")
@click.option("--area", "areas", multiple=True, metavar="AREA", help="Such as 300, 300/105 or 300/100-120. Repeatable.")
@click.option("--format", "form", type=click.Choice(["text", "json", "junit"]), default="text", show_default=True)
@click.option("--json", "as_json", is_flag=True, help="Short for --format json.")
@click.option("--junit", "report", type=click.Path(path_type=Path), metavar="FILE", help="Also write JUnit XML.")
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="PAGE", help="Also write an HTML page.")
@options.warehouse_option
@extras.withheld()
def command(
    at: datetime | None,
    window: timedelta | None,
    before: Period | None,
    after: Period | None,
    areas: tuple[str, ...],
    form: str,
    as_json: bool,
    report: Path | None,
    output: Path | None,
    warehouse: Path,
) -> None:
    """Compare before and after a trackside change: the data sent, the problems and the rates.

    Exits with status 1 on a regression: a new unwaived error or warning, or a significantly worse rate.
    Without a time, it lists the times at which the trackside data changed.
    """
    periods, area = chosen(at, window, before, after), Area.of(*areas)

    from trackrecord.investigation.diff import comparing, dating
    from trackrecord.output import destination, diff_results
    from trackrecord.sql.warehouse import open_warehouse

    with open_warehouse(warehouse) as connection:
        result = comparing.compare(connection, *periods, area) if periods else dating.chronicle(connection, area)
    if isinstance(result, comparing.Comparison):
        lines, suites = diff_results.comparison_lines(result), diff_results.comparison_suites(result)
    else:
        repeated = wording.warehouse_option(warehouse) + "".join(f" --area {shlex.quote(each)}" for each in area.names)
        lines, suites = diff_results.chronicle_lines(result, repeated), diff_results.chronicle_suites(result)
    if output:
        from trackrecord.pages import diff as page

        destination.write_page(output, warehouse, page.render(result))
        click.echo(printable(f"Wrote {output}."), err=True)
    if report:
        destination.write_page(report, warehouse, junit.document("trackrecord diff", suites) + "\n")
    if as_json or form == "json":
        click.echo(json.dumps(result.to_json(), indent=2, default=datetime.isoformat))
    elif form == "junit":
        click.echo(junit.document("trackrecord diff", suites))
    else:
        click.echo("\n".join(map(printable, lines)))
    if isinstance(result, comparing.Comparison) and result.regressions:
        sys.exit(Exit.FINDINGS)

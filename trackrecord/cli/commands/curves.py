import sys
from pathlib import Path

import click

from trackrecord.decoders.errors import UsageError
from trackrecord.output.terminal import Exit, printable

_LARGEST_FILE = 64 << 20


@click.command("curves")
@click.option("--file", required=True, metavar="FILE", help="The cases, in JSON; - for standard input.")
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table", show_default=True)
@click.option("--json", "as_json", is_flag=True, help="Short for --format json: a line for each case.")
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="PAGE", help="Also draw them on this page.")
@click.pass_context
def command(ctx: click.Context, file: str, form: str, as_json: bool, output: Path | None) -> None:
    """Work out braking curves and supervision limits (SUBSET-026 3.13).

    FILE holds a case on each line, or one spread over many. A case has srs_version, train, national_values, gradients
    and target. With a state it gives the limits at that speed, and without one at every 10 km/h. The other kinds of
    case are release_speed, conversion and ceiling. docs/curves.md lists the fields.

    Exit status: 0 done, 2 wrong call, 3 some case had a wrong or missing input.
    """
    from trackrecord.investigation.curves import files

    name, form = "standard input" if file == "-" else file, "json" if as_json else form
    if output:
        _check_page(output, Path(file))
    if not (cases := files.split(_read(file, name))):
        raise UsageError(f"{name}: holds no case.")

    from trackrecord.investigation.curves import answers
    from trackrecord.output import curve_results

    found = [answers.to(case, needs_state=form == "json") for case in cases]
    for answer in found:
        if answer.error:
            click.echo(printable(f"{name}:{answer.line}: {answer.error}"), err=True)
    if output:
        from trackrecord.output import destination
        from trackrecord.pages import curves as page

        warehouse = Path(ctx.find_root().params.get("warehouse") or "warehouse")
        destination.write_page(output, warehouse, page.render(found, Path(name).name))
        click.echo(printable(f"Wrote {output}."), err=True)
    if form == "csv":
        pieces = curve_results.csv(found, sys.stdout.isatty())
    else:
        pieces = map(curve_results.json_line, found) if form == "json" else curve_results.tables(found)
    for piece in pieces:
        click.echo(piece.encode(), nl=False)
    sys.exit(Exit.BAD_INPUT if any(answer.error for answer in found) else Exit.DONE)


def _check_page(page: Path, file: Path) -> None:
    if str(page) == "-" or page.suffix.lower() in (".csv", ".json", ".jsonl"):
        raise UsageError(f"{page}: -o names an HTML page. For CSV or JSON, use --format and redirect the output.")
    if page.is_file() and file.is_file() and page.samefile(file):
        raise UsageError(f"{page}: holds the cases. Name another page.")


def _read(file: str, name: str) -> str:
    from trackrecord.decoders.files.text import decode_text

    try:
        with click.open_file(file, "rb") as stream:
            data: bytes = stream.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise UsageError(f"{name}: cannot be read: {error.strerror}.") from error
    if len(data) > _LARGEST_FILE:
        raise UsageError(f"{name}: over {_LARGEST_FILE >> 20} MB. Split it.")
    return decode_text(data, name)

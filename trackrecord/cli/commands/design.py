import json
from collections.abc import Iterable
from datetime import date
from pathlib import Path

import click

from trackrecord.cli import options
from trackrecord.decoders.errors import UsageError
from trackrecord.output.terminal import printable

_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")


def _as_day(_: click.Context, __: click.Parameter, text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text.strip())
    except ValueError:
        raise UsageError(f"--from: {text!r} is not a date. Write it like 2025-03-03; the day begins in UTC.") from None


@click.group("design")
def command() -> None:
    """Import the trackside design, list its editions and compare them."""


@command.command("import")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--from", "valid_from", metavar="DATE", callback=_as_day, help="Its first day, in UTC.  [default: it holds always]"
)
@options.warehouse_option
@options.config_option
def import_files(files: tuple[str, ...], valid_from: date | None, warehouse: Path, config: Path | None) -> None:
    """Store these files as one edition: tables (CSV or xlsx), IMX or railML.

    In each NID_C that it has groups of, the edition holds until the next one's date. The warehouse is made if need
    be, and a failed import changes nothing.
    """
    from trackrecord.importing import import_design
    from trackrecord.output import design_results

    _print(design_results.import_lines(import_design(files, warehouse, valid_from, config=config), warehouse))


@command.command("list")
@_json_option
@options.warehouse_option
def list_editions(as_json: bool, warehouse: Path) -> None:
    """List the editions, and where and when each holds."""
    from trackrecord.investigation.design import editions
    from trackrecord.output import design_results
    from trackrecord.sql.warehouse import open_warehouse

    with open_warehouse(warehouse) as connection:
        listed = editions.listed(connection)
    if as_json:
        _print_json(listed)
    else:
        _print(design_results.list_lines(listed, warehouse))


@command.command("diff")
@click.argument("numbers", nargs=-1, type=int, metavar="[A B]")
@_json_option
@options.warehouse_option
def compare_editions(numbers: tuple[int, ...], as_json: bool, warehouse: Path) -> None:
    """Compare edition A with edition B, variable by variable; by default, the last two."""
    if len(numbers) not in (0, 2):
        raise UsageError("Name two editions by their numbers, or none for the last two.")

    from trackrecord.investigation.design import editions
    from trackrecord.output import design_results
    from trackrecord.sql.warehouse import open_warehouse

    with open_warehouse(warehouse) as connection:
        comparison = editions.compare(connection, numbers)
    if as_json:
        _print_json(comparison.to_json())
    else:
        _print(design_results.comparison_lines(comparison))


def _print(lines: Iterable[str]) -> None:
    click.echo("\n".join(map(printable, lines)))


def _print_json(document: object) -> None:
    click.echo(json.dumps(document, indent=2, default=lambda moment: moment.isoformat()))

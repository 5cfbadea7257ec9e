from pathlib import Path
from typing import TYPE_CHECKING

import click

from trackrecord.cli import answering, options
from trackrecord.decoders.errors import UsageError
from trackrecord.output.terminal import printable

if TYPE_CHECKING:
    from trackrecord.sql.queries import Query


@click.command("query", context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1, metavar="[NAME] [PARAMETER=VALUE]...")
@click.option("--sql", "show_sql", is_flag=True, help="Print the SQL with the values filled in, and do not run it.")
@click.option("--describe", is_flag=True, help="Print what the query does, its parameters and where its file is.")
@answering.output_options
@options.warehouse_option
def command(
    words: tuple[str, ...], show_sql: bool, describe: bool, format: str | None, output: Path | None, warehouse: Path
) -> None:
    """Run a named query, or list them all. NAME may also be a .sql file of your own.

    \b
      trackrecord query passages group=300/105 since=2025-03-03
      trackrecord query trips --engine 1002 --format json
      trackrecord query radio-gaps --sql > mine.sql

    Every parameter is optional. Times are in UTC.
    """
    from trackrecord.investigation import named_queries

    if not words:
        _list(format, output, warehouse)
        return
    query = _find(words[0])
    if describe:
        click.echo(printable(_description(query), keep_lines=True))
        return
    typed = named_queries.values(query, _given(query, words[1:]))
    if show_sql:
        click.echo(query.filled(typed))
        return
    if isinstance(engine := typed.get("engine"), int):
        from trackrecord.investigation.incident import choices
        from trackrecord.sql.warehouse import open_warehouse

        with open_warehouse(warehouse) as connection:
            choices.require_engine(connection, engine)
    answering.print_answer(query.filled(typed), warehouse, format, output)


def _list(format: str | None, output: Path | None, warehouse: Path) -> None:
    from trackrecord.sql import queries
    from trackrecord.sql.connections import connect

    listed = queries.catalogue().values()
    if format in (None, "table") and not output:
        for query in listed:
            click.echo(f"{query.name:<22}{query.description.split('. ')[0].rstrip('.')}")
            click.echo(f"{'':<22}  {' '.join(f'{name}=' for name in query.parameters)}")
        click.echo("\nMore on one: trackrecord query NAME --describe")
        return
    with connect() as connection:
        connection.execute("CREATE TABLE queries (name VARCHAR, description VARCHAR, parameters VARCHAR[])")
        rows = [(query.name, query.description, list(query.parameters)) for query in listed]
        connection.executemany("INSERT INTO queries VALUES (?, ?, ?)", rows)
        answering.print_result(connection, "FROM queries", warehouse, format, output)


def _find(name: str) -> "Query":
    from trackrecord.investigation import named_queries
    from trackrecord.sql import queries

    if name.lower().endswith(".sql"):
        if not Path(name).is_file():
            raise UsageError(f"{name}: no such file.")
        return queries.load(Path(name))
    return named_queries.find(name)


def _description(query: "Query") -> str:
    lines = [query.description, ""]
    for name, parameter in query.parameters.items():
        default = "" if parameter.default is None else f" [default: {parameter.default}]"
        lines.append(f"  {f'{name}={parameter.type.upper()}':<22}{parameter.help}{default}")
    return "\n".join([*lines, "", f"File: {query.path}"])


def _given(query: "Query", words: tuple[str, ...]) -> dict[str, str]:
    """Takes name=value, --name=value and --name value."""
    from trackrecord.investigation import named_queries

    given = {}
    pending = iter(words)
    for word in pending:
        spelt, equals, value = word.partition("=")
        name = named_queries.parameter(query, spelt)
        given[name] = value if equals else next(pending, "")
        if not given[name]:
            raise UsageError(f"The parameter {name} needs a value: {query.parameters[name].help}")
    return given

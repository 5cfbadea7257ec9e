"""A user's SQL on a warehouse: it can only read, and its mistakes are explained briefly."""

import glob
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import duckdb

from trackrecord.decoders.errors import TrackrecordError, UsageError, did_you_mean
from trackrecord.sql.connections import Connection
from trackrecord.sql.warehouse import open_warehouse

_OPENINGS = {"select", "from", "with", "values", "table", "pivot", "unpivot", "describe", "show", "summarize", "("}
_PRAGMAS = {"database_list", "database_size", "show", "show_tables", "show_tables_expanded", "table_info", "version"}
# Other table functions run SQL from a string, write logs or change the connection.
_READING_FUNCTION = re.compile(
    r"(duckdb|pragma|parquet|read)_\w+|range|generate_series|unnest|repeat|json_each|json_tree|query_table|summary|glob"
)
_TOKEN = re.compile(r"""\"[^"]*"|'[^']*'|\w+|[!-~]""", re.ASCII)
_LONGEST_LINE = 300


@contextmanager
def confined(warehouse: Path, query: str) -> Iterator[Connection]:
    """A connection on which `query` may be run. Errors in running it become short messages."""
    with open_warehouse(warehouse) as connection:
        confine(connection, warehouse)
        try:
            _check(connection, query)
            yield connection
        except duckdb.PermissionException as error:
            raise UsageError(
                "Only the warehouse can be read here. To combine it with other files, open trackrecord.duckdb in "
                "any DuckDB client."
            ) from error
        except (duckdb.IOException, duckdb.OutOfMemoryException) as error:
            raise TrackrecordError(f"{warehouse}: {brief(error)}") from error
        except duckdb.InterruptException as error:
            raise KeyboardInterrupt from error
        except duckdb.Error as error:
            raise mistake(connection, query, error) from error


def mistake(connection: Connection, query: str, error: duckdb.Error) -> UsageError:
    connection.abort()
    return UsageError(brief(error) + _suggestion(connection, query, error))


def confine(connection: Connection, warehouse: Path) -> None:
    folder = f"{warehouse.absolute()}/parquet/"
    connection.execute("SET allowed_directories = ?", [[folder, glob.escape(folder)]])
    connection.execute("SET enable_external_access = false; SET lock_configuration = true")


def only_statement(connection: Connection, query: str) -> duckdb.Statement:
    if not query.isascii() and query != query.encode(errors="replace").decode():
        raise UsageError("The query is not valid UTF-8.")
    statements = connection.extract_statements(query)
    if len(statements) != 1:
        raise UsageError(f"Give one statement, such as 'FROM problems'; this text has {len(statements)}.")
    return statements[0]


def _check(connection: Connection, query: str) -> None:
    """DuckDB lets a query write wherever it may read, so the Parquet folder is safe only if none that writes is run."""
    kind = only_statement(connection, query).type.name
    tokens = _tokens(query)
    while tokens[0] in ("explain", "analyze", "analyse") and kind == "EXPLAIN":
        del tokens[0]
    reads = tokens[0] in _OPENINGS and kind in ("SELECT", "MULTI", "EXPLAIN")
    if not reads and not (tokens[0] == "pragma" and tokens[1] in _PRAGMAS):
        raise _refusal(kind if tokens[0] == "with" else tokens[0].upper())
    if kind == "EXPLAIN" and tokens[0] == "(":
        raise _refusal("EXPLAIN with options")
    if any(token == "copy" and before not in ("as", ".") for before, token in pairwise(tokens)):
        raise _refusal("COPY")
    called = {name.strip("\"'") for name, after in pairwise(tokens) if after == "("}
    if doubtful := [name for name in called - _OPENINGS if not _READING_FUNCTION.fullmatch(name)]:
        known = "SELECT min(function_name) FROM duckdb_functions() WHERE function_type = 'table' AND function_name IN ?"
        if name := connection.execute(known, [doubtful]).fetchall()[0][0]:
            raise _refusal(f"{name}()")


def _tokens(query: str) -> list[str]:
    """Words and signs in lower case, without comments. Quoted ones keep their quotes."""
    text = query.encode()
    marks = [*duckdb.tokenize(query), (len(text), duckdb.token_type.comment)]
    pieces = (text[start:end] for (start, kind), (end, _) in pairwise(marks) if kind != duckdb.token_type.comment)
    tokens = [token for piece in pieces for token in _TOKEN.findall(piece.decode().lower())]
    return [token for token in tokens if token != ";"]


def _refusal(what: str) -> UsageError:
    return UsageError(f"The warehouse is read-only, so {what} is not allowed. To save a result, use --format and -o.")


def brief(error: duckdb.Error) -> str:
    lines = [line.rstrip() for line in str(error).splitlines() if line.strip()]
    lines = [line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}..." for line in lines]
    return re.sub(r"^[\w ]+ Error: ", "", "\n".join(lines[:8]))


def _suggestion(connection: Connection, query: str, error: duckdb.Error) -> str:
    """The nearest valid word, where DuckDB offers none itself."""
    if column := re.search(r'does not have a column named "(\w+)"(?!\s*Candidate)', str(error)):
        listed = "SELECT DISTINCT column_name FROM duckdb_columns() WHERE table_name IN ?"
        word, rows = column[1], connection.execute(listed, [re.findall(r"\w+", query.lower())]).fetchall()
        choices = [name for (name,) in rows]
    elif near := re.search(r'syntax error at or near "(\w+)"', str(error)):
        # A misspelt keyword is often taken as an alias, and the error then names the word after it.
        choices = ["select", "from", "where", "group", "order", "having", "limit", "join", "distinct", "describe"]
        words = re.findall(r"\w+", query.lower())
        suspects = [near[1].lower(), *(before for before, word in pairwise(words) if word == near[1].lower())]
        slips = (each for each in suspects if each not in choices and did_you_mean(each, choices, 0.75))
        word = next(slips, "")
    else:
        return ""
    return f"\n{did_you_mean(word, choices, 0.5)}".rstrip()

"""Lets a query pass only if all that DuckDB's parser finds in it reads the warehouse's tables.

DuckDB's locked configuration is the second fence. Alone, it would let a query read the settings, and read and write
any file in the Parquet folder.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import duckdb

from trackrecord.decoders.errors import UsageError, did_you_mean
from trackrecord.sql import confinement
from trackrecord.sql.connections import Connection

Node = dict[str, Any]

_CLAUSES = {
    *("SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"),
    *("BASE_TABLE", "TABLE_FUNCTION", "SHOW_REF", "JOIN", "SUBQUERY", "EXPRESSION_LIST", "PIVOT", "EMPTY"),
    *("ORDER_MODIFIER", "DISTINCT_MODIFIER", "LIMIT_MODIFIER", "LIMIT_PERCENT_MODIFIER"),
    *("ORDER_DEFAULT", "ASCENDING", "DESCENDING"),
}
_CATALOGUE = {"duckdb_columns", "duckdb_tables", "duckdb_views"}
_TABLE_FUNCTIONS = {"range", "generate_series", "unnest", "repeat", "repeat_row", "json_each", "json_tree", *_CATALOGUE}
_SYSTEM_VIEWS = {("information_schema", "tables"), ("information_schema", "columns"), *((name,) for name in _CATALOGUE)}
_LISTS_OF_TABLES = {('"tables"',), ("__show_tables_expanded",)}
# Functions with side effects are marked volatile. These are the harmless ones among them.
_HARMLESS = {"random", "uuid", "uuidv4", "uuidv7", "gen_random_uuid", "error", "stats"}
# Not volatile, but they read the process's state, or take SQL in a string, or trust their arguments.
_PRYING = re.compile(r"current_setting|getvariable|getenv|json_(de)?serialize_\w+|parse_duckdb_log_message|__\w+")
_FILE_NAME = re.compile(r"[./\\:]")
_WORD = re.compile(rb"\w+|.", re.DOTALL)


class Screen:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._tables: set[tuple[str, ...]] = set(_SYSTEM_VIEWS)
        self._system_views: set[str] = set()
        self._volatile: set[str] = set()
        self._macros: dict[str, list[str]] = defaultdict(list)
        listed = connection.execute(Path(__file__).with_name("catalogue.sql").read_text(encoding="utf-8"))
        for kind, schema, name, definition in listed.fetchall():
            if kind == "table":
                self._tables |= {(schema, name), ("trackrecord", schema, name)}
                self._tables |= {(name,), ("trackrecord", name)} if schema == "main" else set()
            elif kind == "macro":
                self._macros[name].append(definition)
            elif kind == "volatile":
                self._volatile.add(name)
            elif schema != "information_schema":  # which is not on the search path
                self._system_views.add(name)

    def check(self, query: str) -> None:
        if "\0" in query:
            raise UsageError("The query holds a NUL character.")
        kind = confinement.only_statement(self._connection, query).type.name
        text = _explained(query) if kind == "EXPLAIN" else query
        nodes = self._parsed(text) or self._parsed(_without_pivots(text))
        if not nodes:
            raise _refusal("a statement other than SELECT, PIVOT, DESCRIBE, SUMMARIZE, SHOW TABLES or their EXPLAIN")
        self._check(nodes, set())

    def _parsed(self, query: str) -> list[Node]:
        """Empty unless it is one SELECT."""
        serialized = "SELECT json_serialize_sql(?, skip_null := true, skip_empty := true)"
        try:
            tree = json.loads(self._connection.execute(serialized, [query]).fetchall()[0][0])
        except RecursionError:
            raise UsageError("The query is nested too deeply.") from None
        return list(_nodes(tree["statements"])) if len(tree.get("statements", ())) == 1 else []

    def _check(self, nodes: list[Node], macros_seen: set[str]) -> None:
        ctes = {entry["key"].lower() for node in nodes for entry in node.get("cte_map", {}).get("map", ())}
        sources = {id(node["function"]) for node in nodes if node.get("type") == "TABLE_FUNCTION"}
        for node in nodes:
            kind = node.get("type")
            if id(node) in sources:
                if (name := node.get("function_name", "").lower()) not in _TABLE_FUNCTIONS:
                    raise _refusal(f"{name}()")
            elif "function_name" in node:
                self._check_function(node["function_name"].lower(), macros_seen)
            elif node.get("class") == "PARAMETER":
                raise _refusal("a parameter or variable")
            elif kind == "BASE_TABLE":
                self._check_table(node["qualified_name"]["path"], ctes)
            elif kind == "SHOW_REF":
                self._check_show(node)
            elif isinstance(kind, str) and "class" not in node and kind not in _CLAUSES:
                raise _refusal(kind.removesuffix("_NODE").removesuffix("_QUERY"))

    def _check_function(self, name: str, macros_seen: set[str]) -> None:
        if _PRYING.fullmatch(name) or name in self._volatile - _HARMLESS:
            raise _refusal(f"{name}()")
        if name in macros_seen:
            return
        macros_seen.add(name)
        for definition in self._macros.get(name, ()):
            nodes = self._parsed(f"SELECT {definition}")
            try:
                self._check(nodes, macros_seen)
            except UsageError:
                nodes = []
            if not nodes:
                raise _refusal(f"{name}()")

    def _check_table(self, path: list[str], ctes: set[str]) -> None:
        """Outside its scope, a CTE's name would mean the system view or the file of that name, so it may be neither."""
        parts = tuple(part.lower() for part in path)
        if parts in self._tables:
            return
        if parts[-1] in self._system_views or any(map(_FILE_NAME.search, parts)):
            raise _refusal(repr(".".join(path)))
        if len(parts) > 1 or parts[0] not in ctes:
            known = {*ctes, *(each[0] for each in self._tables if len(each) == 1)}
            raise UsageError(f"The warehouse has no table {'.'.join(path)!r}. {did_you_mean(parts[-1], known)}".strip())

    def _check_show(self, node: Node) -> None:
        """`SHOW name` also shows the setting of that name."""
        if node["show_type"] in ("DESCRIBE", "SUMMARY") and "query" in node:
            return
        path = tuple(part.lower() for part in node["qualified_name"].get("path", ()))
        if node["show_type"] != "SHOW_FROM" and path not in _LISTS_OF_TABLES and path not in self._tables:
            raise _refusal(f"SHOW {'.'.join(path)}")


def _nodes(tree: object) -> Iterator[Node]:
    pending = [tree]
    while pending:
        each = pending.pop()
        if isinstance(each, dict):
            yield each
            pending += each.values()
        elif isinstance(each, list):
            pending += each


def _pieces(query: str) -> list[tuple[bytes, bytes]]:
    """The text cut at its tokens: each one's first word or sign in lower case, and the text up to the next."""
    text = query.encode()
    starts = [start for start, kind in duckdb.tokenize(query) if kind != duckdb.token_type.comment]
    pieces = [text[start:end] for start, end in pairwise([*starts, len(text)]) if start < end]
    return [(_WORD.findall(piece[:20])[0].lower(), piece) for piece in pieces]


def _explained(query: str) -> str:
    pieces = _pieces(query)
    while pieces and pieces[0][0] in (b"explain", b"analyze", b"analyse"):
        del pieces[0]
    return b"".join(text for _, text in pieces).decode()


def _without_pivots(query: str) -> str:
    """DuckDB gives no tree for a PIVOT that must look up its columns. So `PIVOT t ON a USING b` is screened as
    `FROM t SELECT a, b`, which differs in three keywords and names all the same things.
    """
    pieces = _pieces(query)
    texts = [text for _, text in pieces]
    for start in (index for index, (word, _) in enumerate(pieces) if word in (b"pivot", b"pivot_wider")):
        depth, swaps = 0, {}
        for index in range(start + 1, len(pieces)):
            word = pieces[index][0]
            depth += (word == b"(") - (word == b")")
            if depth < 0 or (depth == 0 and word in (b"union", b"except", b"intersect")):
                break
            if depth == 0 and word == b"on":  # an earlier one was a join's
                swaps = {start: b"FROM", index: b"SELECT"}
            elif depth == 0 and word == b"using" and swaps:
                swaps[index] = b","
        for index, keyword in swaps.items():
            word, text = pieces[index]
            texts[index] = b" " + keyword + b" " + text[len(word) :]
    return b"".join(texts).decode()


def _refusal(what: str) -> UsageError:
    return UsageError(f"The workbench only reads the warehouse's tables, so {what} is not allowed.")

"""Tries rules on a slice without rows, so that a mistake in their SQL shows before any work starts."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import duckdb

from trackrecord import onboard
from trackrecord.checks import design_tables, language_tables, runner
from trackrecord.checks.catalogue import Rule, per_content_tables
from trackrecord.decoders.errors import nearest
from trackrecord.decoders.tables import schemas
from trackrecord.sql import slice_design, slices, state
from trackrecord.sql.connections import Connection

_REQUIRED = ("record_id", "failed", "summary", "evidence")
_REQUIRED_IN_SCOPE = {"fleet": ("journey_id", "nid_engine", "time"), "design": ("nid_c", "nid_bg")}
_WRITES = re.compile("(INSERT|UPDATE|DELETE|MERGE|COPY)_.*NODE")
# Other table functions read files, run SQL from text, or change settings such as where the log is written.
_TABLE_FUNCTIONS = ("unnest", "range", "generate_series", "json_each", "json_tree")
_ONE_SELECT = "a rule is one SELECT and nothing else."


class BindingError(Exception):
    def __init__(self, rule: Rule, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.rule = rule
        self.line = line or rule.first_line


def bind(rules: Sequence[Rule]) -> None:
    """Raise BindingError for the first rule that could not run."""
    if of_designs := [rule for rule in rules if rule.scope == "design"]:
        with design_tables.opened(design_tables.NO_DESIGN) as connection:
            runner.define_macros(connection)
            _try(connection, of_designs)
    if of_records := [rule for rule in rules if rule.scope != "design"]:
        read = {name for rule in of_records for name in rule.sources}
        with slices.from_tables({}, only=schemas().keys() | state.closure(read)) as connection:
            runner.define_macros(connection)
            runner.provide(connection, read)
            _try(connection, of_records)


def _try(connection: Connection, rules: Sequence[Rule]) -> None:
    # Workers on other machines run the rules, so a rule sees the slice and no file.
    connection.execute("SET enable_external_access = false")
    for rule in rules:
        try:
            _check_statement(connection, rule)
            _check_columns(connection, rule)
        except duckdb.Error as error:
            place = re.search(r"\n\nLINE (\d+):", str(error))
            cause = " ".join(str(error)[: place.start() if place else None].split())
            raise BindingError(rule, cause, int(place[1]) if place else None) from error


def _check_statement(connection: Connection, rule: Rule) -> None:
    if [statement.type for statement in connection.extract_statements(rule.query)] != [duckdb.StatementType.SELECT]:
        raise BindingError(rule, _ONE_SELECT)
    ((text,),) = connection.execute("SELECT json_serialize_sql(?::VARCHAR)", [rule.query]).fetchall()
    tree = json.loads(text)
    nodes = list(_nodes(tree))
    if tree.get("error") or any(_WRITES.fullmatch(str(node.get("type"))) for node in nodes):
        raise BindingError(rule, _ONE_SELECT)

    own = {str(entry["key"]).lower() for node in nodes if "cte_map" in node for entry in node["cte_map"]["map"]}
    everything = state.tables_of(connection) | state.catalogue().keys() | onboard.TABLES | language_tables.TABLES.keys()
    of_the_fleet = {*state.stored(), *state.views_of_stored(), *slice_design.TABLES}
    known = {"fleet": of_the_fleet, "design": set(design_tables.NAMES)}.get(rule.scope, everything)
    for node in nodes:
        if node.get("type") == "TABLE_FUNCTION" and node["function"]["function_name"].lower() not in _TABLE_FUNCTIONS:
            allowed = ", ".join(_TABLE_FUNCTIONS)
            problem = f"a rule cannot call {node['function']['function_name']}: it reads only tables and {allowed}."
            raise BindingError(rule, problem, _line(rule, node["function"]))
        name = node["table_name"].lower() if node.get("type") == "BASE_TABLE" else None
        if name is None or name in own:
            continue
        line = _line(rule, node)
        if name not in everything:
            raise BindingError(rule, f"unknown table '{name}'. {nearest(name, known)}", line)
        if name not in known:
            which = "stored tables" if rule.scope == "fleet" else "the design's tables"
            raise BindingError(rule, f"a {rule.scope} rule reads only {which}: {', '.join(sorted(known))}.", line)
        if rule.scope == "journey" and name in per_content_tables():
            raise BindingError(rule, f'{name} holds each distinct content once: it needs scope = "message".', line)
        if name not in rule.sources:
            raise BindingError(rule, f"name {name} right after FROM or JOIN: only such tables are loaded.", line)


def _line(rule: Rule, node: dict[str, Any]) -> int | None:
    query = rule.query.encode()
    return query.count(b"\n", 0, node["query_location"]) + 1 if node["query_location"] < len(query) else None


def _check_columns(connection: Connection, rule: Rule) -> None:
    described = connection.execute(f"DESCRIBE {rule.query}").fetchall()
    types = {name.lower(): kind for name, kind, *_ in described}
    required = _REQUIRED + _REQUIRED_IN_SCOPE.get(rule.scope, ())
    if missing := [name for name in required if name not in types]:
        raise BindingError(rule, f"the SELECT lacks the column {', '.join(missing)}. It gives: {', '.join(types)}.")
    if len(types) < len(described):
        raise BindingError(rule, "the SELECT gives two columns of the same name.")
    if types["failed"] != "BOOLEAN":
        raise BindingError(rule, f"`failed` must be true, false or NULL, not {types['failed']}.")
    if "INT" not in types["record_id"] and "NULL" not in types["record_id"]:
        raise BindingError(rule, f"`record_id` must be a record's id, not {types['record_id']}.")
    connection.execute(f"SELECT count(failed) FROM (\n{rule.query}\n)").fetchall()


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict):
        yield tree
        tree = list(tree.values())
    if isinstance(tree, list):
        for branch in tree:
            yield from _nodes(branch)

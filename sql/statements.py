"""SQL files that describe themselves: a leading comment in TOML, then one SELECT."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

_HEADER = re.compile(r"\s*/\*(.*?)\*/", re.DOTALL)
_PROSE = re.compile(r"/\*.*?\*/|--[^\n]*|'[^']*'", re.DOTALL)
_SOURCE = re.compile(r"\b(?:from|join|unpivot|pivot)\s+\"?(\w+)", re.IGNORECASE)
_CTE = re.compile(r"\b(\w+)(?:\s*\([\w\s,]*\))?\s+as\s+(?:(?:not\s+)?materialized\s+)?\(", re.IGNORECASE)


@dataclass(frozen=True)
class Statement:
    name: str
    header: Mapping[str, Any]
    sql: str

    @cached_property
    def sources(self) -> frozenset[str]:
        return sources(self.sql + (f"\nFROM {self.header['needs']}" if "needs" in self.header else ""))


@cache
def sources(sql: str) -> frozenset[str]:
    """The names that follow FROM or JOIN, without the statement's own CTEs."""
    code = _PROSE.sub(" ", sql).lower()
    return frozenset(_SOURCE.findall(code)) - frozenset(_CTE.findall(code))


@cache
def words(sql: str) -> frozenset[str]:
    """Every name in a statement, and so every column and field that it names."""
    return frozenset(re.findall(r"\w+", _PROSE.sub(" ", sql).lower()))


def words_by_source(queries: Iterable[str]) -> dict[str, frozenset[str]]:
    """For each table, the words of the queries that read it."""
    found: dict[str, frozenset[str]] = {}
    for query in queries:
        for name in sources(query):
            found[name] = found.get(name, frozenset()) | words(query)
    return found


def load(path: Path) -> Statement:
    text = path.read_text(encoding="utf-8")
    header = _HEADER.match(text)
    try:
        table = tomllib.loads(header[1]) if header else {}
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{path}: {error}") from error
    return Statement(path.stem, table, text[header.end() if header else 0 :].strip().rstrip(";"))


def load_folder(folder: Path) -> dict[str, Statement]:
    return {path.stem: load(path) for path in sorted(folder.glob("*.sql"))}


def in_order(statements: Mapping[str, Statement], wanted: Iterable[str]) -> list[Statement]:
    """The wanted statements and those they read, each after its sources."""
    graph: dict[str, list[str]] = {}
    pending = sorted(set(wanted) & statements.keys())
    while pending:
        name = pending.pop()
        if name not in graph:
            graph[name] = sorted(statements[name].sources & statements.keys() - {name})
            pending += graph[name]
    return [statements[name] for name in TopologicalSorter(graph).static_order()]

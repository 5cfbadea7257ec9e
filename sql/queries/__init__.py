"""Named queries: SQL files in which `$name` stands for a parameter."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.text import decode_text
from trackrecord.sql.connections import literal

Value = int | float | str | datetime | timedelta | None
TYPES = ("integer", "number", "text", "time", "duration", "identity")

_FOLDER = Path(__file__).parent
_HEADER = re.compile(r"\s*/\*(\s*(?:description\s*=|\[parameters).*?)\*/", re.DOTALL)
# Comments and quoted text match too, so that a `$` inside them is left alone.
_PLACEHOLDER = re.compile(r"""/\*.*?\*/|--[^\n]*|'[^']*'|"[^"]*"|\$([A-Za-z_]\w*)""", re.DOTALL)


@dataclass(frozen=True)
class Parameter:
    help: str = ""
    type: str = "text"
    default: str | int | float | None = None
    """As a user would type it. Without one, a parameter that is not given is NULL."""


@dataclass(frozen=True)
class Query:
    name: str
    description: str
    parameters: Mapping[str, Parameter]
    sql: str
    path: Path

    def filled(self, values: Mapping[str, Value]) -> str:
        """The SQL with these values in it, so that it runs in any DuckDB client."""
        return _PLACEHOLDER.sub(lambda found: _literal(values[found[1]]) if found[1] else found[0], self.sql)


@cache
def catalogue() -> dict[str, Query]:
    return {path.stem: load(path) for path in sorted(_FOLDER.glob("*.sql"), key=lambda path: path.stem)}


def load(path: Path) -> Query:
    """A built-in query, or a user's own file."""
    text = decode_text(path.read_bytes(), path)
    comment = _HEADER.match(text)
    try:
        header = tomllib.loads(comment[1]) if comment else {}
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path}: the opening comment is not valid TOML: {error}") from error
    sql = text[comment.end() if comment else 0 :].strip()
    used = dict.fromkeys(filter(None, _PLACEHOLDER.findall(sql)))
    try:
        declared = _usual() | header.get("parameters", {})
        parameters = {name: Parameter(**declared.get(name, {})) for name in used}
    except TypeError as error:
        raise UsageError(f"{path}: each entry of [parameters] is a table of help, type and default.") from error
    for name, parameter in parameters.items():
        if parameter.type not in TYPES:
            raise UsageError(f"{path}: the type of {name} is {parameter.type!r}. Choose from: {', '.join(TYPES)}.")
    return Query(path.stem, str(header.get("description", "")), parameters, sql, path)


@cache
def _usual() -> dict[str, Any]:
    return tomllib.loads((_FOLDER / "parameters.toml").read_text(encoding="utf-8"))


def _literal(value: Value) -> str:
    match value:
        case None:
            return "NULL"
        case datetime():
            return f"TIMESTAMP '{value}'"
        case timedelta():
            return f"INTERVAL '{value.total_seconds():.10g} seconds'"
        case str():
            return literal(value)
    return f"({value})" if value < 0 else str(value)

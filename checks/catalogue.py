"""Rules: one SQL file each, with a leading comment in TOML that says what the rule is."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, SupportsIndex

from trackrecord.checks.mistakes import TomlFile, mistake
from trackrecord.decoders.errors import nearest
from trackrecord.sql import state, statements
from trackrecord.sql.connections import literal

SEVERITIES = ("error", "warning", "info")
FAILING = {"error": ["error"], "warning": ["error", "warning"], "never": []}
"""The severities that each choice of --fail-on counts."""
SCOPES = ("message", "journey", "fleet", "design")
OF_SLICES = ("message", "journey")
"""The scopes that judge records. Runs do not execute `design`, which only `check` applies, to design files."""
FOLDER = Path(__file__).parent / "rules"

_TEXTS = ("id", "title", "severity", "clause", "scope", "explanation", "action")
_ID = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")
_VERSIONS = re.compile(r"([1-7])\.(\d)(-(?:([1-7])\.(\d))?)?")
_HEADER = re.compile(r"\s*/\*(.*?)\*/", re.DOTALL)
# Comments and quoted text match too, so that a `$` or `;` inside them is left alone.
_TOKEN = re.compile(r"""/\*.*?\*/|--[^\n]*|'[^']*'|"[^"]*"|\$([A-Za-z_]\w*)|;""", re.DOTALL)


@dataclass(frozen=True)
class Rule:
    id: str
    title: str
    severity: str
    clause: str
    versions: str
    """Describes the system versions that the rule is about; empty for all. Only the SQL restricts, with `$versions`."""
    scope: str
    explanation: str
    action: str
    limits: Mapping[str, Any]
    sql: str
    """The SELECT as written. Blank lines stand in for the header, so that its lines are those of the file."""
    path: Path
    yields_to: tuple[str, ...] = ()
    """One defect, one finding: where one of these rules blames the same record and packet, this one stays silent."""
    needs: str = ""
    """A table with a condition. Without such a row the rule gives no row either, so it need not run."""
    regraded: bool = False
    """The configuration set the severity, which then also overrides that of single rows."""
    facts: str = ""
    """What a design must state for the rule to judge it."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """A built-in rule travels as its id: Beam compresses the settings with bzip2, once for each transform."""
        return (_built_in_rule, (self.id,)) if built_in().get(self.id) is self else super().__reduce_ex__(protocol)

    @property
    def topic(self) -> str:
        return self.path.parent.name

    @property
    def versions_text(self) -> str:
        first, dash, last = self.versions.partition("-")
        return f"{first} to {last}" if last else f"{first} and later" if dash else first or "all"

    @property
    def built_in(self) -> bool:
        return self.path.is_relative_to(FOLDER)

    @property
    def first_line(self) -> int:
        """Where the SQL starts in the file."""
        return self.sql.count("\n", 0, len(self.sql) - len(self.sql.lstrip())) + 1

    @cached_property
    def sources(self) -> frozenset[str]:
        """The tables that the rule reads."""
        return statements.sources(self.sql)

    @property
    def per_content(self) -> bool:
        """It reads tables that hold each distinct content once, so its verdicts hold for every occurrence."""
        return not self.sources.isdisjoint(per_content_tables())

    @property
    def query(self) -> str:
        """The SELECT with its limits filled in."""
        values = {"versions": _m_versions(self.versions), **self.limits}
        return _TOKEN.sub(lambda token: sql_value(values[token[1]]) if token[1] else token[0], self.sql)


def sql_value(value: object) -> str:
    """A TOML value as SQL, on one line: an array is a LIST, a table a STRUCT."""
    match value:
        case bool():
            return str(value).lower()
        case int():
            return f"({value})"
        case float() if math.isfinite(value):
            return f"({value!r}::DOUBLE)"
        case str():
            return "(" + " || chr(10) || ".join(map(literal, value.split("\n"))) + ")"
        case list():
            return f"([{', '.join(map(sql_value, value))}])"
        case dict() if value:
            return "({" + ", ".join(f"{literal(name)}: {sql_value(item)}" for name, item in value.items()) + "})"
    raise ValueError("must be a finite number, text, true or false, or an array or a filled table of these")


def toml_value(value: object) -> str:
    """A limit as it is written in trackrecord.toml."""
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{name} = {toml_value(item)}" for name, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _m_versions(versions: str) -> list[int]:
    """The M_VERSION values (X in three bits, Y in four) in a range such as `1.0-1.1` or `2.0-`."""
    span = _VERSIONS.fullmatch(versions or "1.0-")
    if span is None:
        return []
    first = int(span[1]) * 16 + int(span[2])
    last = int(span[4]) * 16 + int(span[5]) if span[4] else 127 if span[3] else first
    return list(range(first, last + 1))


def parse(path: Path, text: str) -> Rule:
    """Read one rule. A mistake is raised as a UsageError that names the file and line."""
    text = text.replace("\r\n", "\n")
    comment = _HEADER.match(text)
    if comment is None:
        raise mistake(path, 1, f"a rule starts with a /* comment */ in TOML that gives its {', '.join(_TEXTS)}.")
    file = TomlFile(path, "\n" * text.count("\n", 0, comment.start(1)) + comment[1])
    header = file.parse()
    file.refuse_unknown((), header, [*_TEXTS, "versions", "yields_to", "needs", "facts", "limits"])
    if missing := [key for key in _TEXTS if key not in header]:
        raise mistake(path, 1, f"the rule's header lacks {', '.join(missing)}.")
    texts = {key: file.words((key,), header[key]) for key in _TEXTS}
    file.choice(("severity",), texts["severity"], SEVERITIES)
    file.choice(("scope",), texts["scope"], SCOPES)
    if not _ID.fullmatch(texts["id"]):
        raise file.mistake(("id",), "an id is lower-case words joined by hyphens, such as 'tsr-too-slow'.")

    versions = header.get("versions", "")
    versions = "" if versions in ("all", "1.0-") else versions
    if not isinstance(versions, str) or not _m_versions(versions):
        raise file.mistake(("versions",), 'versions must look like "1.1", "1.0-1.1" or "2.0-".')

    yields_to = header.get("yields_to", [])
    if not isinstance(yields_to, list) or not all(isinstance(other, str) for other in yields_to):
        raise file.mistake(("yields_to",), "yields_to must be a list of rule ids.")

    limits = file.table(("limits",), header.get("limits", {}))
    for name, value in limits.items():
        try:
            sql_value(value)
        except ValueError as error:
            raise file.mistake(("limits", name), f"the limit {name} {error}.") from error

    # It only saves time, and a user's SQL runs only once it has been checked: a copy of a built-in rule goes without.
    needs = header.get("needs", "") if path.is_relative_to(FOLDER) else ""

    sql = "\n" * text.count("\n", 0, comment.end()) + text[comment.end() :]
    sql = _one_statement(path, sql, limits)
    return Rule(
        **texts,
        versions=versions,
        limits=limits,
        sql=sql,
        path=path,
        yields_to=tuple(yields_to),
        needs=needs,
        regraded=False,
        facts=file.words(("facts",), header["facts"]) if "facts" in header else "",
    )


def _one_statement(path: Path, sql: str, limits: Mapping[str, Any]) -> str:
    """The SQL without its closing semicolon, once every `$name` in it is known."""
    for token in _TOKEN.finditer(sql):
        line = sql.count("\n", 0, token.start()) + 1
        if token[1] and token[1] not in {"versions", *limits}:
            raise mistake(path, line, f"${token[1]} is not under [limits]. {nearest(token[1], limits)}")
        if token[0] == ";":
            if re.sub(r"/\*.*?\*/|--[^\n]*|;", "", sql[token.end() :], flags=re.DOTALL).strip():
                raise mistake(path, line, "a rule is one SELECT and nothing else, but more follows this semicolon.")
            return sql[: token.start()]
    return sql.rstrip()


@cache
def per_content_tables() -> frozenset[str]:
    return frozenset(name for name, table in state.catalogue().items() if table.header.get("per_content"))


@cache
def built_in() -> dict[str, Rule]:
    """The rules that come with trackrecord, by id."""
    rules = [parse(path, path.read_text(encoding="utf-8")) for path in FOLDER.glob("*/*.sql")]
    for rule in rules:
        if rule.id != rule.path.stem:
            raise mistake(rule.path, 1, f"the file of the rule '{rule.id}' must be named {rule.id}.sql.")
    return {rule.id: rule for rule in sorted(rules, key=lambda rule: rule.id)}


def _built_in_rule(rule_id: str) -> Rule:
    return built_in()[rule_id]

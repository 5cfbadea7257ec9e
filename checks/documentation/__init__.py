"""Writes docs/rules.md and docs/coverage.md from the rules' headers, and docs/onboard.md from the model."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import jinja2

from trackrecord.checks import catalogue
from trackrecord.checks.catalogue import Rule
from trackrecord.onboard.model import reasons

PAGES = ("rules.md", "coverage.md", "onboard.md")
_FOLDER = Path(__file__).parent
_NUMBER = re.compile(r"(?<![\w.])(?:A|\d+)(?:\.\d+)*")
_SOURCE = re.compile(r"\s*([A-Z][A-Z0-9-]+(?: \([\d.]+\))?)(?: |$)")


@dataclass(frozen=True)
class Clause:
    number: str
    subject: str
    unjudged: str = ""
    rules: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Document:
    name: str
    title: str
    note: str
    clauses: list[Clause]

    def cited(self, number: str) -> list[Clause]:
        """The clause that holds this number, or else those that it holds."""
        holding = [clause for clause in self.clauses if f"{number}.".startswith(f"{clause.number}.")]
        return holding[-1:] or [clause for clause in self.clauses if clause.number.startswith(f"{number}.")]


def citations(rule: Rule) -> Iterator[tuple[str, str]]:
    """Each document and number in the rule's `clause`. After a semicolon, the document may be left out."""
    source = ""
    for part in rule.clause.split(";"):
        named = _SOURCE.match(part)
        source = named[1] if named else source
        for number in _NUMBER.findall(part[named.end() if named else 0 :]):
            yield source, number


def coverage(rules: Iterable[Rule]) -> dict[str, Document]:
    """The documents by name, each clause with the rules that cite it."""
    documents = {}
    for entry in tomllib.loads((_FOLDER / "clauses.toml").read_text(encoding="utf-8"))["document"]:
        clauses = [Clause(*clause) for clause in entry["clauses"]]
        documents[entry["name"]] = Document(entry["name"], entry["title"], entry.get("note", ""), clauses)
    for rule in rules:
        for source, number in citations(rule):
            for clause in documents[source].cited(number) if source in documents else ():
                if rule.id not in clause.rules:
                    clause.rules.append(rule.id)
    return documents


def onboard_clauses() -> dict[str, list[list[str]]]:
    """Those that are `modelled`, and those that are `left_out`."""
    return tomllib.loads(Path(reasons.__file__).with_name("clauses.toml").read_text(encoding="utf-8"))


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    rules = list(catalogue.built_in().values())
    documents = coverage(rules).values()
    listed = {rule for document in documents for clause in document.clauses for rule in clause.rules}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["toml"] = catalogue.toml_value
    values = {"rules": rules, "documents": documents, "others": [rule for rule in rules if rule.id not in listed]}
    values |= {"onboard": onboard_clauses(), "reasons": reasons.ALL}
    return {name: environment.get_template(f"{name}.j2").render(values) for name in PAGES}

"""JUnit XML, as CI servers read it. It keeps to junit-10.xsd, by which Jenkins' xUnit plugin refuses a report."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal
from xml.etree import ElementTree

Outcome = Literal["passed", "failure", "error", "skipped"]

_TOTALS = {"failures": "failure", "errors": "error", "skipped": "skipped"}
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class Case:
    name: str
    outcome: Outcome = "passed"
    message: str = ""
    """One line on why it did not pass."""
    details: str = ""
    """The whole account. GitLab shows this and not the message, which therefore stands in if there is none."""


def document(name: str, suites: Mapping[str, Iterable[Case]]) -> str:
    """The report of the named suites, in ASCII so that no terminal's encoding can spoil it."""
    listed = {suite: list(cases) for suite, cases in suites.items()}
    everything = [case for cases in listed.values() for case in cases]
    totals = _totals(everything)
    del totals["skipped"]  # the schema has it for a suite only
    root = ElementTree.Element("testsuites", _attributes(name=name, **totals))
    for suite, cases in listed.items():
        parent = ElementTree.SubElement(root, "testsuite", _attributes(name=suite, **_totals(cases)))
        for case in cases:
            element = ElementTree.SubElement(parent, "testcase", _attributes(classname=suite, name=case.name))
            if case.outcome != "passed":
                result = ElementTree.SubElement(element, case.outcome, _attributes(message=case.message))
                result.text = _legal(case.details or case.message)
            elif case.details:
                ElementTree.SubElement(element, "system-out").text = _legal(case.details)
    ElementTree.indent(root)
    body: bytes = ElementTree.tostring(root, "us-ascii")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + body.decode()


def _totals(cases: list[Case]) -> dict[str, int]:
    counts = {total: sum(case.outcome == outcome for case in cases) for total, outcome in _TOTALS.items()}
    return {"tests": len(cases), **counts}


def _attributes(**values: object) -> dict[str, str]:
    return {name: _legal(str(value)) for name, value in values.items()}


def _legal(text: str) -> str:
    """Spell out the characters that XML cannot hold even as references."""
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)

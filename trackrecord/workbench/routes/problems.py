"""A problem, each of its occurrences, and any record down to its bits."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from flask import Blueprint

from trackrecord.checks import catalogue
from trackrecord.investigation import causes, wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.trail import problem as trail
from trackrecord.investigation.trail import record as records
from trackrecord.output import bit_listing
from trackrecord.pages import evidence
from trackrecord.workbench import shared, visit

routes = Blueprint("problems", __name__)
_WAIVED_FOR = timedelta(days=90)


@routes.get("/problems/<fingerprint>")
def problem(fingerprint: str) -> str:
    found = _problem(fingerprint)
    pages = -(-found["occurrences"] // trail.PAGE_ROWS)
    page = min(visit.integer("page", least=1) or 1, pages)
    related = [each for each in shared.problems() if each["cause"] == found["cause"] and each is not found]
    return visit.page(
        "problem.html",
        problem=found,
        rule=catalogue.built_in().get(found["rule"]),
        history=trail.history(visit.connection(), found["fingerprint"], page),
        page=page,
        pages=pages,
        related=causes.Cause(found["cause"], related) if related else None,
        waiver=_waiver(found),
    )


@routes.get("/problems/<fingerprint>/<record_id>")
def occurrence(fingerprint: str, record_id: str) -> str:
    found = _problem(fingerprint)
    findings = trail.occurrence(visit.connection(), found["fingerprint"], _record_id(record_id))
    if not findings:
        raise visit.Missing(f"Problem {found['fingerprint']} has no finding at record {record_id}.")
    first = findings[0]
    record = records.find(visit.connection(), first["record_id"], first["nid_engine"], first["event_time"])
    rule = catalogue.built_in().get(first["rule"])
    return visit.page("occurrence.html", problem=found, rule=rule, **_shown(record, findings))


@routes.get("/records/<record_id>")
def record(record_id: str) -> str:
    engine = visit.integer("engine", most=2**31 - 1)
    found = records.find(visit.connection(), _record_id(record_id), engine, visit.moment("at"))
    if found is None:
        raise visit.Missing(f"There is no record {record_id}. It may have been pruned or forgotten.")
    return visit.page("record.html", **_shown(found, found.findings))


def _shown(record: records.Record | None, findings: Sequence[Row]) -> dict[str, Any]:
    parts = bit_listing.parts(record.explained) if record and record.explained else []
    n_pig = record.message["n_pig"] if record and record.message else None
    return {
        "record": record,
        "parts": parts,
        "marked": evidence.marked_bits(findings, parts, n_pig),
        "findings": [each | {"entries": evidence.entries(each)} for each in findings],
    }


def _problem(fingerprint: str) -> Row:
    for each in shared.problems():
        if each["fingerprint"] == fingerprint.lower():
            return each
    raise visit.Missing(
        f"There is no problem {fingerprint!r}. Its findings may have been pruned, or withdrawn by a later run."
    )


def _record_id(text: str) -> int:
    if not re.fullmatch("[0-9]{1,19}", text) or int(text) >= 2**63:
        raise visit.Missing(f"{text!r} is not a record's id.")
    return int(text)


def _waiver(problem: Row) -> str:
    """The reason is left empty, which the configuration refuses, so that none is pasted without one."""
    place = wording.identity(problem)
    return "\n".join(
        (
            f"[[waiver]]  # {problem['rule']}{place and ' at '}{place}",
            f'fingerprint = "{problem["fingerprint"]}"',
            'reason = ""',
            f"expires = {datetime.now(UTC).date() + _WAIVED_FOR}",
        )
    )

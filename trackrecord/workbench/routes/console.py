"""The SQL console, and the same for programs."""

import json
import re

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import tables
from trackrecord.workbench import answers, visit
from trackrecord.workbench.sandbox.pool import Busy

routes = Blueprint("console", __name__)
_tables = visit.prepared(tables.listed)


@routes.get("/sql")
def console() -> ResponseReturnValue:
    query = (visit.text("q") or "").replace("\r\n", "\n")
    asked = visit.text("table")
    words = set(re.findall(r"\w+", query.lower()))
    known = {table["name"]: table for family in _tables().values() for table in family}
    at_hand = [known[asked]] if asked in known else []
    at_hand += [table for name, table in known.items() if name in words and name != asked]
    # Asking for a table's columns keeps what has been typed so far, and does not run it.
    wanted = query if query and not asked else None
    return answers.answer("console.html", wanted, "result", query=query, families=_tables(), at_hand=at_hand)


@routes.post("/api/sql")
def result() -> ResponseReturnValue:
    expected = 'Send one JSON object, such as {"sql": "FROM problems"}.'
    try:
        body = json.loads(request.get_data())
    except (ValueError, RecursionError) as error:
        raise UsageError(f"The request is not JSON: {error}. {expected}") from None
    if not isinstance(body, dict) or not isinstance(body.get("sql"), str):
        raise UsageError(f'The request has no text under "sql". {expected}')
    try:
        return answers.file(body["sql"], "json")
    except Busy as error:
        return {"error": str(error)}, 429, {"Retry-After": "2"}

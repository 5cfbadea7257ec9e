"""The named queries, each with a form for its parameters."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import named_queries, tables
from trackrecord.investigation.incident import choices
from trackrecord.sql import queries
from trackrecord.workbench import answers, visit

routes = Blueprint("queries", __name__)
_RUN_UNASKED_UP_TO = 500_000
"""Records. Over more, some queries take seconds without a filter, so a bare address gives only the form."""
_records = visit.prepared(tables.records)


@routes.get("/queries")
def catalogue() -> str:
    return visit.page("queries.html", queries=queries.catalogue().values())


@routes.get("/queries/<name>")
def named(name: str) -> ResponseReturnValue:
    try:
        query = named_queries.find(name)
    except UsageError as error:
        raise visit.Missing(str(error)) from None
    typed = {field: text for field in request.args if field not in answers.FIELDS and (text := visit.text(field))}
    try:
        typed = {named_queries.parameter(query, field): text for field, text in typed.items()}
        values = named_queries.values(query, typed)
        if isinstance(engine := values.get("engine"), int):
            choices.require_engine(visit.connection(), engine)
    except UsageError as error:
        return answers.form("query.html", error, query=query, typed=typed, sql=None)
    sql = query.filled(values)
    wanted = sql if request.args or _records() <= _RUN_UNASKED_UP_TO else None
    return answers.answer("query.html", wanted, query.name, query=query, typed=typed, sql=sql)

"""What the console and the named queries share: a query's result as a page or as a file."""

import os
from typing import Any

import flask
from flask.typing import ResponseReturnValue

from trackrecord.decoders.errors import UsageError
from trackrecord.output.result_values import for_readers
from trackrecord.pages import result_links
from trackrecord.workbench import visit
from trackrecord.workbench.sandbox.pool import Busy, Sandbox

FIELDS = ("page", "format")
_TYPES = {"csv": "text/csv", "parquet": "application/vnd.apache.parquet", "json": "application/json"}


def answer(template: str, query: str | None, file_name: str, /, **values: Any) -> ResponseReturnValue:
    """The template with the wanted page of the result, or with why there is none; or the download."""
    try:
        if query is None:
            return form(template, **values)
        if format := visit.text("format"):
            return file(query, format, f"{file_name}.{format}")
        number = visit.integer("page", least=1) or 1
        page = _sandbox().page(query, number)
    except (UsageError, Busy) as error:
        return form(template, error, **values)
    types = dict(zip(page["names"], page["types"], strict=True))
    cells = [
        list(
            zip(
                map(for_readers, types, row),
                result_links.addresses(dict(zip(types, row, strict=True)), types),
                strict=True,
            )
        )
        for row in page["rows"]
    ]
    result = {**page, "cells": cells, "number": number, "most_rows": _sandbox().limits.rows}
    return visit.page(template, result=result, mistake=None, limits=_sandbox().limits, **values)


def form(template: str, error: Exception | None = None, /, **values: Any) -> ResponseReturnValue:
    status = 429 if isinstance(error, Busy) else 400 if error else 200
    return visit.page(template, result=None, mistake=str(error or ""), limits=_sandbox().limits, **values), status


def file(query: str, format: str, name: str | None = None) -> flask.Response:
    """It is complete before its first byte is sent, and a slow reader of it holds neither a worker nor a thread."""
    if format not in _TYPES:
        raise UsageError(f"format: {format!r} is not one of {', '.join(_TYPES)}.")
    result = _sandbox().file(query, format)
    response = flask.send_file(result, _TYPES[format], bool(name), name, conditional=False)
    response.content_length = os.fstat(result.fileno()).st_size
    del response.headers["Cache-Control"]  # it gets that of every page
    return response


def _sandbox() -> Sandbox:
    found: Sandbox = flask.current_app.extensions["sandbox"]
    return found

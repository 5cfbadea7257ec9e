"""A file of cases: JSON Lines, or objects that are spread over several lines."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from trackrecord.onboard.supervision.inputs.entries import TWICE, Key

_BLANKS = re.compile(r"[ \t\n]*")
_SEPARATOR = re.compile(r"[ \t\n]*[,:]?[ \t\n]*")
_LINE_END = re.compile(r"[ \t]*(\n[ \t\n]*|\Z)")
_LEADING_ID = re.compile(r'\s*\{\s*"id"\s*:\s*')
_MOST_DIGITS = 300


def _keys_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for name, value in pairs:
        table[name] = TWICE if name in table else value
    return table


_DECODER = json.JSONDecoder(
    object_pairs_hook=_keys_once, parse_int=lambda text: int(text) if len(text) < _MOST_DIGITS else float(text)
)


@dataclass(frozen=True)
class Written:
    """One case, as far as JSON goes."""

    line: int
    text: str
    value: object
    error: str | None = None

    def line_of(self, key: Key) -> int:
        at = 0
        for part in key if "\n" in self.text else ():
            at = dict(_members(self.text, at)).get(part, at)
        return self.line + self.text.count("\n", 0, at)


def split(text: str) -> list[Written]:
    """Blank lines count for nothing."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    lines = [_alone(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    try:
        whole = list(_documents(text))
    except (json.JSONDecodeError, RecursionError) as error:
        if not _are_spread(lines):
            return lines
        return [Written(getattr(error, "lineno", 1), "", _leading_id(text), _cause(error))]
    match whole:
        case [Written(line, source, [dict(), *_] as values)]:
            starts = [start for _, start in _members(source, 0)]
            return [
                Written(line + source.count("\n", 0, start), source[start:end], value)
                for start, end, value in zip(starts, [*starts[1:], None], values, strict=True)
            ]
    return whole


def _documents(text: str) -> Iterator[Written]:
    start = _after(_BLANKS, text, 0)
    line = 1 + text.count("\n", 0, start)
    while start < len(text):
        value, end = _DECODER.raw_decode(text, start)
        if not (rest := _LINE_END.match(text, end)):
            raise json.JSONDecodeError("Extra data", text, end)
        yield Written(line, text[start:end], value)
        line, start = line + text.count("\n", start, rest.end()), rest.end()


def _alone(number: int, line: str) -> Written:
    try:
        return Written(number, line, _DECODER.decode(line))
    except (json.JSONDecodeError, RecursionError) as error:
        return Written(number, line, _leading_id(line), _cause(error))


def _are_spread(lines: list[Written]) -> bool:
    """Whether lines that are not valid JSON were meant as one value, which opens on one line and goes on."""
    unindented = [each for each in lines[1:] if each.text.startswith("{") and each.text.strip() != "{"]
    opens = bool(lines and lines[0].error) and lines[0].text.lstrip().startswith(("{", "["))
    return (opens or any(each.text.strip() in ("{", "[") for each in lines)) and not unindented


def _leading_id(text: str) -> dict[str, object]:
    """So that the answer to a line that is cut short still says which it was."""
    if found := _LEADING_ID.match(text):
        with suppress(json.JSONDecodeError, RecursionError):
            return {"id": _DECODER.raw_decode(text, found.end())[0]}
    return {}


def _cause(error: json.JSONDecodeError | RecursionError) -> str:
    if isinstance(error, RecursionError):
        return "not valid JSON: it is nested too deeply."
    cause = f"not valid JSON: {error.msg.removesuffix(' at')} at column {error.colno}."
    rest = error.doc[error.pos :]
    if rest.startswith(("}", "]")) and error.doc[: error.pos].rstrip().endswith(","):
        return f"{cause} Remove the comma before the bracket."
    if rest.startswith(("#", "/", "`")):
        return f"{cause} JSON has no comments: remove this text."
    if re.match("[\u2018\u2019\u201c\u201d\u201e\u00a0']", rest):
        return f"{cause} Use plain double quotes and spaces."
    return cause


def _members(text: str, start: int) -> Iterator[tuple[str | int, int]]:
    """Where each value of a valid object or list starts."""
    at, index = _after(_BLANKS, text, start), 0
    opening, at = text[at], _after(_BLANKS, text, at + 1)
    while opening in "{[" and text[at] not in "}]":
        name: str | int = index
        if opening == "{":
            name, at = _DECODER.raw_decode(text, at)
            at = _after(_SEPARATOR, text, at)
        yield name, at
        at, index = _after(_SEPARATOR, text, _DECODER.raw_decode(text, at)[1]), index + 1


def _after(blanks: re.Pattern[str], text: str, at: int) -> int:
    found = blanks.match(text, at)
    return found.end() if found else at

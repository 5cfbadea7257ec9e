"""A pasted telegram, radio message or juridical record, bit by bit."""

import flask
from flask.typing import ResponseReturnValue

from trackrecord import explaining
from trackrecord.checks import lists
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.language.reference import KINDS
from trackrecord.investigation.asking import Row
from trackrecord.output import bit_listing
from trackrecord.workbench import visit

routes = flask.Blueprint("decode", __name__)
MOST_MESSAGES = 50
MOST_CHARACTERS = 30_000
_FIELDS = {"--kind": "“Kind”", "--system-version": "“System version”", "--issue": "“SUBSET-027 issue”"}


@routes.get("/decode")
def decode() -> ResponseReturnValue:
    typed = {name: visit.text(name) for name in ("text", "kind", "system_version", "issue")}
    try:
        messages, mistake = _explained(**typed), None
    except UsageError as error:
        messages, mistake = [], str(error)
    page = visit.page("decode.html", typed=typed, messages=messages, mistake=mistake, most=MOST_CHARACTERS)
    return page, 400 if mistake else 200


def _explained(text: str | None, kind: str | None, system_version: str | None, issue: str | None) -> list[Row]:
    if text is None:
        return []
    if kind not in (None, *KINDS):
        raise UsageError(f"{kind!r} is not a kind of message: use one of {', '.join(KINDS)}.")
    lines = lists.read("line", text.encode(errors="replace"), kind) if len(text) <= MOST_CHARACTERS else None
    if lines is None or len(lines) > MOST_MESSAGES:
        raise UsageError(f"Paste up to {MOST_MESSAGES} messages here. `trackrecord decode --file` takes any number.")
    if not lines:
        raise UsageError("This text holds no message. Paste hex or base64, one message a line.")
    items = [(explaining.Item(f"Line {line.entry.line}", line.entry), medium) for line, medium in lines]
    # Each kind apart, since a message 32 names the version of the radio messages that follow it.
    explained = [
        each
        for kind in KINDS
        for each in explaining.explain_all((i for i, medium in items if medium == kind), kind, system_version, issue)
    ]
    return [
        {
            "heading": _for_the_form(bit_listing.heading(item, found)) if found else item.place,
            "errors": [
                _for_the_form(each) for each in (bit_listing.errors(found) if found else [item.entry.error or ""])
            ],
            "parts": bit_listing.parts(found) if found else [],
        }
        for item, found in sorted(explained, key=lambda each: each[0].entry.line)
    ]


def _for_the_form(sentence: str) -> str:
    """A hint names the command's option, where the page has a field."""
    for option, field in _FIELDS.items():
        sentence = sentence.replace(option, field)
    return sentence

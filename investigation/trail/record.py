"""One record: where it lies in its file, what it holds, and what the rules found in it."""

from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime

from trackrecord.decoders import tables
from trackrecord.decoders.language import reference
from trackrecord.decoders.language.explanation import Explanation
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.trail import STATEMENTS
from trackrecord.sql import excerpts
from trackrecord.sql.connections import Connection
from trackrecord.sql.views import decoded


@dataclass(frozen=True)
class Record:
    header: Row
    """Its row of `records`, with its file's `path`, `sha256`, `format` and `layout`."""
    title: str
    message: Row | None
    """The telegram or radio message that it carries."""
    explained: Explanation | None
    variables: list[tuple[decoded.Shown, object]]
    """Of a juridical record's body. Its bytes are not stored."""
    information: list[Row]
    """What the train did with the message, by the model of the on-board."""
    findings: list[Row]


def find(connection: Connection, record_id: int, engine: int | None, at: datetime | None) -> Record | None:
    """`engine` and `at` only say where to look first."""
    ask = Asker(connection, STATEMENTS, record_id=record_id)
    found = (engine is not None and at and ask("record", engine=engine, at=at)) or ask("record", engine=None, at=None)
    if not found:
        return None
    header, body = found[0], f"jru_{found[0]['nid_message']}"
    columns = decoded.typed_columns(body) if header["source"] == "jru" and body in tables.catalogue() else []
    names = ", ".join(f'"{each.name}"' for each in columns)
    of_body = [f"SELECT {names} FROM {body} WHERE record_id = $record_id"] if columns else []
    engine, at, queries = header["nid_engine"], header["event_time"], [ask.text("message"), ask.text("information")]
    narrowed = engine is not None and excerpts.excerpt(connection, engine, at, at, [*queries, *of_body])
    with narrowed or nullcontext(connection) as own:
        ask_own = Asker(own, STATEMENTS, record_id=record_id)
        message, information = next(iter(ask_own("message")), None), ask_own("information")
        values = next((row for query in of_body for row in own.execute(query, {"record_id": record_id}).fetchall()), ())
    explained = message and reference.explain(
        message["medium"], message["payload"], message["language"] if message["medium"] == "radio" else None
    )
    return Record(
        header,
        _title(header, message),
        message,
        explained or None,
        [(column, value) for column, value in zip(columns, values, strict=False) if value is not None],
        information,
        ask("findings"),
    )


def _title(header: Row, message: Row | None) -> str:
    if message and message["medium"] == "balise" and message["n_pig"] is not None:
        place = f"{message['nid_c']}/{message['nid_bg']}"
        return f"Telegram of group {place}, balise {message['n_pig'] + 1} of {(message['n_total'] or 0) + 1}"
    if message and message["medium"] != "radio":
        return "Loop message" if message["medium"] == "loop" else "Telegram"
    family, words, number = ("jru", "Juridical message", header["nid_message"])
    if message or header["source"] == "rbc":
        family, words, number = "radio", "Radio message", (message or header)["nid_message"]
    table = tables.catalogue().get(f"{family}_{number}")
    return f"{words} {number}: {table.definitions[0].title}" if table else f"{words} of an unknown kind"

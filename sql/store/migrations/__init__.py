"""Brings a draft from an earlier format to this one. A kill leaves the published warehouse as it was."""

from pathlib import Path

from trackrecord.sql.connections import Connection
from trackrecord.sql.warehouse import FORMAT_VERSION


def migrate(connection: Connection) -> None:
    ((version,),) = connection.execute("SELECT format_version FROM warehouse").fetchall()
    for step in range(version + 1, FORMAT_VERSION + 1):
        connection.execute(Path(__file__).with_name(f"to_{step}.sql").read_text(encoding="utf-8"))
        connection.execute("UPDATE warehouse SET format_version = ?, views_digest = NULL", [step])

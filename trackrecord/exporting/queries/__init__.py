"""What an export asks of the ledger and the catalogue."""

from pathlib import Path
from string import Template
from typing import Any

from trackrecord.sql.connections import Connection


def ask(connection: Connection, name: str, **pieces: object) -> list[tuple[Any, ...]]:
    """`pieces` are SQL, and never come from the user."""
    text = Path(__file__).with_name(f"{name}.sql").read_text(encoding="utf-8")
    return connection.execute(Template(text).substitute(pieces)).fetchall()

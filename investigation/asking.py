"""Runs the SQL files of a folder for rows that a page or a summary shows."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from trackrecord.sql import statements
from trackrecord.sql.connections import Connection

if TYPE_CHECKING:
    import pyarrow as pa

Row = dict[str, Any]


class Asker:
    """`ask(name, **values)` gives the rows of `name.sql`. A file takes what it needs of these and the common values."""

    def __init__(self, connection: Connection, folder: Path, **common: Any) -> None:
        self._connection, self._folder, self._common = connection, folder, common

    def __call__(self, name: str, **values: Any) -> list[Row]:
        result = self._connection.execute(*self.bound(name, **values))
        columns = [column[0] for column in result.description]
        return [dict(zip(columns, row, strict=True)) for row in result.fetchall()]

    def table(self, name: str, **values: Any) -> "pa.Table":
        sql, bound = self.bound(name, **values)
        return self._connection.sql(sql, params=bound).to_arrow_table()

    def text(self, name: str) -> str:
        return statements.load(self._folder / f"{name}.sql").sql

    def bound(self, name: str, **values: Any) -> tuple[str, dict[str, Any]]:
        sql = self.text(name)
        (parsed,) = self._connection.extract_statements(sql)
        return sql, {key: (self._common | values)[key] for key in parsed.named_parameters}

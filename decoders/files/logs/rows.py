"""What every form of log is reduced to before its values are read."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pyarrow as pa

from trackrecord.decoders.files.logs.lines import LineProgress, Lines
from trackrecord.decoders.files.logs.profile import LogProfile

if TYPE_CHECKING:
    from trackrecord.decoders.files.logs.columns import Columns


class RefusalError(Exception):
    """The file as a whole cannot be read; the message names the cause and the setting that resolves it."""


@dataclass
class Rows:
    """Lines that should each hold a message, and their cells as text by role."""

    lines: Lines
    cells: dict[str, pa.Array]
    hex_may_stop_early: bool = False
    """A pattern's group such as [0-9A-F]+ stops at a damaged digit, and would pass off a part as the message."""


@dataclass
class LogFacts(LineProgress):
    """What a reader learns about the file as it goes."""

    profile: LogProfile = field(default_factory=LogProfile)
    evidence: str = ""
    notes: dict[str, None] = field(default_factory=dict)
    utc: bool = False
    """The time column's name says that it is UTC."""
    pending: int = 0
    day_numbers_from: int = 1900
    """The year from which a spreadsheet counts its days. A workbook says if it is 1904."""
    columns: "Columns | None" = None
    """Those of a table's latest header, if it has come again in another order."""
    messages: int = 0
    other_lines: int = 0
    """Those that a pattern does not match."""
    rejects: int = 0
    has_times: bool = False
    """Some rows' times have been read."""
    looked_ahead: bool = False
    date_order: str | None = None
    """What looking ahead has shown."""
    latest_utc: int | None = None
    """The last time that was converted from a zone."""

    def note(self, text: str) -> None:
        self.notes[text] = None

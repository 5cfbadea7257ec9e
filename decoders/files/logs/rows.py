"""What every form of log is reduced to before its values are read."""

from dataclasses import dataclass, field

import pyarrow as pa

from trackrecord.decoders.files.logs.lines import Lines
from trackrecord.decoders.files.logs.profile import LogProfile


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
class LogFacts:
    """What a reader learns about the file as it goes."""

    profile: LogProfile = field(default_factory=LogProfile)
    evidence: str = ""
    notes: dict[str, None] = field(default_factory=dict)
    utc: bool = False
    """The time column's name says that it is UTC."""
    pending: int = 0
    day_numbers_from: int = 1900
    """The year from which a spreadsheet counts its days. A workbook says if it is 1904."""

    def note(self, text: str) -> None:
        self.notes[text] = None

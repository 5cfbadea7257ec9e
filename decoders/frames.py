"""What reading a file yields: framed records, unreadable stretches and a summary of each recording."""

from dataclasses import dataclass
from typing import Literal

import pyarrow as pa

Source = Literal["jru", "rbc"]

SEPARATE_REJECTS = 1000
"""Beyond so many in a file, bad lines that follow each other share one reject."""

# `byte_offset` and `byte_length` are the place in the recording, wrapping included. `data` is the
# bare JRU record, or the radio application message of a log line or capture.
JRU_FRAMES = pa.schema([("byte_offset", pa.int64()), ("byte_length", pa.int32()), ("data", pa.large_binary())])
RBC_FRAMES = pa.schema(
    [
        *JRU_FRAMES,
        ("time", pa.timestamp("us")),
        ("nid_engine", pa.int32()),
        ("nid_c", pa.int16()),
        ("nid_rbc", pa.int16()),
    ]
)


@dataclass(frozen=True)
class Frames:
    """Consecutive records of one recording, oldest first, some tens of megabytes at most."""

    source: Source
    layout: str
    """The SUBSET-027 issue to decode with, such as `3.1.0`; empty for RBC logs."""
    table: pa.Table


@dataclass(frozen=True)
class Reject:
    """A stretch of a recording that could not be read."""

    byte_offset: int
    length: int
    reason: str


@dataclass(frozen=True)
class Summary:
    """Closes a recording: the frames and rejects since the previous summary are its own.

    The records' lengths, the rejects' lengths, `overhead_bytes` and `pending_bytes` add up to `size`.
    """

    member: str
    """The place inside an archive, such as `night/4242.jru`; empty for the file itself."""
    format: str
    layout: str
    size: int
    sha256: str
    overhead_bytes: int
    pending_bytes: int = 0
    """The unfinished tail of a file that is still being written."""
    evidence: str = ""
    """Why this format and layout were chosen."""
    notes: tuple[str, ...] = ()
    """Assumptions that the user should see, such as times taken as UTC."""


@dataclass(frozen=True)
class PassedOver:
    """A file or archive member that is plainly no recording, or is excluded. It has no summary."""

    member: str
    kind: str
    """Such as `a PDF document`."""

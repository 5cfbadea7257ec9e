"""What a query may use, and the words for one that wants more."""

from dataclasses import dataclass

MEGABYTE = 1_000_000
MOST_RESULT_BYTES = 256 * MEGABYTE
PAGE_ROWS = 100
_ELSEWHERE = "`trackrecord sql` on the server has no such limit."


@dataclass(frozen=True)
class Limits:
    seconds: float = 30
    memory_mb: int = 2000
    """For DuckDB. A query may spill as much again to disk."""
    rows: int = 100_000
    long_queries: int = 4
    """How many may run at once for more than a moment."""

    @property
    def process_bytes(self) -> int:
        """DuckDB's own limit counts neither single values nor Python's and Arrow's memory."""
        return (self.memory_mb * 5 // 4 + 500) * MEGABYTE

    @property
    def too_slow(self) -> str:
        return f"The query was stopped at the time limit of {self.seconds:g} s. Filter by engine and time. {_ELSEWHERE}"

    @property
    def too_hungry(self) -> str:
        return f"The query passed the memory limit of {self.memory_mb:,} MB. Filter by engine and time. {_ELSEWHERE}"

    @property
    def too_many_rows(self) -> str:
        return f"The result passes the row limit of {self.rows:,}. Filter it, or add a LIMIT. {_ELSEWHERE}"

    @property
    def too_large(self) -> str:
        return f"The result passes the size limit of {MOST_RESULT_BYTES // MEGABYTE} MB. Select less. {_ELSEWHERE}"

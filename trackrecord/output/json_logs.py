"""Log lines as JSON, for `--log-format json`. What libraries log or warn of takes the same form."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

_LOGGER = logging.getLogger("trackrecord")


def emit(level: int, event: str, message: str, **fields: object) -> None:
    _LOGGER.log(level, "%s", message, extra={"fields": {"event": event, **fields}})


@contextmanager
def on_stderr(command: str) -> Iterator[None]:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter(command))
    logging.root.addHandler(handler)
    logging.captureWarnings(True)
    _LOGGER.setLevel(logging.INFO)
    try:
        yield
    finally:
        logging.captureWarnings(False)
        logging.root.removeHandler(handler)


class _Formatter(logging.Formatter):
    def __init__(self, command: str) -> None:
        super().__init__()
        self._command = command

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "command": self._command,
            **getattr(record, "fields", {"event": "library", "logger": record.name}),
            "message": record.getMessage(),
        }
        return json.dumps(line, default=str)

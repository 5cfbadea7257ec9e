"""Which of a call's files need reading."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from trackrecord.decoders.files.options import ReadOptions
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.sql.store.ledger import KnownFile

PASSED_OVER = "passed over: "
"""Opens `refused_with` for a file that is plainly no recording. What it is follows."""


def settings_digest(options: ReadOptions) -> str:
    """Changes with any setting that could make a refused recording readable."""
    return hashlib.sha256(repr((options.format, options.issue, options.profiles)).encode()).hexdigest()[:16]


def unread(files: Iterable[InputFile], known: Sequence[KnownFile], reading: str, growing: bool) -> list[InputFile]:
    """Leave out the files that are known by name, size and date. `reading` names the settings in force.

    `known` comes oldest first. What was refused or unfinished is tried again, except while watching.
    """
    latest, sizes, result = {entry.path: entry for entry in known}, {entry.size for entry in known}, []
    for file in files:
        last = latest.get(file.path)
        if passed_over(file, last):
            continue
        if last and (last.size, last.modified_ns) == (file.size, file.modified_ns) and _settled(last, reading, growing):
            continue
        grown = last and last.framed_until and last.size <= file.size
        result.append(replace(file, size_known=file.size in sizes, earlier=last if grown else None))
    return result


def of_their_sizes(files: Iterable[InputFile], known: Iterable[KnownFile]) -> list[KnownFile]:
    sizes = {file.size for file in files if file.size_known}
    return [entry for entry in known if entry.size in sizes]


def original(file: InputFile, same_bytes: Iterable[KnownFile], reading: str) -> KnownFile | None:
    """The one that spares reading this file."""
    for entry in same_bytes:
        if (_settled(entry, reading) and entry.origin) or (entry.framed_until and entry.path != file.path):
            return entry
    return None


def _settled(entry: KnownFile, reading: str, waiting: bool = False) -> bool:
    return bool(entry.sha256) and (waiting or not entry.unfinished) and entry.refused_with in (None, reading)


def passed_over(file: InputFile, last: KnownFile | None) -> str:
    """What a file is that needs no reading as it is no recording, or is excluded."""
    unchanged = last and (last.size, last.modified_ns) == (file.size, file.modified_ns) and not file.named
    if last and unchanged and (last.refused_with or "").startswith(PASSED_OVER):
        return (last.refused_with or "").removeprefix(PASSED_OVER)
    return file.passed_over

"""Which of a call's files need reading."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace

from trackrecord.decoders.files.options import ReadOptions
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.sql.store.ledger import KnownFile

PASSED_OVER = "passed over: "
"""Opens `refused_with` for a file that is plainly no recording. What it is follows."""


def settings_digest(options: ReadOptions) -> str:
    """Changes with any setting that could make a refused recording readable."""
    return hashlib.sha256(repr((options.format, options.issue, options.profiles)).encode()).hexdigest()[:16]


def unread(files: Iterable[InputFile], known: Iterable[KnownFile], reading: str, growing: bool) -> list[InputFile]:
    """Leave out the files that are known by name, size and date. `reading` names the settings in force.

    `known` comes oldest first. What was refused or unfinished is tried again, except while watching.
    """
    latest: dict[str, KnownFile] = {}
    by_size: dict[int, list[KnownFile]] = {}
    for entry in known:
        latest[entry.path] = entry
        by_size.setdefault(entry.size, []).append(entry)

    def settled(entry: KnownFile, waiting: bool = False) -> bool:
        return bool(entry.sha256) and (waiting or not entry.unfinished) and entry.refused_with in (None, reading)

    result = []
    for file in files:
        last = latest.get(file.path)
        if passed_over(file, last):
            continue
        if last and (last.size, last.modified_ns) == (file.size, file.modified_ns) and settled(last, growing):
            continue
        same_size = tuple(
            entry
            for entry in by_size.get(file.size, [])
            if (settled(entry) and entry.origin) or (entry.framed_until and entry.path != file.path)
        )
        grown = last and last.framed_until and last.size <= file.size
        result.append(replace(file, same_size=same_size, earlier=last if grown else None))
    return result


def passed_over(file: InputFile, last: KnownFile | None) -> str:
    """What a file is that needs no reading as it is no recording, or is excluded."""
    unchanged = last and (last.size, last.modified_ns) == (file.size, file.modified_ns) and not file.named
    if last and unchanged and (last.refused_with or "").startswith(PASSED_OVER):
        return (last.refused_with or "").removeprefix(PASSED_OVER)
    return file.passed_over

"""Which stored recordings `forget` means, and which files must vouch for the records that stay."""

import fnmatch
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.pipelines.files import inputs
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.tasks.history import Past
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import deliveries, ledger
from trackrecord.sql.store.deliveries import StoredRecording
from trackrecord.sql.store.ledger import KnownFile


def strike_off(connection: Connection, paths: Iterable[str | os.PathLike[str]]) -> list[StoredRecording]:
    """Takes these files off the list of known ones. Returns the recordings that no other file has the bytes of."""
    known, stored = ledger.known_files(connection), deliveries.recordings(connection)
    names = {each.path for each in known} | {each.file for each in stored}
    named = {name for path in paths for name in _matching(os.fspath(path), names)}
    for file in (each for each in known if each.path in named and each.origin):
        heirs = (each for each in known if each.path not in named and each.sha256 == file.sha256)
        if heir := next((each for each in heirs if file.origin in (each.origin, each.copy_of)), None):
            ledger.change(connection, "hand_over_recordings", file=file.path, heir=heir.path, origin=file.origin)
    connection.execute("DELETE FROM raw.input_files WHERE path IN (SELECT unnest(?))", [sorted(named)])
    return [each for each in deliveries.recordings(connection) if each.file in named]


def witnesses(
    going: Sequence[StoredRecording],
    stored: Sequence[StoredRecording],
    known: Sequence[KnownFile],
    past: Past,
    rank: int,
) -> tuple[list[InputFile], Past]:
    """The files to frame again after `rank` others, since format 1 did not list which records they repeated."""
    old = {each.recording_id for each in going if each.decoder_version == 1}
    engines: dict[int, set[int]] = {}
    for delivery in past.deliveries if old else ():
        engines.setdefault(delivery.recording_id, set()).add(delivery.nid_engine)
    losing = {engine for recording in old for engine in engines.get(recording, ())}
    gone = {each.recording_id for each in going}
    # One that stored nothing may be of any engine.
    unlisted = [
        e for e in stored if e.unlisted and e.recording_id not in gone and losing & engines.get(e.recording_id, losing)
    ]
    needed = {(each.file, each.origin or "") for each in unlisted}
    found = {(each.path, each.origin): _unchanged(each) for each in known if (each.path, each.origin) in needed}
    if past.forgotten and (missing := sorted({path for path, origin in needed if not found.get((path, origin))})):
        others = f", and {len(missing) - 1} more" if missing[1:] else ""
        raise UsageError(
            f"{missing[0]}: an earlier release read it and did not list its duplicates, which may be records of the "
            f"files to forget. Put it back as it was, or forget it too{others}."
        )
    files = [file for file in found.values() if file]
    listed = {each.recording_id for each in stored if found.get((each.file, each.origin or ""))}
    return files, replace(past, witnesses=listed, first_witness=rank) if files else past


def _unchanged(known: KnownFile) -> InputFile | None:
    from trackrecord.pipelines.files.framing import hash_of  # which loads Numba

    with suppress(OSError, TrackrecordError):
        for found in inputs.find([known.path]):
            file = replace(found, size=known.size, earlier=known._replace(framed_until=0))
            with file.open() as stream:
                return file if hash_of(stream, file)[1] else None
    return None


def _matching(path: str, names: Iterable[str]) -> list[str]:
    def plain(name: str) -> str:
        return unquote(name.partition("?")[0]) if "://" in name else name

    local = os.fsencode(os.path.normpath(Path(path).absolute())).decode(errors="backslashreplace")
    wanted = (plain(path) if "://" in path else local).rstrip("/")
    found = [name for name in names if f"{plain(name)}/".startswith(f"{wanted}/")]
    found = found or [name for name in names if _globbed(plain(name).split("/"), wanted.split("/"))]
    if not found:
        advice = "Name the archive, and not its member." if "!/" in path else "The table `recordings` lists them."
        raise UsageError(f"{path}: the warehouse has read no such file. {advice}")
    return found


def _globbed(name: Sequence[str], pattern: Sequence[str]) -> bool:
    """Whether the pattern matches the file or a folder above it. Only `**` reaches across folders."""
    if not pattern:
        return True
    if pattern[0] == "**":
        return any(_globbed(name[start:], pattern[1:]) for start in range(len(name)))
    return bool(name) and fnmatch.fnmatchcase(name[0], pattern[0]) and _globbed(name[1:], pattern[1:])

"""Explains telegrams, radio messages and juridical records bit by bit, singly or from a list or file."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from trackrecord.decoders import reference, telegram_lists
from trackrecord.decoders.definitions.editions import issue_number, known_version, language_of
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.explanation import Explanation
from trackrecord.decoders.telegram_lists import Entry


@dataclass(frozen=True)
class Item:
    """One message of the input, or a stretch that holds none."""

    place: str
    entry: Entry
    issue: str | None = None
    """That of the recording it was framed from."""


def decode(data: bytes | str, kind: str, *, system_version: str | None = None, issue: str | None = None) -> Explanation:
    """Explains one `balise` telegram, `loop` message, `radio` message or `jru` record.

    `data` is bytes or hex; a telegram may also be shaped, or in base64. Without `system_version` (for radio) or
    `issue` (for a record), the one that fits best is taken. Wrong content is listed in the result's `errors`.
    Raises UsageError if `data` holds no bytes to decode or an argument is not known.
    """
    entry = telegram_lists.parse_value(data if isinstance(data, str) else data.hex(), kind)
    if entry.error:
        raise UsageError(entry.error)
    return reference.explain(kind, entry.data, system_version, issue)


def explain_all(
    items: Iterable[Item], kind: str, system_version: str | None, issue: str | None
) -> Iterator[tuple[Item, Explanation | None]]:
    """Unless a version is given, a radio message takes that of the latest message 32, where its lengths fit."""
    if system_version is not None:
        known_version(system_version)
    if issue is not None:
        issue_number(issue)
    session = None
    for item in items:
        if item.entry.error:
            yield item, None
            continue
        found = reference.explain(kind, item.entry.data, system_version, issue or item.issue)
        if found.announced_version is not None:
            session = found.announced_version if language_of(found.announced_version) else None
        elif session and found.version_source in ("header", "lengths"):
            in_session = reference.explain(kind, item.entry.data, session, found.issue)
            if in_session.readable or not found.readable:
                found = in_session
                found.version_source = "session"
        yield item, found


def items_of_arguments(arguments: tuple[str, ...], kind: str) -> list[Item]:
    """A message each; bytes that the shell split at their spaces are one message."""
    if len(arguments) > 4 and all(len(each.removeprefix("0x").rstrip(",")) == 2 for each in arguments):
        arguments = (" ".join(arguments),)
    return [Item(f"argument {n}", telegram_lists.parse_value(text, kind)) for n, text in enumerate(arguments, 1)]


def items_of_file(name: str, data: bytes, kind: str, issue: str | None) -> Iterable[Item]:
    """A list of one message a line; else a juridical recording, or the bytes of one message."""
    listed = [Item(f"{name}:{entry.line}", entry) for entry in telegram_lists.read(name, data, kind)]
    if kind == "jru":
        if any(_is_one_record(item.entry.data) for item in listed):
            return listed
        if _is_one_record(data):
            return [Item(name, Entry(1, data))]
        return _recorded(name, data, issue, listed)
    if all(item.entry.error for item in listed) and (entry := _one_message(data, kind)):
        return [Item(name, entry)]
    return listed


def _is_one_record(data: bytes) -> bool:
    """By L_MESSAGE: the 11 bits after the first byte, in every issue of SUBSET-027."""
    return int.from_bytes(data[1:3]) >> 5 == len(data) > 0


def _one_message(data: bytes, kind: str) -> Entry | None:
    """The file's bytes as a message, if they read as one from start to end."""
    if len(data) > 1023:
        return None
    entry = telegram_lists.parse_value(data.hex(), kind)
    return entry if not entry.error and reference.explain(kind, entry.data).readable else None


def _recorded(name: str, data: bytes, issue: str | None, listed: list[Item]) -> Iterable[Item]:
    # Framing needs Arrow and Numba, for which a line of hex should not wait.
    from trackrecord.decoders import recordings
    from trackrecord.decoders.frames import Frames, Reject

    items: list[Item] = []
    for part in recordings.read(name, io.BytesIO(data), recordings.ReadOptions(issue=issue)):
        if isinstance(part, Reject):
            error = f"{part.length} bytes are unreadable: {part.reason}"
            items.append(Item(f"{name}, byte {part.byte_offset}", Entry(1, error=error)))
        elif isinstance(part, Frames) and part.source == "jru":
            places = zip(part.table["byte_offset"].to_pylist(), part.table["data"].to_pylist(), strict=True)
            items += (Item(f"{name}, byte {offset}", Entry(1, record), part.layout) for offset, record in places)
        elif isinstance(part, Frames):
            raise UsageError(f"{name} is a log of radio messages, not of juridical records: use --kind radio")
    framed = any(item.issue for item in items)
    return items if framed or (items and all(item.entry.error for item in listed)) else listed

"""Explains telegrams, radio messages and juridical records bit by bit, singly or from a list or file."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from trackrecord.decoders.definitions.editions import FIT_ORDER, issue_number, known_version, language_of
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files import telegram_lists
from trackrecord.decoders.files.telegram_lists import Entry
from trackrecord.decoders.language import reference
from trackrecord.decoders.language.explanation import Explanation


@dataclass(frozen=True)
class Item:
    """One message of the input, or a stretch that holds none."""

    place: str
    entry: Entry
    issue: str | None = None
    """Where it is known: given, or that of the recording it was framed from."""


def decode(data: bytes | str, kind: str, *, system_version: str | None = None, issue: str | None = None) -> Explanation:
    """Explains one `balise` telegram, `loop` message, `radio` message or `jru` record.

    `data` is bytes or hex; a telegram may also be shaped, or in base64. Without `system_version` (for radio) or
    `issue` (for a record), the one that fits best is taken. Wrong content is listed in the result's `errors`.
    Raises UsageError if `data` holds no bytes to decode or an argument is not known.
    """
    entry = telegram_lists.parse_value(data if isinstance(data, str) else data.hex(), kind)
    if entry.error:
        raise UsageError(entry.error)
    return _explain(entry.data, kind, system_version, issue, None)


def _explain(data: bytes, kind: str, version: str | None, issue: str | None, session: int | None) -> Explanation:
    """A radio message without a given version takes the first that fits: its session's, its record's, any."""
    found = reference.explain(kind, data, version, issue)
    if found.version_source not in ("header", "lengths") or found.announced_version is not None:
        return found
    others = [(session, "session")] if session else []
    if found.version_source == "header" and not found.readable:
        others += [(each, "lengths") for each in FIT_ORDER]
    for other, source in others:
        again = reference.explain(kind, data, other, found.issue)
        if again.readable:
            again.version_source = source
            return again
    return found


def explain_all(
    items: Iterable[Item], kind: str, system_version: str | None, issue: str | None
) -> Iterator[tuple[Item, Explanation | None]]:
    """Each item with its explanation, or None if it has no bytes. The latest message 32 names the session."""
    if system_version is not None:
        known_version(system_version)
    if issue is not None:
        issue_number(issue)
    session = None
    for item in items:
        if item.entry.error:
            yield item, None
            continue
        found = _explain(item.entry.data, kind, system_version, issue or item.issue, session)
        if found.announced_version is not None:
            session = found.announced_version if language_of(found.announced_version) else None
        yield replace(item, issue=issue or item.issue), found


def items_of_arguments(arguments: tuple[str, ...], kind: str) -> list[Item]:
    """A message each; bytes that the shell split at their spaces are one message."""
    if len(arguments) > 4 and all(len(each.removeprefix("0x").rstrip(",")) == 2 for each in arguments):
        arguments = (" ".join(arguments),)
    return [Item(f"argument {n}", telegram_lists.parse_value(text, kind)) for n, text in enumerate(arguments, 1)]


def items_of_file(name: str, data: bytes, kind: str, issue: str | None) -> list[Item]:
    """A list of messages, in text or binary; else a juridical recording."""
    listed = [Item(f"{name}:{entry.line}", entry) for entry in telegram_lists.read(name, data, kind)]
    if kind != "jru":
        return listed
    if any(_is_one_record(item.entry.data) for item in listed):
        return listed
    if _is_one_record(data):
        return [Item(name, Entry(1, data))]
    no_list = all(item.entry.error for item in listed)
    recorded = list(_recorded(name, data, issue))
    return recorded if any(item.issue for item in recorded) or (recorded and no_list) else listed


def _is_one_record(data: bytes) -> bool:
    """By L_MESSAGE: the 11 bits after the first byte, in every issue of SUBSET-027."""
    return int.from_bytes(data[1:3]) >> 5 == len(data) > 0


def _recorded(name: str, data: bytes, issue: str | None) -> Iterator[Item]:
    # Framing needs Arrow and Numba, for which a line of hex should not wait.
    from trackrecord.decoders.files import recordings
    from trackrecord.decoders.files.options import ReadOptions
    from trackrecord.decoders.frames import PassedOver, Reject, Summary

    pieces: list[tuple[int, Entry, str | None]] = []
    passed_over: list[Item] = []
    read_any = False
    for part in recordings.read(name, io.BytesIO(data), recordings.checked(ReadOptions(issue=issue))):
        if isinstance(part, Summary):
            recording = f"{name}/{part.member}" if part.member else name
            for offset, entry, layout in sorted(pieces, key=lambda piece: piece[0]):
                yield Item(f"{recording}, byte {offset}", entry, layout)
            pieces, read_any = [], True
        elif isinstance(part, PassedOver):
            passed_over.append(Item(f"{name}/{part.member}", Entry(1, error=f"not a recording: it is {part.kind}")))
        elif isinstance(part, Reject):
            error = f"{part.length} bytes are unreadable: {part.reason}"
            pieces.append((part.byte_offset, Entry(1, error=error), None))
        elif part.source == "jru":
            records = zip(part.table["byte_offset"].to_pylist(), part.table["data"].to_pylist(), strict=True)
            pieces += ((offset, Entry(1, record), part.layout) for offset, record in records)
        else:
            raise UsageError(f"{name} is a log of radio messages, not of juridical records: use --kind radio")
    if not read_any:  # an archive of nothing else is not what was asked for
        yield from passed_over

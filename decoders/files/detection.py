"""Chooses a file's format by its content, or says what the file seems to be instead."""

import re
from typing import BinaryIO

from trackrecord.decoders.files import clutter, registry, text
from trackrecord.decoders.files.options import ReadOptions

_WINDOWS = 32
_CONVINCING = 0.65
_LONG_BLANK = 1024
_FOUND_MIDWAY = ("faiveley-cbf", "jru", "jru-length-prefixed")
_UNPACK_FIRST = "unpack it first, or use gzip, zstd, zip or tar"
_FOREIGN = {
    b"PAR1": "a Parquet file",
    b"SQLite format": "an SQLite database",
    b"\xd0\xcf\x11\xe0": "an old Office file; save a log as xlsx or CSV",
    b"BZh": f"bzip2 data; {_UNPACK_FIRST}",
    b"\xfd7zXZ": f"xz data; {_UNPACK_FIRST}",
    b"7z\xbc\xaf": f"a 7z archive; {_UNPACK_FIRST}",
    b"Rar!": f"a RAR archive; {_UNPACK_FIRST}",
}
_TELEGRAM = re.compile(r"\b(?:0x)?(?:9[01]|A[0-3]|B0)(?:[ ,]*+(?:0x)?[0-9A-F]{2}){7}", re.IGNORECASE)


def choose(stream: BinaryIO, size: int, head: bytes, name: str, options: ReadOptions) -> str | None:
    if options.format:
        return registry.canonical(options.format)
    chosen, _ = _best(registry.names(), _without_blank_opening(head), name, options)
    if chosen or head.startswith(tuple(_FOREIGN)) or clutter.kind_of(head, name):
        return chosen
    # Damage may have taken the whole head.
    step = max(text.HEAD_BYTES, size // _WINDOWS)
    for offset in range(text.HEAD_BYTES, size, step):
        stream.seek(offset)
        chosen, score = _best(_FOUND_MIDWAY, stream.read(text.HEAD_BYTES).strip(b"\0\xff"), name, options)
        if score > _CONVINCING:
            return chosen
    return None


def _without_blank_opening(head: bytes) -> bytes:
    """Thousands of blanks show no format, and patterns would try every way through them."""
    encoding = text.detect_encoding(head)
    if len(head) < 4 * _LONG_BLANK or not encoding.decode(head[:16]).lstrip("\ufeff")[:1].isspace():
        return head
    if not text.decode_head(head[: 4 * _LONG_BLANK])[:_LONG_BLANK].isspace():
        return head
    return encoding.decode(head).lstrip("\ufeff").lstrip().encode(encoding.codec)


def plainly_foreign(head: bytes, name: str, options: ReadOptions) -> str | None:
    """What the file is, if it is plainly no recording. A container of another package may know better."""
    if kind := clutter.kind_of(head, name):
        chosen, score = _best(registry.names(), head, name, options)
        if chosen is None or (chosen in registry.BUILT_IN and score <= _CONVINCING):
            return kind
    return None


def may_become_readable(head: bytes) -> bool:
    """For a file that is still being written, and that no format claims yet."""
    from trackrecord.decoders.files.containers import chaining, streams

    if len(head) <= chaining.FILE_HEADER_BYTES[-1] + 8 and b"\n" not in head:
        return True
    sample = text.decode_head(head)
    open_json = sample.lstrip().startswith(("[", "{")) and sample.count("{") + sample.count("[") > sample.count(
        "}"
    ) + sample.count("]")
    return (len(head) < text.HEAD_BYTES and (sample.isprintable() or open_json)) or streams.may_be_opening(head)


def refusal(head: bytes, name: str) -> str:
    from trackrecord.decoders.files.containers import hex_text, streams

    if not head:
        return "the file is empty"
    if plain := clutter.kind_of(head, name):
        return f"not a recording: it is {plain}"
    for magic, kind in _FOREIGN.items():
        if head.startswith(magic):
            return f"not a recording: it is {kind}"
    if not head.strip(b"\xff") or not head.strip(b"\0"):
        return "not a recording: it holds only erased memory or zero bytes"
    sample = text.decode_head(head)
    if not re.search(r'[^\s,;|"\0]', sample):
        return f"not a recording: {'it holds' if len(head) < text.HEAD_BYTES else 'it opens with'} only blank lines"
    if "\0" not in sample and sum(character.isprintable() or character.isspace() for character in sample[:1000]) == len(
        sample[:1000]
    ):
        if _TELEGRAM.search(sample):
            return f"not a recording, but it seems to list telegrams; {hex_text.TELEGRAM_ADVICE}"
        # Below its title, a table of decoded records may show DRIVER_ID.
        title = text.quote(sample.lstrip().partition("\n")[0])
        return f"not a recording: text that is no RBC log, hex records or EVA+ JSON, starting {title}"
    if streams.may_be_opening(head):
        return "truncated or not a recording: the file ends before a first record would"
    return "not a recording in any known format"


def _best(names: list[str] | tuple[str, ...], head: bytes, name: str, options: ReadOptions) -> tuple[str | None, float]:
    chosen, best = None, 0.0
    for each in names if head else ():
        score = registry.container(each).detect(head, name, options)
        if score > best:
            chosen, best = each, score
        if best >= 1:
            break
    return chosen, best

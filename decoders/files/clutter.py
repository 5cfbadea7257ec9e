"""What lies about in download folders and is plainly no recording.

Whatever might hold one, such as an `.xls` file, a database or a packed program, is not listed: it stays a reject.
"""

import re

from trackrecord.decoders.files import text

_OLE = rb"\xd0\xcf\x11\xe0"
_ZIP_OPENING = rb"PK\x03\x04.{26}"
_LOCK_FILE_BYTES = 512
# The kind, how the file's name ends, and how its content starts.
_BINARY = [
    (kind, re.compile(name), re.compile(start, re.DOTALL))
    for kind, name, start in (
        ("a PDF document", "", rb"%PDF"),
        ("a PNG image", "", rb"\x89PNG"),
        ("a JPEG image", "", rb"\xff\xd8\xff[\xc0-\xef\xfe]"),
        ("a GIF image", "", rb"GIF8[79]a"),
        ("a TIFF image", r"\.tiff?$", rb"II\*\0|MM\0\*"),
        ("a bitmap image", "", rb"BM.{4}\0{4}.{4}[\x0c\x28\x38\x6c\x7c]\0{3}"),
        ("an icon", r"\.ico$", rb"\0\0\x01\0"),
        ("an image, sound or video", "", rb"RIFF.{4}(?:WEBP|WAVE|AVI )|\0\0\0.ftyp"),
        ("a program", "", rb"\x7fELF"),
        ("a Windows shortcut", "", rb"L\0\0\0\x01\x14\x02\0"),
        ("a Windows thumbnail cache", r"^(?:eh)?thumbs(?:_vista)?\.db$", _OLE + rb"|\Z"),
        ("a macOS folder file", "", rb"\0\0\0\x01Bud1|\0\x05\x16\x07\0\x02\0\0"),
        ("a text document or presentation", r"\.(?:doc|dot|ppt|pps|vsd)$", _OLE),
        ("a text document or presentation", "", rb"\{\\rtf"),
        (
            "a text document or presentation",
            "",
            _ZIP_OPENING + rb"(?:mimetypeapplication/vnd\.oasis\.opendocument\.(?:text|presentation|graphics)"
            rb"|(?=\[Content_Types\]\.xml|_rels/|docProps/).*(?:word/document|ppt/presentation)\.xml)",
        ),
        ("an Office lock file", r"^~\$.*\.(?:xl|do|pp)\w+$", rb"(?!PK).{0,%d}\Z" % _LOCK_FILE_BYTES),
        ("a signature", "", rb"-----BEGIN PGP SIGNATURE-----"),
    )
]
_TEXT = [
    (kind, re.compile(name), re.compile(start, re.DOTALL | re.IGNORECASE))
    for kind, name, start in (
        ("Windows folder settings", r"^(?:desktop\.ini|autorun\.inf)$", r"\s*(?:\[[.a-z][^\n\]]*\]|\Z)"),
        ("a Windows shortcut", r"\.url$", r".*\[InternetShortcut\]"),
        ("a Windows download mark", r"zone\.identifier$", r"\[ZoneTransfer\]"),
        ("an SVG image", r"\.svg$", r"\s*(?=<).*<svg"),
    )
]
_HASH = r"(?:[0-9a-f]{32}|[0-9a-f]{40}|[0-9a-f]{56}|[0-9a-f]{64}|[0-9a-f]{96}|[0-9a-f]{128})"
# As sha256sum and its like write it, with or without --tag.
_CHECKSUM_LINE = re.compile(rf"\\?{_HASH} [ *].*[./][a-z].*|[\w-]+ ?\(.+\) ?= {_HASH}", re.IGNORECASE)
_CHECKSUM_NAME = re.compile(r"(?:^|[._-])(?:md5|sha-?\d*|b2|check|ck)(?:sums?)(?:\.txt)?$|\.(?:md5|sha\d*|sfv|crc)$")
_ANY_CHECKSUM = re.compile(rf"\b(?:{_HASH}|[0-9a-f]{{8}}|\d{{9,10}})\b", re.IGNORECASE)


def kind_of(head: bytes, path: str) -> str | None:
    """A name alone never decides: the content must fit it."""
    name = re.split(r"[/\\]", path)[-1].lower().replace("%24", "$")
    for kind, ending, start in _BINARY:
        if ending.search(name) and start.match(head):
            return kind
    for kind, ending, opening in _TEXT:
        if ending.search(name) and opening.match(text.decode_head(head)):
            return kind
    return "a checksum file" if _lists_checksums(head, name) else None


def _lists_checksums(head: bytes, name: str) -> bool:
    if b"\0" in head[:4096] and text.detect_encoding(head).unit == 1:
        return False
    sample = text.decode_head(head[:4096])
    whole = sample.split("\n")[: -1 if len(head) > 4096 else None]
    lines = [line.strip() for line in whole if line.strip() and not line.startswith(("#", ";"))]
    if _CHECKSUM_NAME.search(name):
        return "\0" not in sample and (not head or any(map(_ANY_CHECKSUM.search, lines)))
    return bool(lines) and all(map(_CHECKSUM_LINE.fullmatch, lines))

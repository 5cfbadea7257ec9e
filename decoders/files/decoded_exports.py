"""Recognises what a recorder's own tool exports after decoding: names and values, without the records' bytes.

It goes by the words of SUBSET-027, not by one tool's layout. The caller tries whether it is a log after all.
"""

import re
import zipfile
from typing import BinaryIO, NamedTuple

from trackrecord.decoders.files import faults, text

REFUSAL = (
    "it seems to be a recorder tool's decoded export, which holds values but not the records' bytes; "
    "export the raw records from that tool instead (binary, hex, or EVA+ JSON with rawData)"
)

_PARTS = 16
_SOME_FIELDS, _MOST_FIELDS = 3, 7
_WORD = re.compile(r"[A-Z]+")
_TAG = re.compile(r"<[^<>]*>")
_STRINGS_OR_SHEET = re.compile(r"xl/(?:sharedStrings|worksheets/[^/]+)\.xml")
_HAS_TIME = re.compile(r"\d:\d\d|hour|time|zeit|heure|tijd|ora\b", re.IGNORECASE)
_HEX = re.compile(r"[0-9a-f]{20}|(?:\b(?:0x)?[0-9a-f]{2}[ :-]){9}", re.IGNORECASE)


def _phrases(listed: str) -> re.Pattern[str]:
    """Matches in capitals with one space between words, which may also run together."""
    return re.compile(rf"\b(?:{'|'.join(' ?'.join(each.split()) for each in listed.split(','))})\b")


_HEADER_FIELDS = _phrases(
    """NID MESSAGE, L MESSAGE, Q SCALE, NID LRBG, NID BG, D LRBG, Q DIRLRBG, Q DLRBG, L DOUBTOVER, L DOUBTUNDER,
    V TRAIN, DRIVER ID, NID ENGINE, NID OPERATIONAL, M VERSION, M LEVEL, M MODE"""
)
_ONLY_RECORDERS = _phrases(
    """JRU, JURIDICAL, DRIVER ID, BRAKE COMMAND STATE, TELEGRAM FROM BALISE, MESSAGE FROM BALISE,
    DRIVER S ACTIONS?, DRIVER ACTIONS?, DMI SYMBOL STATUS, SPEED AND DISTANCE MONITORING, CAB STATUS"""
)
# Radio message 24 is a general message too.
_GENERAL = _phrases("GENERAL MESSAGE")
_RADIO = _phrases("T TRAIN, RBC, NID RBC, M ACK")


class Signs(NamedTuple):
    export: bool
    """It has the words of decoded records."""
    unreadable_log: bool
    """They may as well be the decoded columns of a log whose messages are there, but were not found."""


def signs(stream: BinaryIO, head: bytes, *, workbook: bool) -> Signs:
    sample = _workbook_text(stream) if workbook else text.decode_head(head)
    words = " ".join(_WORD.findall(sample.upper()))
    fields = len({name.replace(" ", "") for name in _HEADER_FIELDS.findall(words)})
    own = len({name.replace(" ", "") for name in _ONLY_RECORDERS.findall(words)})
    like_records = not _RADIO.search(words) and fields >= (_SOME_FIELDS if _GENERAL.search(words) else _MOST_FIELDS)
    export = like_records or (own > 0 and own + fields + bool(_GENERAL.search(words)) >= _SOME_FIELDS)
    export = export and bool(_HAS_TIME.search(sample)) and bool(re.search(r"\d", sample))
    return Signs(export, export and own < 2 and bool(_HEX.search(sample)))


def _workbook_text(stream: BinaryIO) -> str:
    """The start of its strings and sheets. Loading the workbook would take as long as reading it."""
    try:
        with zipfile.ZipFile(stream) as archive:
            parts = [
                info
                for info in archive.infolist()
                if _STRINGS_OR_SHEET.fullmatch(info.filename)
                and info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            ]
            parts.sort(key=lambda info: info.filename)
            starts = [archive.open(info).read(text.HEAD_BYTES) for info in parts[:_PARTS]]
    except Exception as error:  # zipfile lets through whatever its parsing raises; the reader will name it
        faults.raise_if_machine(error)
        return ""
    return _TAG.sub("\n", "\n".join(map(text.decode_head, starts)))

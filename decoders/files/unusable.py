"""Files that come from a recorder but cannot be used. They are named before a reader takes them for something else."""

import re
from typing import BinaryIO

from trackrecord.decoders.files import decoded_exports, registry, text
from trackrecord.decoders.files.containers import eva_json, faiveley, old_issues
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject
from trackrecord.decoders.language.radio_header import stated_length

_TABLES = ("rbc-csv", "rbc-jsonl", "rbc-xlsx")
_NO_RECORDS = ("rbc-xlsx", "euroradio-capture")
_LINES_TRIED = 100
_TEXT_SAMPLE = 1 << 14
_NOT_BYTES = re.compile(r"[0\\]x|(?<![\w:-])(?:\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d)(?![:-])")
# From where a general message starts to the end of the hex.
_GENERAL_IN_HEX = re.compile(r"(?<![0-9a-f])01(?:[ ,;:_-]*+0[3-8])(?:[ \t,;:_-]*+[0-9a-f]{2}){25,}+")


def refusal(
    stream: BinaryIO, size: int, head: bytes, name: str, chosen: str | None, options: ReadOptions
) -> str | None:
    """`chosen` is the format that would read it."""
    if chosen is not None and chosen not in registry.BUILT_IN:
        return None
    issue = None if chosen in _NO_RECORDS else _old_issue(head, chosen)
    if issue and not (chosen in _TABLES and _is_log(stream, name, chosen, options)):
        # A recorder that was upgraded has later records at the other end of its file.
        stream.seek(max(size - text.HEAD_BYTES, 0) // 4 * 4)
        ending = stream.read()
        if not old_issues.has_later(_unwrapped(ending, chosen) + b"".join(_hex_records(ending, chosen))):
            return f"it holds {old_issues.described(issue)}"
    if chosen is None or (chosen in _TABLES and not options.format):
        signs = decoded_exports.signs(stream, head[:_TEXT_SAMPLE], workbook=chosen == "rbc-xlsx")
        if signs.export and not signs.unreadable_log and not (chosen and _is_log(stream, name, chosen, options)):
            return decoded_exports.REFUSAL
    return None


def _unwrapped(sample: bytes, chosen: str | None) -> bytes:
    if chosen == faiveley.NAME:
        return b"".join(faiveley.records_in(sample))
    return b"".join(eva_json.records_in(sample)) if chosen == eva_json.NAME else sample


def _old_issue(head: bytes, chosen: str | None) -> str | None:
    lines = b"".join(_hex_records(head[:_TEXT_SAMPLE], chosen))
    return old_issues.issue_in(_unwrapped(head, chosen)) or old_issues.issue_in(lines)


def _hex_records(sample: bytes, chosen: str | None) -> list[bytes]:
    """The general messages among lines of hex."""
    if chosen not in (None, "jru-hex", "rbc-csv"):
        return []
    records = []
    for match in _GENERAL_IN_HEX.finditer(_NOT_BYTES.sub(" ", text.decode_head(sample).lower())):
        records.append(bytes.fromhex(re.sub(r"\W|_", "", match[0])))
        if len(records) == _LINES_TRIED:
            break
    return records


def _is_log(stream: BinaryIO, name: str, chosen: str, options: ReadOptions) -> bool:
    """Whether reading it gives a radio message as long as its L_MESSAGE, or nothing that is wrong."""
    wrong = False
    stream.seek(0)
    for item in registry.container(chosen).read(stream, name, options):
        if isinstance(item, Frames) and any(0 < stated_length(m) == len(m) for m in item.table["data"].to_pylist()):
            return True
        wrong |= isinstance(item, Frames | Reject)
    return not wrong

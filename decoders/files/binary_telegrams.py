"""Files that hold the bytes of telegrams themselves, as programming tools save them."""

import re

from trackrecord.decoders.language import recognition, reference, shaping

_TEXT = re.compile(rb"[\t-\r\x1a -~]*")
_SAMPLE = 16


def split(data: bytes, kind: str | None) -> list[bytes]:
    """The telegrams, shaped or not, or the one radio message. Empty if the file is something else."""
    if _TEXT.fullmatch(data):
        return []
    if kind != "radio":
        if shaped := _sound_shaped(data):
            return shaped
        for size in (*shaping.SIZES, *reversed(recognition.USER_BYTES)):
            sample = _parts(data[: _SAMPLE * size], size)
            if len(data) % size == 0 and 2 * sum(map(_is_telegram, sample)) >= len(sample) + (
                size not in shaping.SIZES
            ):
                return _parts(data, size)
    if len(data) > recognition.LONGEST_BYTES:
        return []
    if recognition.guess(data).weight >= recognition.LIKELY or (kind and reference.explain(kind, data).readable):
        return [data]
    return [data] if kind != "radio" and recognition.is_misshaped(data) else []


def _sound_shaped(data: bytes) -> list[bytes]:
    """Long and short telegrams in any order, if their check bits hold to the end of the file."""
    parts, at = [], 0
    while at < len(data):
        part = next(filter(shaping.has_check_bits, (data[at : at + size] for size in shaping.SIZES)), None)
        if part is None:
            return []
        parts.append(part)
        at += len(part)
    return parts


def _parts(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def _is_telegram(part: bytes) -> bool:
    if len(part) in shaping.SIZES:
        return shaping.looks_shaped(part)
    return recognition.opens_telegram(part) and recognition.guess(part).weight >= recognition.EVIDENT

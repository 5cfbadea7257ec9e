"""Lists of telegrams, and shaped telegrams in them or by themselves."""

import base64
import contextlib

from tests.decoders.language.test_shaping import SHAPED, padded
from trackrecord.decoders.files import telegram_lists
from trackrecord.decoders.language import shaping

_SHAPED = [padded(bits, form.bits) for form, bits in SHAPED.items()]
SEEDS = [
    *_SHAPED,
    *(base64.b64encode(each) for each in _SHAPED),
    b"name;hex\nBG 1;" + _SHAPED[1].hex().encode(),
    b'# list\n06:00:00 BG 12: A0 00 7F 88 00 3F C0 12 FF\n{"hex": "0xA0007F88003FC012FF"}\n',
]


def check(data):
    entries = telegram_lists.read("list", data)
    assert entries and all(bool(entry.data) != bool(entry.error) for entry in entries)
    if shaping.looks_shaped(data):
        with contextlib.suppress(shaping.ShapingError):
            unshaped = shaping.unshape(data)
            assert len(unshaped.data) == (unshaped.format.user_bits + 7) // 8

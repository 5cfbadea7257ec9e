"""`shaping.unshape` for many telegrams at once, as far as they are sound and start at their first bit."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from trackrecord.decoders.language import shaping
from trackrecord.decoders.language.shaping import WORD_BITS, Format

_BLOCK_BITS = 10
_BATCH = 1 << 14


def unshape_all(telegrams: Sequence[bytes], form: Format) -> list[bytes | None]:
    """The user bits of each, or None where `shaping.unshape` must look at it. All have the size of `form`."""
    found: list[bytes | None] = []
    for start in range(0, len(telegrams), _BATCH):
        batch = telegrams[start : start + _BATCH]
        octets = np.frombuffer(b"".join(batch), np.uint8).reshape(len(batch), -1).T.astype(np.uint32, order="C")
        words = [_field(octets, at, WORD_BITS) for at in range(0, form.bits, WORD_BITS)]
        values = _word_values()[np.array(words)]
        # 4.3.1.2: the control bits b109 to b107 are 001, and the scrambling bits b106 to b95 follow.
        sound = _starts_here(octets, form) & (values >= 0).all(axis=0) & (_field(octets, form.bits - 110, 3) == 1)
        blocks = values[: form.user_bits // _BLOCK_BITS].astype(np.uint32)
        user = _user_bits(blocks, _field(octets, form.bits - 107, 12))
        found += [each.tobytes() if good else None for each, good in zip(user, sound.tolist(), strict=True)]
    return found


def _field(octets: NDArray[np.uint32], at: int, bits: int) -> NDArray[np.uint32]:
    first, second, third = octets.take(range(at // 8, at // 8 + 3), axis=0, mode="clip")
    field: NDArray[np.uint32] = (first << 16 | second << 8 | third) >> 24 - at % 8 - bits & (1 << bits) - 1
    return field


@cache
def _word_values() -> NDArray[np.int16]:
    values = np.full(1 << WORD_BITS, -1, np.int16)
    values[list(shaping.WORDS)] = np.arange(len(shaping.WORDS))
    return values


def _starts_here(octets: NDArray[np.uint32], form: Format) -> NDArray[np.bool_]:
    """4.3.2.4: it is divisible by g, and equals g modulo f."""
    syndromes = np.zeros((octets.shape[1], 2), np.uint64)
    for table, column in zip(_syndrome_tables(form), octets, strict=True):
        syndromes ^= table.take(column, axis=0)
    wanted = _syndrome(form.g, form)
    starts: NDArray[np.bool_] = (syndromes[:, 0] == wanted[0]) & (syndromes[:, 1] == wanted[1])
    return starts


def _syndrome(bits: int, form: Format) -> NDArray[np.uint64]:
    both = shaping.remainder(bits, form.g) << form.f.bit_length() | shaping.remainder(bits, form.f)
    return np.array(divmod(both, 1 << 64), np.uint64)


@cache
def _syndrome_tables(form: Format) -> NDArray[np.uint64]:
    """What each value of each byte adds to the remainders, which are linear in the bits."""
    tables = np.zeros(((form.bits + 7) // 8, 256, 2), np.uint64)
    for at in range(form.bits):
        tables[at // 8, np.arange(256) & 0x80 >> at % 8 > 0] ^= _syndrome(1 << form.bits - 1 - at, form)
    return tables


def _user_bits(blocks: NDArray[np.uint32], scrambling_bits: NDArray[np.uint32]) -> NDArray[np.uint8]:
    """Undoes steps 3 to 1 of 4.3.2.2."""
    register = scrambling_bits * np.uint32(shaping.SEED_FACTOR)
    shifts = range(_BLOCK_BITS - 1, -1, -1)
    plain = np.zeros_like(blocks)
    for block, value in zip(blocks, plain, strict=True):
        for shift in shifts:
            bit = block >> shift & 1
            value |= (bit ^ register >> 31) << shift
            register = register << 1 ^ bit * np.uint32(shaping.FEEDBACK)
    plain[0] -= plain[1:].sum(axis=0, dtype=np.uint32)
    bits = np.stack([(plain >> shift & 1).astype(np.uint8) for shift in shifts], axis=1)
    return np.packbits(np.ascontiguousarray(bits.reshape(-1, blocks.shape[1]).T), axis=1)

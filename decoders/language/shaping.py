"""Takes a shaped 1023- or 341-bit telegram back to its user bits (SUBSET-036 4.3)."""

from typing import NamedTuple

# Annex B2, in octal: the lower half of the 1024 valid words. The upper half holds their complements.
_LOWER_WORDS = """
    101-135 141-176 201 206 211 214 216-220 222-226 231 233 244-246 253 257-261 272-276 301 303 315 317-321 332 334
    341-344 346 352-353 357-360 374 376 401 403-413 416-420 424-427 432-433 442-443 445 456-461 464-465 470-472
    474-476 501-507 516-525 530-535 544-563 571 573 576 601-602 604-605 610-630 634-635 644-663 666-667 672 674-676
    701 712-713 716-723 730-735 742-761 764-767 772-773 776 1001 1004-1005 1016-1025 1030-1035 1043-1047 1054
    1057-1062 1075-1076 1101-1103 1110 1114-1133 1142-1147 1151-1160 1164 1166-1167 1176 1201 1214 1217-1233
    1243-1245 1253-1261 1272-1276 1301-1303 1305-1307 1317-1321 1332 1334-1335 1342-1345 1350-1353 1355-1361
    1364-1365 1370-1374 1376 1401 1403 1406-1407 1414-1420 1424-1425 1431 1433-1435 1443 1445 1456-1460 1462
    1474-1476 1501-1505 1516-1520 1524 1532-1533 1544 1546 1550-1554 1557-1563 1566-1567 1576 1601 1603-1626
    1630-1633 1635 1643-1645 1650-1661 1672 1674-1676 1701 1720 1744-1775
"""


def _words() -> tuple[int, ...]:
    runs = [[int(bound, 8) for bound in run.split("-")] for run in _LOWER_WORDS.split()]
    lower = [word for run in runs for word in range(run[0], run[-1] + 1)]
    return (*lower, *(0o3777 - word for word in reversed(lower)))


def _polynomial(exponents: str) -> int:
    return sum(1 << int(exponent) for exponent in exponents.split())


class Format(NamedTuple):
    """A telegram format with its polynomials (4.3.1.2, 4.3.2.4)."""

    bits: int
    user_bits: int
    f: int
    g: int


class Unshaped(NamedTuple):
    data: bytes
    """The user bits, padded with zeros to whole bytes."""
    format: Format


class ShapingError(ValueError):
    """A shaped telegram that a receiver would not accept."""


WORDS = _words()
LONG = Format(
    1023,
    830,
    _polynomial("10 9 7 6 4 3 2 1 0"),
    _polynomial(
        "75 73 72 71 67 62 61 60 57 56 55 52 51 49 46 45 44 43 41 37 35 34 33 31 30 28 26 24 21 17 16 15 13 12 11 "
        "9 4 1 0"
    ),
)
SHORT = Format(
    341,
    210,
    _polynomial("10 8 7 5 3 1 0"),
    _polynomial(
        "75 72 71 70 69 68 66 65 64 63 60 55 54 49 47 46 45 44 43 42 41 39 38 37 36 34 33 32 31 30 27 25 22 19 17 "
        "13 12 11 10 6 3 1 0"
    ),
)
_BY_BYTES = {128: LONG, 43: SHORT}
SIZES = tuple(_BY_BYTES)
"""The bytes of a long and of a short telegram."""
WORD_BITS = 11
TELLING_RUN = 24
"""So many valid words in a row are met in fewer than one in 10,000 telegrams of random user bits."""
_VALUES = {word: value for value, word in enumerate(WORDS)}
_SPELT_WORDS = frozenset(f"{word:011b}" for word in WORDS)
FEEDBACK = _polynomial("31 30 29 27 25 0")
SEED_FACTOR = 2801775573


def looks_shaped(data: bytes) -> bool:
    """Whether these bytes are a shaped telegram, sound or damaged, rather than plain user bits."""
    form = _BY_BYTES.get(len(data))
    if form is None:
        return False
    if _repeated(data) is not None:
        return True
    for bits in _alignments(data, form):
        words = _split(bits, form)
        # Half of all words are valid, so plain bits rarely have five valid in six. Filler could, by repeating one.
        mostly_valid = sum(word in _VALUES for word in words) * 6 >= len(words) * 5
        if len(set(words)) * 2 > len(words) and (mostly_valid or remainder(bits, form.g) == 0):
            return True
    return False


def has_check_bits(data: bytes) -> bool:
    """Whether these bytes are a shaped telegram whose check bits hold."""
    if not looks_shaped(data):
        return False
    form, readings = _readings(data)
    return any(remainder(bits, form.g) == 0 for bits in readings)


def valid_run(data: bytes) -> int:
    """The most valid words in a row, from whichever bit. A word counts once, as filler may repeat one."""
    bits, longest = f"{int.from_bytes(data):0{8 * len(data)}b}", 0
    for start in range(WORD_BITS):
        run: set[str] = set()
        for at in range(start, len(bits) - WORD_BITS + 1, WORD_BITS):
            if (word := bits[at : at + WORD_BITS]) in _SPELT_WORDS:
                run.add(word)
                longest = max(longest, len(run))
            else:
                run.clear()
    return longest


def unshape(data: bytes) -> Unshaped:
    """Follows the receiver of 4.3.4.1. Raises ShapingError with the cause."""
    if len(data) not in SIZES:
        raise ShapingError(f"a shaped telegram has 128 or 43 bytes, not {len(data)}")
    form, readings = _readings(data)
    what = f"shaped {form.bits}-bit telegram"
    sound = [bits for bits in readings if remainder(bits, form.g) == 0]
    if not sound:
        raise ShapingError(f"{what}: the check bits do not match, so it is damaged (SUBSET-036 4.3.2.4)")
    bits = _synchronise(sound[0], form)
    if bits is None:
        raise ShapingError(f"{what}: the check bits mark no start of the telegram (SUBSET-036 4.3.2.4)")
    words = _split(bits, form)
    for number, word in enumerate(words, 1):
        if word not in _VALUES:
            raise ShapingError(f"{what}: word {number} (octal {word:05o}) is not a valid word (SUBSET-036 4.3.2.5.2)")
    if bits >> 109 & 1:
        raise ShapingError(f"{what}: the inversion bit is set, so all its bits are inverted (SUBSET-036 4.3.4.2)")
    if bits >> 107 & 3 != 1:
        raise ShapingError(f"{what}: unknown telegram format, the control bits are not 001 (SUBSET-036 4.3.4.2)")
    blocks = _descramble([_VALUES[word] for word in words[: form.user_bits // 10]], bits >> 95 & 0xFFF)
    # 4.3.2.2 step 1 replaced the first block by the sum of all blocks.
    user = (blocks[0] - sum(blocks[1:])) % 1024
    for block in blocks[1:]:
        user = user << 10 | block
    return Unshaped((user << -form.user_bits % 8).to_bytes((form.user_bits + 7) // 8), form)


def _readings(data: bytes) -> tuple[Format, list[int]]:
    if (short := _repeated(data)) is not None:
        return SHORT, [short]
    return _BY_BYTES[len(data)], _alignments(data, _BY_BYTES[len(data)])


def _repeated(data: bytes) -> int | None:
    """A balise sends its telegram over and over, so a reader that logs 1023 bits has a short one three times."""
    if _BY_BYTES[len(data)] is not LONG:
        return None
    for bits in _alignments(data, LONG):
        thirds = {bits >> shift & (1 << SHORT.bits) - 1 for shift in range(0, LONG.bits, SHORT.bits)}
        if len(thirds) == 1 and 0 < min(thirds).bit_count() < SHORT.bits:
            return thirds.pop()
    return None


def _alignments(data: bytes, form: Format) -> list[int]:
    """The bits with the padding at the end, and in front for tools that print the telegram as one number."""
    whole = int.from_bytes(data)
    return [whole >> -form.bits % 8, *([] if whole >> form.bits else [whole])]


def _split(bits: int, form: Format) -> list[int]:
    return [bits >> shift & 0o3777 for shift in range(form.bits - 11, -1, -11)]


def remainder(value: int, divisor: int) -> int:
    while (shift := value.bit_length() - divisor.bit_length()) >= 0:
        value ^= divisor << shift
    return value


def _synchronise(bits: int, form: Format) -> int | None:
    """A balise repeats its telegram, so a reading may start anywhere. At the true start it equals g modulo f."""
    wanted, syndrome = remainder(form.g, form.f), remainder(bits, form.f)
    for shift in range(form.bits):
        if syndrome == wanted:
            return (bits << shift | bits >> form.bits - shift) & (1 << form.bits) - 1
        syndrome = remainder(syndrome << 1, form.f)
    return None


def _descramble(blocks: list[int], scrambling_bits: int) -> list[int]:
    """4.3.2.2 steps 2 and 3: the register is fed by the scrambled bits, so the receiver can run it too."""
    register = SEED_FACTOR * scrambling_bits & 0xFFFFFFFF
    plain = []
    for block in blocks:
        value = 0
        for shift in range(9, -1, -1):
            bit = block >> shift & 1
            value = value << 1 | bit ^ register >> 31
            register = (register << 1 & 0xFFFFFFFF) ^ (FEEDBACK if bit else 0)
        plain.append(value)
    return plain

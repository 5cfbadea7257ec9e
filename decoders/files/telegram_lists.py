"""Files of telegrams or messages, as `decode` and `check` take them."""

import base64
import csv
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files import binary_telegrams, wrapped_telegrams
from trackrecord.decoders.files.hexadecimal import hex_digits, is_spreadsheet_number, parse_hex
from trackrecord.decoders.files.logs import names
from trackrecord.decoders.files.text import MAX_LINE_BYTES, decode_text, quote
from trackrecord.decoders.language import recognition, shaping

COMMENT = re.compile(r"(?:#|(?:^|(?<=\s))(?://|--(?=\s|$))).*|^[;%].*?[g-wyzG-WYZ]{2}.*\s.*")
TIME_STAMP = re.compile(
    r"(?<![\w:.-])(?:\d{1,4}[-/.]\d\d?[-/.]\d{2,4}(?:[T_ ]\d\d?:\d\d(?::\d\d)?(?:[.,]\d+)?)?"
    r"|\d\d?:\d\d:\d\d(?:[.,]\d+)?)"
    r"(?: ?[AP]M)?(?:Z|[+-]\d\d:?\d\d)?(?![\w-]|:\w)"
)
_HEX = re.compile(r"(?:0[xX])?[0-9a-fA-F]+|(?:(?:0[xX]|\\x)[0-9a-fA-F]{2})+|[0-9a-fA-F]{2}(?:[:_-][0-9a-fA-F]{2})+")
_BASE64 = re.compile(r"[A-Za-z0-9+/_-]{36,}={0,2}")
_KEYWORD = re.compile(r"\s*\.[A-Za-z]\w+\b")
_COLUMN_NAME = re.compile(r"\W*[a-z_]*(?:shaped|coded|telegram)\w{0,12}\W*", re.IGNORECASE)
_TELEGRAM_BITS = (210, 341, 830, 1023)
_LONGEST_BASE64 = 172
# The shortest telegram is a header and packet 255: 58 bits.
_SHORTEST_DIGITS = 15


@dataclass(frozen=True)
class Entry:
    """One message of a list: its bytes, or why it has none."""

    line: int
    """Its first line; in a binary file, its number."""
    data: bytes = b""
    error: str | None = None
    label: str = ""
    """What else the line says, such as a name or a time stamp."""
    shaped: int | None = None
    """1023 or 341 for a shaped telegram; `data` is then its user bits."""


class _Line(NamedTuple):
    """A line as it reads by itself, and as a piece of a wrapped message."""

    entry: Entry
    text: str = ""
    """Empty for a row of a table, which is never a piece."""


def parse_value(text: str, kind: str | None = None) -> Entry:
    """One telegram or message in hex, or a whole telegram in base64 or as a string of bits."""
    try:
        return _from_bytes(_bytes_of(text.strip().strip("\"'")), kind)
    except ValueError as error:
        return Entry(1, error=str(error))


def read(name: str, data: bytes, kind: str | None = None) -> list[Entry]:
    """An entry for each message, and for each line that is not empty, a comment, a title or a header. Never raises."""
    try:
        lines = list(_lines(decode_text(data, name), kind))
        entries = [line.entry for line in lines] if kind == "jru" else _unwrapped(lines, kind)
    except UsageError as error:
        entries = [Entry(1, error=str(error).removeprefix(f"{name}: "))]
    # Binary telegrams may hold a line end and a few hex digits by chance.
    if kind != "jru" and all(len(entry.data) * 2 < _SHORTEST_DIGITS for entry in entries):
        parts = enumerate(binary_telegrams.split(data, kind), 1)
        entries = [replace(parse_value(part.hex(), kind), line=number) for number, part in parts] or entries
    return entries or [Entry(1, error="the file holds no telegram or message; expected one a line, in hex")]


def _from_bytes(data: bytes, kind: str | None) -> Entry:
    if kind in ("radio", "jru"):
        return Entry(1, data)
    if shaping.looks_shaped(data):
        unshaped = shaping.unshape(data)
        return Entry(1, unshaped.data, shaped=unshaped.format.bits)
    if not recognition.is_misshaped(data):
        return Entry(1, data)
    if len(data) in shaping.SIZES:
        return Entry(1, error="a shaped telegram whose check bits do not match, so it is damaged (SUBSET-036 4.3.2.4)")
    return Entry(
        1, error=f"a shaped telegram of the wrong length: {len(data)} bytes, not 128 or 43; it is cut or padded"
    )


def _lines(text: str, kind: str | None) -> Iterator[_Line]:
    header: list[str] = []
    separator = ""
    titles: set[str] = set()
    begun = False
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE_BYTES:
            yield _Line(Entry(number, error=f"the line is longer than the limit of {MAX_LINE_BYTES} characters"))
            continue
        if (
            line in titles
            or line.startswith("```")
            or not COMMENT.sub("", line.strip().lstrip('"')).strip(' \t,;|"[]\u00a0')
        ):
            continue
        if found := _header(line):
            header, separator = found
            continue
        free = ""
        if line.lstrip().startswith("{") and '":' in line.replace(" ", ""):
            entry = _from_json(line, kind)
        elif len(header) > 1 and separator in line:
            entry = _from_columns(header, _cells(line, separator), kind)
        else:
            entry, free = _from_free_text(line, kind), COMMENT.sub("", line.strip())
        if entry.error and not begun and not header and _is_title(line) and not _opens_wrapped(free):
            titles.add(line)
        else:
            begun = True
            yield _Line(replace(entry, line=number), free)


def _opens_wrapped(text: str) -> bool:
    """A label and the first few bytes, as in `.TGML 4C EA`, rather than a title that ends in a number."""
    return len(digits := wrapped_telegrams.piece_of(text)[1]) > 1 and (not digits.isdigit() or text.startswith(".TGM"))


def _unwrapped(lines: list[_Line], kind: str | None) -> list[Entry]:
    """The lines' entries, with those of a wrapped message made one."""
    lines = list(_respelt(lines, kind))
    pieces = list(map(_piece, lines))
    joined: dict[int, list[Entry]] = {}
    taken: set[int] = set()
    for run in _runs(pieces):
        for first, last, digits in wrapped_telegrams.join([pieces[index][1] for index in run], kind):
            entry, span = parse_value(digits, kind), (lines[run[first]].entry.line, lines[run[last]].entry.line)
            error = entry.error and f"lines {span[0]} to {span[1]}, taken together: {entry.error}"
            entry = replace(entry, line=span[0], label=pieces[run[first]][0], error=error)
            joined.setdefault(run[first], []).append(entry)
            taken.update(run[first : last + 1])
    entries: list[Entry] = []
    for index, (entry, text) in enumerate(lines):
        heading = entry.error and _is_title(text) and (index + 1 in joined or _KEYWORD.match(text))
        if index in taken:
            entries += joined.get(index, [])
        elif not heading:
            entries.append(entry)
    return entries


def _piece(line: _Line) -> tuple[str, str]:
    """Its label and digits. A line that gives a whole message beside other numbers is no piece."""
    label, digits = wrapped_telegrams.piece_of(line.text)
    if line.entry.shaped:
        return label, digits if len(digits) == 2 * min(shaping.SIZES) else ""
    beside = not line.entry.data.hex().startswith(digits.lower()) and recognition.plainly(line.entry.data)
    return label, "" if beside and not wrapped_telegrams.is_dump(line.text) else digits


def _runs(pieces: list[tuple[str, str]]) -> Iterator[list[int]]:
    """Consecutive lines of hex. A word in front opens a new run, where an address does not."""
    run: list[int] = []
    for index, (label, digits) in enumerate(pieces):
        if run and (not digits or re.search(r"[^0-9a-fA-Fx]", label)):
            yield run
            run = []
        run += [index] if digits else []
    yield run


def _respelt(lines: list[_Line], kind: str | None) -> Iterator[_Line]:
    """Makes one line of a whole telegram that is wrapped in base64 or as a string of bits."""
    for wrapped, run in groupby(lines, lambda line: re.fullmatch(r"[\w+/-]+=*|=+", line.text) is not None):
        rest, at = list(run), 0
        while at < len(rest):
            count = _respelt_lines(rest, at) if wrapped and kind != "radio" else 1
            text = "".join(line.text for line in rest[at : at + count])
            yield rest[at] if count == 1 else _Line(replace(parse_value(text, kind), line=rest[at].entry.line))
            at += count


def _respelt_lines(lines: list[_Line], at: int) -> int:
    if lines[at].entry.shaped or recognition.plainly(lines[at].entry.data):
        return 1
    text, count = lines[at].text, 1
    for index in range(at + 1, len(lines)):
        text += lines[index].text
        bits = not text.strip("01")
        if len(text) > (max(_TELEGRAM_BITS) if bits else _LONGEST_BASE64):
            break
        if (bits and len(text) in _TELEGRAM_BITS) or _is_base64(text):
            entry = parse_value(text)
            count = index - at + 1 if entry.shaped or recognition.plainly(entry.data) else count
    return count


def _bytes_of(text: str) -> bytes:
    bits = "".join(text.split())
    if len(bits) in _TELEGRAM_BITS and not bits.strip("01") and (len(bits) % 2 or bits.count("1") * 8 > len(bits)):
        return (int(bits, 2) << -len(bits) % 8).to_bytes((len(bits) + 7) // 8)
    if _is_base64(text):
        return base64.urlsafe_b64decode(text.rstrip("=") + "==")
    if len(digits := hex_digits(text)) == 53 and not digits.isdigit():  # 210 bits end inside a byte
        return bytes.fromhex(digits + "0")
    return parse_hex(text)


def _is_base64(text: str) -> bool:
    """Only at a telegram's length, and never for hex with a typing slip in it."""
    size = len(text.rstrip("=")) * 6 // 8
    whole = size in [(bits + 7) // 8 for bits in _TELEGRAM_BITS] and len(text.rstrip("=")) % 4 != 1
    return whole and _BASE64.fullmatch(text) is not None and len(re.findall("[g-wyzG-WYZ+/]", text)) > 4


def _is_mostly_hex(text: str) -> bool:
    digits = len(re.findall("[0-9a-fA-F]", text))
    return digits >= _SHORTEST_DIGITS and digits * 5 >= len(re.sub(r"[\s:,xX-]", "", text)) * 4


def _is_title(line: str) -> bool:
    text = TIME_STAMP.sub(" ", line)
    if re.search(r"[\w+/]{30}|(\b\w\w\W+){7}|\dE\+\d", text) or any(map(_is_mostly_hex, [text, *text.split()])):
        return False
    if line.lower().startswith("sep=") or _KEYWORD.fullmatch(line.rstrip()) or _COLUMN_NAME.fullmatch(line):
        return True
    return len(re.findall(r"[^\s,;|=]+", line)) > 1 and re.search(r"[^\W\d]{3}", text) is not None


def _cells(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return line.split(separator)


def _header(line: str) -> tuple[list[str], str] | None:
    if len(line) > 2000 or re.search(r"\d\d\d|[0-9a-fA-F]{12}|(\b[0-9a-fA-F]{2}\W+){4}|[\w+/]{36}", line):
        return None
    separator = max(",;\t|", key=line.count)
    cells = _cells(line, separator)
    return (cells, separator) if names.candidates("hex", cells) else None


def _from_columns(header: list[str], cells: list[str], kind: str | None) -> Entry:
    places = [place for place in names.candidates("hex", header) if place < len(cells)]
    if not places:
        return Entry(1, error=f"no value for a column such as 'hex' among {quote(', '.join(header))}")
    if any(cells[len(header) :]) and places[0] == len(header) - 1:
        return Entry(1, error=f"{len(cells)} fields, but the header has {len(header)}")
    # `telegram` may hold a name while `data` holds the bytes.
    place = next((place for place in places if _is_mostly_hex(cells[place]) or _is_base64(cells[place])), places[0])
    shaped = [at for at, name in enumerate(header[: len(cells)]) if "shaped" in name.lower() and cells[at]]
    if shaped and not _is_mostly_hex(cells[place]) and not _is_base64(cells[place]):
        label = " ".join(cell for index, cell in enumerate(cells) if index not in shaped and 0 < len(cell) <= 40)
        return replace(_agree([parse_value(cells[at], kind) for at in shaped]), label=label)
    label = " ".join(cell for index, cell in enumerate(cells) if index != place and 0 < len(cell) <= 40)
    return replace(parse_value(cells[place], kind), label=label)


def _from_json(line: str, kind: str | None) -> Entry:
    try:
        values = json.loads(line.strip().rstrip(","))
    except (ValueError, RecursionError) as error:
        return Entry(1, error=f"not valid JSON: {error}")
    texts = {key: value for key, value in values.items() if isinstance(value, str)}
    return _from_columns(list(texts), list(texts.values()), kind)


def _from_free_text(line: str, kind: str | None) -> Entry:
    text = COMMENT.sub("", line.strip())
    if is_spreadsheet_number(text.strip('";,')):
        return parse_value(text.strip('";,'), kind)
    labels = TIME_STAMP.findall(text)
    text = re.sub(r"=(?=[^=\s;,\"|])|(?<=[g-zG-Z]):|:(?=\s|\w{15})", r"\g<0> ", TIME_STAMP.sub(" ", text))
    fields = [tokens for field in re.split(r"[,;\t|]", text) if (tokens := re.findall(r"[^\s\"'\[\]{}]+", field))]
    if sum(len(tokens) == 1 and len(tokens[0]) <= 4 for tokens in fields) >= 8:  # 0xA0, 0x00, ...
        fields = [[token for tokens in fields for token in tokens]]
    if not fields:
        return Entry(1, error=f"{quote(line.strip())} holds no hex")
    parts = [_split_label(tokens) for tokens in fields]
    values = [value for _, value in parts if _is_mostly_hex(value) or _is_base64(value)]
    if not values:
        return parse_value(" ".join(fields[0]) if len(fields) == 1 and not labels else line, kind)
    labels += [
        label if value in values else " ".join(field) for (label, value), field in zip(parts, fields, strict=True)
    ]
    entries = [parse_value(value, kind) for value in values]
    return replace(_agree(entries), label=" ".join(filter(None, labels)).rstrip(":= "))


def _split_label(tokens: list[str]) -> tuple[str, str]:
    """The words around a value, and the value. What could be a damaged part of the value stays in it."""
    long = [place for place, token in enumerate(tokens) if _is_mostly_hex(token) or _is_base64(token)]
    sound = [place for place, token in enumerate(tokens) if _HEX.fullmatch(token)]
    if not long and not sound:
        return " ".join(tokens), ""
    if long:
        first, last = long[0], long[-1]
        if first < last and tokens[first].isdigit() and len(tokens[first]) < len(tokens[first + 1]):
            first += 1  # an epoch time stamp
        while last + 1 in sound:
            last += 1
    else:
        widths = [len(tokens[place]) for place in sound]
        width = max(set(widths), key=lambda each: (widths.count(each), each))
        first, last = next(place for place in sound if len(tokens[place]) == width), sound[-1]
        # Up to the last word that ends a label, as in `BG 12: A0 00`.
        first = max([first, *(place + 1 for place in range(last) if tokens[place].endswith((":", "=")))])
        while first and _belongs(tokens[first - 1], width):
            if tokens[first - 1].isdigit() and len(tokens[first - 1]) > width:  # a number as the label
                break
            first -= 1
        while last + 1 < len(tokens) and _belongs(tokens[last + 1], width):
            last += 1
    return " ".join(tokens[:first] + tokens[last + 1 :]), " ".join(tokens[first : last + 1])


def _belongs(token: str, width: int) -> bool:
    """Hex of another width, or a group with a slip in it such as `A0O1`."""
    slipped = len(token) == width and token.isalnum() and re.search(r"[\dOIl]", token) is not None
    return _HEX.fullmatch(token) is not None or (slipped and len(re.findall("[^0-9a-fA-F]", token)) == 1)


def _agree(entries: list[Entry]) -> Entry:
    """A line may give a telegram both plain and shaped; the two must then be the same."""
    if len(entries) == 1 or any(entry.error for entry in entries):
        return next((entry for entry in entries if entry.error), entries[0])
    if len(entries) > 2 or bool(entries[0].shaped) == bool(entries[1].shaped):
        return Entry(1, error=f"{len(entries)} values on one line; keep one, or add a header that names one 'hex'")
    plain, shaped = sorted(entries, key=lambda entry: bool(entry.shaped))
    # The last byte is part padding.
    same = plain.data[: len(shaped.data) - 1] == shaped.data[:-1][: len(plain.data)]
    if same and len(plain.data) >= len(shaped.data):
        padding = 2 if shaped.shaped == shaping.LONG.bits else 6
        same = plain.data[len(shaped.data) - 1] >> padding == shaped.data[-1] >> padding
    return shaped if same else Entry(1, error="the shaped telegram does not hold the user bits given beside it")

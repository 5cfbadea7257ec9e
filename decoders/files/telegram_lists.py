"""Lists of telegrams or messages, one a line, as `decode` and `check` take them."""

import base64
import csv
import json
import re
from dataclasses import dataclass, replace

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.hexadecimal import hex_digits, is_spreadsheet_number, parse_hex
from trackrecord.decoders.files.logs import names
from trackrecord.decoders.files.text import MAX_LINE_BYTES, decode_text, quote
from trackrecord.decoders.language import shaping

COMMENT = re.compile(r"(?:#|(?:^|(?<=\s))(?://|--(?=\s|$))).*|^[;%].*?[g-wyzG-WYZ]{2}.*\s.*")
TIME_STAMP = re.compile(
    r"(?<![\w:.-])(?:\d{1,4}[-/.]\d\d?[-/.]\d{2,4}(?:[T_ ]\d\d?:\d\d(?::\d\d)?(?:[.,]\d+)?)?"
    r"|\d\d?:\d\d:\d\d(?:[.,]\d+)?)"
    r"(?: ?[AP]M)?(?:Z|[+-]\d\d:?\d\d)?(?![\w-]|:\w)"
)
_HEX = re.compile(r"(?:0[xX])?[0-9a-fA-F]+|(?:(?:0[xX]|\\x)[0-9a-fA-F]{2})+|[0-9a-fA-F]{2}(?:[:_-][0-9a-fA-F]{2})+")
_BASE64 = re.compile(r"[A-Za-z0-9+/_-]{36,}={0,2}")
_TELEGRAM_BITS = (210, 341, 830, 1023)
# The shortest telegram is a header and packet 255: 58 bits.
_SHORTEST_DIGITS = 15


@dataclass(frozen=True)
class Entry:
    """One line of a list: its bytes, or why it has none."""

    line: int
    data: bytes = b""
    error: str | None = None
    label: str = ""
    """What else the line says, such as a name or a time stamp."""
    shaped: int | None = None
    """1023 or 341 for a shaped telegram; `data` is then its user bits."""


def parse_value(text: str, kind: str | None = None) -> Entry:
    """One telegram or message in hex, or a whole telegram in base64 or as a string of bits."""
    try:
        data = _bytes_of(text.strip().strip("\"'"))
        if kind in ("radio", "jru") or not shaping.looks_shaped(data):
            return Entry(1, data)
        unshaped = shaping.unshape(data)
    except ValueError as error:
        return Entry(1, error=str(error))
    return Entry(1, unshaped.data, shaped=unshaped.format.bits)


def read(name: str, data: bytes, kind: str | None = None) -> list[Entry]:
    """An entry for each line that is not empty, a comment, a title or a header. Never raises."""
    try:
        lines = decode_text(data, name).split("\n")
    except UsageError as error:
        return [Entry(1, error=str(error).removeprefix(f"{name}: "))]
    entries: list[Entry] = []
    header: list[str] = []
    separator = ""
    titles: set[str] = set()
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE_BYTES:
            entries.append(Entry(number, error=f"the line is longer than the limit of {MAX_LINE_BYTES} characters"))
            continue
        if line in titles or not COMMENT.sub("", line.strip().lstrip('"')).strip(' \t,;|"[]\u00a0'):
            continue
        if found := _header(line):
            header, separator = found
            continue
        if line.lstrip().startswith("{") and '":' in line.replace(" ", ""):
            entry = _from_json(line, kind)
        elif len(header) > 1 and separator in line:
            entry = _from_columns(header, _cells(line, separator), kind)
        else:
            entry = _from_free_text(line, kind)
        if entry.error and not entries and not header and _is_title(line):
            titles.add(line)
        else:
            entries.append(replace(entry, line=number))
    return entries or [Entry(1, error="the file holds no telegram or message; expected one a line, in hex")]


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
    return line.lower().startswith("sep=") or (len(line.split()) > 1 and re.search(r"[^\W\d]{3}", text) is not None)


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

"""Reads XML a piece at a time, within limits. No entity is expanded, and no DTD, other file or address is opened."""

import gzip
import io
import math
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import Any, TypeAlias, cast

from lxml import etree

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.archives import kind_of
from trackrecord.decoders.files.text import quote

Element: TypeAlias = etree._Element

MAX_BYTES = 1 << 30
MAX_OBJECT_BYTES = 16 << 20
"""Of one element that is held whole, such as a balise group, and of what precedes the root."""
MAX_DEPTH = 256
"""libxml2's own limit, which `huge_tree` would lift."""

_PIECE_BYTES = 1 << 16
_SAFE: dict[str, Any] = {"resolve_entities": False, "load_dtd": False, "no_network": True, "huge_tree": False}
_FIRST_TAG = re.compile(r"\s*<(?:\?.*?\?>\s*<|!--.*?-->\s*<)*+(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)
_NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", re.ASCII)
_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_LAST_COUNTED_LINE = 65535


class ContentError(Exception):
    """An element does not hold what it should. The reader adds the file's name."""

    def __init__(self, element: Element, cause: str) -> None:
        super().__init__(cause)
        self.line = line_of(element)


@dataclass(frozen=True)
class Root:
    name: str
    namespace: str
    attributes: Mapping[str, str]

    def tag(self, name: str) -> str:
        return f"{{{self.namespace}}}{name}" if self.namespace else name


def root_of(data: bytes) -> str | None:
    """The root element's name without its prefix, or None if this is no XML. A fault is left for the reader to tell."""
    try:
        return root("", data).name
    except _DoctypeError as error:
        return error.root
    except UsageError:
        found = _FIRST_TAG.match(
            data[:_PIECE_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")
        )
        return found[1] if found else None


def root(name: str, data: bytes) -> Root:
    """Stops at the root's opening tag, or at a DOCTYPE before anything that it declares is read."""
    target: Any = _Opening(name)
    parser = etree.XMLParser(target=target, **_SAFE)
    try:
        for count, piece in enumerate(_pieces(name, data)):
            if count * _PIECE_BYTES > MAX_OBJECT_BYTES:
                raise UsageError(f"{name}: no root element within the limit of {MAX_OBJECT_BYTES >> 20} MiB")
            parser.feed(piece)
        parser.close()
    except _RootFound as found:
        return found.root
    except etree.XMLSyntaxError as error:
        raise _broken(name, error.lineno, error.msg) from None
    raise UsageError(f"{name}: the XML has no root element")


def elements(name: str, data: bytes, wanted: Iterable[str]) -> Iterator[tuple[str, Element]]:
    """Each element of the root's namespace with one of these names, whole. What has been passed is freed."""
    opening = root(name, data)
    names = {opening.tag(each): each for each in wanted}
    parser: Any = etree.XMLPullParser(
        ("start",), tag=opening.tag(opening.name), remove_comments=True, remove_pis=True, collect_ids=False, **_SAFE
    )
    top = held = None
    held_bytes = 0
    for piece in chain(_pieces(name, data), [b""]):
        try:
            parser.feed(piece) if piece else parser.close()
        except etree.XMLSyntaxError as error:
            raise _broken(name, error.lineno, error.msg) from None
        # With entities off, lxml only logs an undeclared one, and ends the document there.
        for fault in parser.feed_error_log.filter_from_fatals():
            raise _broken(name, fault.line, fault.message)
        for _, started in parser.read_events():
            top = started if top is None else top
        if top is None:
            continue
        path = _open_path(top, names) if piece else [top]
        held_bytes = held_bytes + len(piece) if path[-1] is held else 0
        held = path[-1]
        if held_bytes > MAX_OBJECT_BYTES:
            cause = f"{local(held.tag)} is larger than the limit of {MAX_OBJECT_BYTES >> 20} MiB for one element"
            raise UsageError(f"{name}, line {line_of(held)}: {cause}")
        for element in top.iter(*names):
            if element is held:
                break
            yield names[element.tag], element
        for parent in path[:-1]:
            del parent[:-1]


@lru_cache(maxsize=4096)
def local(tag: str) -> str:
    return tag.rpartition("}")[2]


def children(element: Element) -> dict[str, Element]:
    """The first child of each name."""
    return {local(child.tag): child for child in reversed(element)}


def every(element: Element | None, name: str) -> list[Element]:
    return [] if element is None else [child for child in element if local(child.tag) == name]


def line_of(element: Element) -> int:
    """libxml2 keeps an element's line in 16 bits. Beyond, it gives the line on which the nearest text ends."""
    if (line := _source_line(element)) < _LAST_COUNTED_LINE:
        return line
    if element.text or (not len(element) and element.tail):
        return line - (element.text or element.tail or "").count("\n")
    if not element.tail:
        parent = element.getparent()
        return line if parent is None else line_of(parent)
    # Written without indentation, so the text after it tells its line. libxml2 looks there only if it is empty.
    inner = list(element)
    del element[:]
    line = _source_line(element) - element.tail.count("\n")
    element.extend(inner)
    return line


def _source_line(element: Element) -> int:
    return cast(int | None, element.sourceline) or 0


def number(element: Element | None, attribute: str) -> float | None:
    if element is None or (text := element.get(attribute)) is None or not text.strip():
        return None
    if _NUMBER.fullmatch(text) and math.isfinite(value := float(text)):
        return value
    raise ContentError(element, f"{attribute} is {quote(text)}, where a number such as 12.5 is expected")


def whole_number(element: Element, label: str, text: str | None, highest: int) -> int | None:
    if text is None or not (digits := text.strip()):
        return None
    if digits.isascii() and digits.isdigit() and len(digits) < 32 and int(digits) <= highest:
        return int(digits)
    raise ContentError(element, f"{label} is {quote(text)}, where a whole number from 0 to {highest} is expected")


def flag(element: Element | None, attribute: str) -> bool | None:
    """None also for IMX's `Unknown`."""
    return None if element is None else _FLAGS.get(element.get(attribute, "").strip().lower())


def _open_path(top: Element, names: Mapping[str, str]) -> list[Element]:
    """The elements that the parser may still add to, down to the first that is wanted whole."""
    path = [top]
    while path[-1].tag not in names and (last := next(reversed(path[-1]), None)) is not None:
        path.append(last)
    return path


def _pieces(name: str, data: bytes) -> Iterator[bytes]:
    stream = gzip.GzipFile(fileobj=io.BytesIO(data)) if kind_of(data[:4]) == "gzip" else io.BytesIO(data)
    try:
        while piece := stream.read(_PIECE_BYTES):
            if max(len(data), stream.tell()) > MAX_BYTES:
                raise UsageError(
                    f"{name}: the XML is larger than the limit of {MAX_BYTES >> 20} MiB. Export it in parts"
                )
            yield piece
    except (OSError, EOFError, zlib.error) as error:
        raise UsageError(f"{name}: the gzip is damaged or cut short ({error})") from None


def _broken(name: str, line: int | None, message: str) -> UsageError:
    cause = re.sub(r",? *line \d+, column \d+$", "", " ".join(str(message).split()))
    if "depth" in cause.lower() and "excessive" in cause.lower():
        cause = f"elements are nested deeper than the limit of {MAX_DEPTH}"
    else:
        cause = "the XML is not well-formed: " + "".join(filter(str.isprintable, cause[:200]))
    return UsageError(f"{name}, line {line or 1}: {cause}")


class _DoctypeError(UsageError):
    root = ""


class _RootFound(Exception):
    def __init__(self, root: Root) -> None:
        self.root = root


class _Opening:
    """A parser's target that ends the parsing at the first thing it is told."""

    def __init__(self, name: str) -> None:
        self._name = name

    def doctype(self, root: str | None, *_: str | None) -> None:
        error = _DoctypeError(
            f"{self._name}: it has a DOCTYPE before its root element. DTDs and entities are not read, "
            "and IMX and railML need none: remove it"
        )
        error.root = (root or "").rpartition(":")[2]
        raise error

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        namespace, _, name = tag.lstrip("{").rpartition("}")
        raise _RootFound(Root(name, namespace, dict(attributes)))

    def close(self) -> None:
        """lxml requires it of a target."""

"""Every format that can be read: ours, and those that other packages add through an entry point."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module, metadata
from typing import BinaryIO, Protocol, cast

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.bookmarks import Bookmark
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject, Summary

ENTRY_POINT_GROUP = "trackrecord.containers"

# Asked in this order, and imported only when asked.
BUILT_IN = {
    "faiveley-cbf": "containers.faiveley",
    "jru": "containers.bare",
    "jru-length-prefixed": "containers.length_prefixed",
    "eva-json": "containers.eva_json",
    "jru-hex": "containers.hex_text",
    "rbc-xlsx": "logs.xlsx",
    "euroradio-capture": "captures.capture",
    "rbc-pattern": "logs.pattern",
    "rbc-jsonl": "logs.json_lines",
    "rbc-csv": "logs.delimited",
}
RESUMABLE = ("jru", "jru-length-prefixed", "rbc-pattern", "rbc-jsonl", "rbc-csv")
ALIASES = {
    "bare": "jru",
    "length-prefixed": "jru-length-prefixed",
    "cbf": "faiveley-cbf",
    "eva": "eva-json",
    "hex": "jru-hex",
    "xlsx": "rbc-xlsx",
    "pcap": "euroradio-capture",
    "pcapng": "euroradio-capture",
    "jsonl": "rbc-jsonl",
    "csv": "rbc-csv",
}


class Container(Protocol):
    """A module with these three names."""

    NAME: str

    def detect(self, head: bytes, name: str, options: ReadOptions) -> float:
        """From 0 to 1, by the file's first 64 KiB. The highest wins, and 1 ends the search."""

    def read(self, stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Frames | Reject | Summary]:
        """Reads a seekable stream from its start, and ends with one summary."""


class Resumable(Protocol):
    """The containers in `RESUMABLE`."""

    def read(
        self, stream: BinaryIO, name: str, options: ReadOptions, bookmark: Bookmark | None
    ) -> Iterator[Frames | Reject | Summary]:
        """Reads on from the bookmark."""


def names() -> list[str]:
    """Those of other packages come first, as they may know a wrapping that ours would only see through."""
    return list(dict.fromkeys([*_added(), *BUILT_IN]))


def canonical(name: str) -> str:
    """Raises UsageError for a format that is not known."""
    if name in names():
        return name
    spelt = name.strip().lower().replace("_", "-")
    if ALIASES.get(spelt, spelt) not in names():
        raise UsageError(f"format {name!r} is not known: use one of {', '.join(names())}")
    return ALIASES.get(spelt, spelt)


@cache
def container(name: str) -> Container:
    """Raises UsageError if another package's module cannot be loaded."""
    if name in BUILT_IN:
        return cast(Container, import_module(f"trackrecord.decoders.files.{BUILT_IN[name]}"))
    entry = _added()[name]
    try:
        return cast(Container, entry.load())
    except Exception as error:
        raise UsageError(f"the container {name!r} ({entry.value}) cannot be loaded: {error!r}") from error


@cache
def _added() -> dict[str, metadata.EntryPoint]:
    return {entry.name: entry for entry in sorted(metadata.entry_points(group=ENTRY_POINT_GROUP), key=str)}


def load_added() -> None:
    """So that a broken package stops the call at its start, and not each file."""
    for name in _added():
        container(name)

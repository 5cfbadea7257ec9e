"""Where `-o` may write, and writing there whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from trackrecord.decoders.errors import UsageError
from trackrecord.sql.warehouse import DATABASE, open_warehouse


@contextmanager
def replacing(path: Path, warehouse: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once it is complete. It is never a recording or part of the warehouse."""
    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a device
        with path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    _check(path, target, warehouse)
    unfinished = target.with_name(f".trackrecord-{os.urandom(6).hex()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        stream = unfinished.open("xb")
    except OSError as error:
        raise UsageError(f"{path}: cannot be written: {error.strerror}.") from error
    try:
        with stream:
            yield stream
        unfinished.replace(target)
    finally:
        unfinished.unlink(missing_ok=True)


def write_page(path: Path, warehouse: Path, html: str) -> None:
    with replacing(path, warehouse) as sink:
        sink.write(html.encode())


def default_page(path: Path) -> Path:
    """A page that the user did not name may only take the place of one of ours."""
    if path.is_file():
        with path.open("rb") as page:
            if b'<meta name="generator" content="trackrecord">' not in page.read(2000):
                raise UsageError(f"{path}: is there, and trackrecord did not write it. Name a page with -o.")
    return path


def _check(path: Path, target: Path, warehouse: Path) -> None:
    root = warehouse.resolve()
    if target.is_dir():
        raise UsageError(f"{path}: is a folder. Name a file.")
    if target.is_relative_to(root):
        first = target.relative_to(root).parts[0]
        if first == "parquet" or first.startswith((".", DATABASE)) or (target.exists() and not _is_result(target)):
            raise UsageError(f"{path}: is part of the warehouse. Name a file outside it.")
    if target.exists() and (root / DATABASE).is_file():
        with open_warehouse(warehouse) as connection:
            read = "SELECT path FROM raw.input_files UNION ALL SELECT split_part(path, '!/', 1) FROM recordings"
            names = [each.name.encode(errors="replace").decode() for each in (path, target)]
            alike = f"FROM ({read}) WHERE contains(path, ?) OR contains(path, ?)"
            paths = [Path(each) for (each,) in connection.execute(alike, names).fetchall()]
        if any(each.name in (path.name, target.name) and each.resolve() == target for each in paths):
            raise UsageError(f"{path}: is a recording that the warehouse was made from. Name another file.")


def _is_result(target: Path) -> bool:
    return target.suffix in (".html", ".csv", ".json", ".xml", ".txt", ".parquet")

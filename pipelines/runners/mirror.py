"""For workers that cannot mount the warehouse: a copy of what they need, in object storage.

Parquet files never change, so each is uploaded once and stays for later runs. What the workers stage is fetched
when they have finished, and publishing goes on from the local files as usual.
"""

import hashlib
import socket
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace

import pyarrow.fs

from trackrecord.decoders.errors import TrackrecordError
from trackrecord.pipelines.tasks import Context, history
from trackrecord.sql.store.parts import STAGING, Store, filesystem
from trackrecord.sql.warehouse import DATABASE

_TRANSFERS = 8
_CHUNK = 8 << 20
_WORKERS_ONLY = f"{STAGING}/frames/"


@contextmanager
def shared(context: Context, location: str | None) -> Iterator[Context]:
    """The context for the workers: the same one, unless `location` is a URL."""
    if not location or "://" not in location:
        yield context
        return
    base, mark, options = location.partition("?")
    name = hashlib.sha256(f"{socket.gethostname()}:{context.root}".encode(errors="replace")).hexdigest()[:16]
    remote = replace(context, root=f"{base.rstrip('/')}/trackrecord-{name}{mark}{options}")
    with _explained(location):
        sent = _upload(context, remote.root)
    try:
        yield remote
    except Exception:
        with suppress(OSError):  # the workers' own account of the failure
            _copy((path for path in _files(remote.root, STAGING) if "/failures/" in path), remote.store, context.store)
        raise
    else:
        with _explained(location):
            made = _files(remote.root, STAGING).keys() - sent
            _copy((path for path in made if not path.startswith(_WORKERS_ONLY)), remote.store, context.store)
    finally:
        with suppress(OSError):  # the next upload clears it too
            _delete(remote.root, _files(remote.root, STAGING))


def _upload(context: Context, root: str) -> set[str]:
    """Bring the copy up to date, and return the staged files that it starts with."""
    published = {file.path: file.size for file in history.load_files(context.store)}
    staged = {path for path in _files(context.root, STAGING) if not path.startswith(f"{STAGING}/{DATABASE}")}
    present = _files(root, "parquet")
    _delete(root, [*(present.keys() - published.keys()), *_files(root, STAGING)])
    missing = [path for path, size in published.items() if present.get(path) != size]
    _copy([*missing, *staged], context.store, Store(root))
    return staged


def _files(root: str, folder: str) -> dict[str, int]:
    """Their sizes, by path."""
    system, base = filesystem(root)
    selector = pyarrow.fs.FileSelector(f"{base}/{folder}", allow_not_found=True, recursive=True)
    return {e.path.removeprefix(f"{base}/"): e.size for e in system.get_file_info(selector) if e.is_file}


def _copy(paths: Iterable[str], source: Store, target: Store) -> None:
    def copy(path: str) -> None:
        with source.open(path) as reader, target.create(path) as writer:
            while chunk := reader.read(_CHUNK):
                writer.write(chunk)

    with ThreadPoolExecutor(_TRANSFERS) as pool:
        list(pool.map(copy, paths))


def _delete(root: str, paths: Iterable[str]) -> None:
    system, base = filesystem(root)
    with ThreadPoolExecutor(_TRANSFERS) as pool:
        list(pool.map(system.delete_file, (f"{base}/{path}" for path in paths)))


@contextmanager
def _explained(location: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise TrackrecordError(f"--temp_location {location}: files cannot be exchanged there: {error}") from error

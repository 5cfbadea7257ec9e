"""Changing a warehouse: one writer works on a draft, and a rename publishes it whole."""

import fcntl
import os
import re
import shutil
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.sql.connections import Connection, connect
from trackrecord.sql.store import blank, ledger, migrations, reserve, spare, totals
from trackrecord.sql.store.parts import STAGING, ParquetFile, new_name
from trackrecord.sql.views import schema
from trackrecord.sql.warehouse import DATABASE, local_folder, locate, open_warehouse

_RETIRED = ".retired"
_SPARE = f"{_RETIRED}/spare"
_WAIT_SECONDS = 120
_OURS = re.compile(r"[0-9a-f]{16}\.parquet")


class Draft:
    """A private copy of the database. Nothing done to it shows before `publish`."""

    def __init__(self, root: Path, command: str) -> None:
        self._command, self._started_at = command, datetime.now(UTC)
        self.root = root
        self.staging = root / STAGING
        self.staging.mkdir()
        if (root / DATABASE).exists():
            spare.copy(root / DATABASE, self.staging / DATABASE, root / _SPARE)
            self.connection = _open(self.staging / DATABASE, root)
        else:
            self.connection = _start(self.staging / DATABASE, root)
        migrations.migrate(self.connection)
        self.published_files = ledger.parquet_files(self.connection)
        self.run_id = ledger.next_run_id(self.connection, command, self._started_at)

    def set_files(self, files: Iterable[ParquetFile]) -> None:
        """Make these the draft's Parquet files. Staged ones move into place, where only the draft knows them."""
        placed = [self._place(file) for file in files]
        for folder in {(self.root / file.path).parent for file in placed} | {self.root / "parquet"}:
            folder.mkdir(exist_ok=True)
            _sync(folder)
        before = ledger.parquet_files(self.connection)
        changed = {file.table for file in set(placed) ^ set(before)}
        ledger.set_parquet_files(self.connection, placed)
        schema.point_at(self.connection, placed, changed)
        totals.carry(self.connection, before, placed)

    def publish(self, status: str = "ok", counts: Sequence[int] = (0, 0, 0, 0)) -> None:
        ledger.add_run(self.connection, self.run_id, self._command, self._started_at, status, counts)
        self.connection.execute("CHECKPOINT")
        self.connection.close()
        _sync(self.staging / DATABASE)
        self._retire()
        (self.staging / DATABASE).replace(self.root / DATABASE)
        _sync(self.root)

    def _place(self, file: ParquetFile) -> ParquetFile:
        final = file.path.removeprefix(f"{STAGING}/")
        if final != file.path:
            _sync(self.root / file.path)
            (self.root / final).parent.mkdir(parents=True, exist_ok=True)
            (self.root / file.path).replace(self.root / final)
        return file._replace(path=final)

    def _retire(self) -> None:
        """Keep a link to the outgoing database and its list of files, which stay while someone has it open."""
        if not self.published_files:
            return
        link = self.root / _RETIRED / new_name()
        link.parent.mkdir(exist_ok=True)
        link.with_suffix(".txt").write_text("\n".join(file.path for file in self.published_files))
        with suppress(OSError):  # without hard links, open readers lose replaced files at once
            link.hardlink_to(self.root / DATABASE)


def _open(database: Path, root: Path) -> Connection:
    # The older storage format keeps the file open to clients that are not the newest.
    connection = connect(database, storage_compatibility_version="v1.0.0")
    locate(connection, root)
    connection.execute("CREATE SCHEMA IF NOT EXISTS raw")
    schema.set_folder(connection, root)
    return connection


def _start(database: Path, root: Path) -> Connection:
    blank.write(database, _make_blank)
    return _open(database, root)


def _make_blank(database: Path) -> None:
    with _open(database, Path("warehouse")) as connection:
        schema.create(connection)
        schema.define_views(connection)
        connection.execute("CHECKPOINT")


@contextmanager
def drafting(folder: str | os.PathLike[str], command: str, *, create: bool = True) -> Iterator[Draft]:
    """Become the warehouse's one writer. Whatever happens, what is not published is cleared away."""
    root = local_folder(folder)
    if root.exists() and not root.is_dir():
        raise UsageError(f"{folder}: a warehouse is a folder, and this is a file. Name another with -w.")
    if (root / DATABASE).exists() or not create:
        open_warehouse(root).close()
    try:
        root.mkdir(parents=True, exist_ok=True)
        lock = (root / ".lock").open("a+")
    except OSError as error:
        raise TrackrecordError(f"{folder}: a warehouse cannot be written here: {error.strerror}.") from error
    with lock:
        if not _take(lock, command):
            raise Busy(f"{folder}: another trackrecord is writing this warehouse. Try again when it is done.")
        if not (root / DATABASE).exists() and not (root / STAGING).exists() and any(_parquet_files(root)):
            raise TrackrecordError(f"{folder}: has Parquet files but no {DATABASE}. Restore it, or empty the folder.")
        if command == "prune":
            reserve.release(root)
        _clear(root, command)
        draft = None
        try:
            draft = Draft(root, command)
            yield draft
        finally:
            with suppress(Exception):  # the next writer clears up too; the work's own error matters more
                if draft:
                    draft.connection.close()
            with suppress(Exception):
                reserve.fill(root, _clear(root, command))


class Busy(TrackrecordError):
    """Another process is writing the warehouse."""


def _take(lock: TextIO, command: str) -> bool:
    """The lock file names its holder's command. A batch of `watch` is short, so other commands wait for it."""
    deadline = time.monotonic() + (0 if command == "watch" else _WAIT_SECONDS)
    while True:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            if lock.read() not in ("", "watch") or time.monotonic() >= deadline:
                return False
            time.sleep(0.05)
        else:
            lock.truncate(0)
            with suppress(OSError):  # a full disk must not keep `prune` out
                os.write(lock.fileno(), command.encode())
            return True


def _clear(root: Path, command: str) -> list[ParquetFile]:
    """Delete what neither the published database nor an open reader of an earlier one needs. Returns its files."""
    files = []
    needed: set[str] = set()
    for listing in root.glob(f"{_RETIRED}/*.txt"):
        link = listing.with_suffix("")
        if link.exists() and _has_reader(link):
            needed.update(listing.read_text().splitlines())
        else:
            with suppress(FileNotFoundError):
                link.replace(root / _SPARE)
            link.unlink(missing_ok=True)  # renaming does nothing between two names of one file
            listing.unlink()
    if command != "watch":  # what `forget` and `prune` delete must not linger
        (root / _SPARE).unlink(missing_ok=True)
    if (root / DATABASE).exists():
        with open_warehouse(root) as published:
            files = ledger.parquet_files(published)
    needed.update(file.path for file in files)
    for path in _parquet_files(root):
        if path.relative_to(root).as_posix() not in needed:
            path.unlink()
    if (root / STAGING).exists():
        shutil.rmtree(root / STAGING)
    return files


def _parquet_files(root: Path) -> list[Path]:
    return [path for path in root.glob("parquet/*/*") if _OURS.fullmatch(path.name)]


def _has_reader(database: Path) -> bool:
    # DuckDB readers hold a shared lock, which shows only to other processes; ours show in /dev/fd.
    wanted = database.stat()
    for descriptor in Path("/dev/fd").iterdir():
        with suppress(OSError):
            if os.path.samestat(os.fstat(int(descriptor.name)), wanted):
                return True
    with database.open("r+b") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return True
    return False


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

"""The database that a new warehouse begins with.

Its views and their comments take seconds to define, and are the same for every warehouse. So like a compiled kernel,
it is made once for each installation and kept in a cache.
"""

import hashlib
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import duckdb

from trackrecord.sql.store.parts import new_name

_SQL = Path(__file__).parents[1]
_SOURCES = (_SQL, _SQL.parent / "decoders")


def write(database: Path, make: Callable[[Path], None]) -> None:
    """Copy the cached database to this path, or else `make` it there and keep a copy."""
    name = f"blank-{_build()}.duckdb"
    for folder in _caches():
        with suppress(OSError):
            shutil.copyfile(folder / name, database)
            return
    database.unlink(missing_ok=True)
    make(database)
    for folder in _caches():
        with suppress(OSError):
            _keep(database, folder / name)
            return


def _build() -> str:
    """Changes with everything that the database is made from."""
    digest = hashlib.sha256(duckdb.__version__.encode())
    for path in sorted(path for folder in _SOURCES for path in folder.rglob("*")):
        if path.suffix in (".py", ".sql", ".toml"):
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def _caches() -> list[Path]:
    """Where Numba keeps the kernels, in its order."""
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(named) / "trackrecord"]
    folders = [Path(__file__).with_name("__pycache__")]
    with suppress(RuntimeError):  # the user has no home
        folders.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "trackrecord")
    return folders


def _keep(database: Path, cached: Path) -> None:
    """Whole or not at all, and in place of those of other builds."""
    cached.parent.mkdir(parents=True, exist_ok=True)
    for other in set(cached.parent.glob("blank-*")) - {cached}:
        other.unlink(missing_ok=True)
    unfinished = cached.with_suffix(f".{new_name()}")
    try:
        with unfinished.open("wb") as copy:
            copy.write(database.read_bytes())
            copy.flush()
            os.fsync(copy.fileno())
        unfinished.replace(cached)
    finally:
        unfinished.unlink(missing_ok=True)

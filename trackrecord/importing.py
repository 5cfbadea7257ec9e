"""`design import` for Python callers; the command goes through it too."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from trackrecord.checks import config as configuration
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.design import reading
from trackrecord.sql.store import editions
from trackrecord.sql.store.editions import DesignFile, Edition
from trackrecord.sql.store.publishing import drafting

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class FileRead:
    path: str
    form: str
    groups: int
    telegrams: int


@dataclass(frozen=True)
class ImportResult(Edition):
    files: tuple[FileRead, ...]
    groups: int
    telegrams: int
    notes: tuple[str, ...]
    """What was left out or is doubtful."""


def import_design(
    files: PathLike | Iterable[PathLike],
    warehouse: PathLike = "warehouse",
    valid_from: date | None = None,
    *,
    config: PathLike | None = None,
) -> ImportResult:
    """Store these design files as one edition, which holds from `valid_from`, or always.

    It makes the warehouse if need be. If a file cannot be read, nothing is made or changed.
    """
    if valid_from is not None and (isinstance(valid_from, datetime) or not isinstance(valid_from, date)):
        raise UsageError(f"`valid_from` must be a date, or None for always, and not {valid_from!r}.")
    paths = [Path(each) for each in ([files] if isinstance(files, str | os.PathLike) else files)]
    if not paths:
        raise UsageError("Name at least one design file.")
    profiles = configuration.load(os.fspath(config) if config else None).design_profiles
    sources: dict[str, DesignFile] = {}
    designs, read = [], []
    for path in paths:
        data = _content(path)
        if (sha256 := hashlib.sha256(data).hexdigest()) not in sources:  # a file named twice is read once
            part = reading.read(_as_text(path), data, profiles)
            designs.append(part)
            sources[sha256] = DesignFile(_as_text(path.absolute()), sha256, part.form)
            read.append(FileRead(_as_text(path), part.form, len(part.groups), len(part.telegrams)))
    design = reading.joined(designs)
    with drafting(warehouse, "design") as draft:
        edition = editions.add(draft, design, valid_from, list(sources.values()))
        if edition.new:
            draft.publish()
    groups, telegrams = len(design.groups), len(design.telegrams)
    return ImportResult(**vars(edition), files=tuple(read), groups=groups, telegrams=telegrams, notes=design.notes)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise UsageError(f"{path}: no such file.") from None
    except IsADirectoryError:
        raise UsageError(f"{path}: is a folder. Name the design files in it.") from None
    except OSError as error:
        raise UsageError(f"{path}: cannot be read: {error.strerror}.") from error


def _as_text(path: Path) -> str:
    """The warehouse stores only UTF-8, which a file's name need not be."""
    return os.fsencode(path).decode(errors="backslashreplace")

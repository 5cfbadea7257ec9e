"""Where the demo may write. It replaces what an earlier demo left, and nothing else."""

import shutil
from itertools import count
from pathlib import Path

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.sql.warehouse import DATABASE, open_warehouse

_FOLDER = "trackrecord-demo"
DESIGN = "simulated-design"
_MARK = ".trackrecord-demo"


def folder() -> Path:
    """./trackrecord-demo, or a numbered one if that is the user's."""
    candidates = (Path(_FOLDER if number == 1 else f"{_FOLDER}-{number}") for number in count(1))
    return next(each for each in candidates if _is_vacant(each) or (each / _MARK).is_file())


def warehouse(wanted: Path, named: bool, demo_folder: Path) -> Path:
    """`wanted`, unless it is the user's: then the default gives way, and a named one is refused."""
    if named and wanted.is_dir() and not any((wanted / name).exists() for name in (DATABASE, "parquet")):
        return wanted
    for candidate in [wanted] if named else [wanted, demo_folder / "warehouse"]:
        if _is_vacant(candidate) or _holds_only_a_demo(candidate):
            return candidate
    raise UsageError(f"{candidate}: holds data of your own, which the demo leaves alone. Name a new folder with -w.")


def clear(demo_folder: Path, demo_warehouse: Path) -> None:
    demo_folder.mkdir(exist_ok=True)
    (demo_folder / _MARK).touch()
    (demo_warehouse / DATABASE).unlink(missing_ok=True)
    shutil.rmtree(demo_warehouse / "parquet", ignore_errors=True)


def _is_vacant(path: Path) -> bool:
    """A run that was cut short before it first published leaves only its lock, its staging area and its key."""
    if not path.is_dir():
        return not path.exists() and not path.is_symlink()
    return all(entry.name in (".lock", ".staging", "pseudonym.key") for entry in path.iterdir())


def _holds_only_a_demo(path: Path) -> bool:
    read = "SELECT path FROM recordings UNION SELECT unnest(files) FROM design_editions"
    try:
        with open_warehouse(path) as connection:
            sources = [Path(each) for (each,) in connection.execute(read).fetchall()]
    except (TrackrecordError, UsageError):
        return False
    return bool(sources) and all(_is_simulated(source) for source in sources)


def _is_simulated(source: Path) -> bool:
    """By its place, trackrecord-demo/simulated/jru or /rbc, or trackrecord-demo/simulated-design."""
    if source.parent.name == DESIGN:
        return source.parent.parent.name.startswith(_FOLDER)
    return len(source.parts) > 4 and source.parts[-4].startswith(_FOLDER) and source.parts[-3] == "simulated"

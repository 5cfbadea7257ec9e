"""`run`, `forget` and `recheck` for Python callers; the commands go through these too."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from trackrecord.checks import config as configuration
from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.pipelines import launcher
from trackrecord.pipelines.files import inputs
from trackrecord.pipelines.results import RunResult
from trackrecord.pipelines.runners import Runner
from trackrecord.pipelines.settings import Progress, Settings

PathLike = str | os.PathLike[str]


def settings(
    *,
    config: PathLike | None = None,
    format: str | None = None,
    issue: str | None = None,
    system_version: str | None = None,
    keep_driver_ids: bool = False,
    exclude: Sequence[str] = (),
    fail_on: str = "never",
    runner: str = "local",
    workers: int | None = None,
    beam_options: Sequence[str] = (),
    progress: Progress | None = None,
) -> Settings:
    """The options of `run`, `recheck` and `watch`, checked."""
    loaded = configuration.load(os.fspath(config) if config else None)
    patterns = (*loaded.exclude, *([exclude] if isinstance(exclude, str) else exclude))
    return Settings(
        config=loaded,
        read_options=recordings.checked(ReadOptions(format, issue, loaded.profiles, exclude=patterns)),
        system_version=system_version,
        keep_driver_ids=keep_driver_ids,
        fail_on=fail_on,
        runner=Runner(runner, tuple(beam_options), workers),
        progress=progress,
    )


def run(
    paths: PathLike | Iterable[PathLike], warehouse: PathLike = "warehouse", *, reread: bool = False, **options: Any
) -> RunResult:
    """Decode and check what is new in these files, folders, globs or URLs, and publish it in the warehouse.

    With `reread`, all of them are read, in place of what they gave before. `options` are those of `settings`.
    """
    chosen = settings(**options)
    return launcher.ingest(inputs.find(_listed(paths), chosen.read_options.exclude), warehouse, chosen, reread=reread)


def forget(paths: PathLike | Iterable[PathLike], warehouse: PathLike = "warehouse", **options: Any) -> RunResult:
    """Remove what only these files gave, and judge what is left. They need not exist any more."""
    return launcher.forget(_listed(paths), warehouse, settings(**options))


def recheck(warehouse: PathLike = "warehouse", **options: Any) -> RunResult:
    """Judge everything stored with today's rules and configuration, without decoding it again."""
    return launcher.recheck(warehouse, settings(**options))


def _listed(paths: PathLike | Iterable[PathLike]) -> Iterable[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else paths

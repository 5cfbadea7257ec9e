"""`run` and `recheck` for Python callers; the commands go through these too."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from trackrecord.checks import config as configuration
from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.pipelines import launcher
from trackrecord.pipelines.files import inputs
from trackrecord.pipelines.launcher import Progress, Settings
from trackrecord.pipelines.results import RunResult
from trackrecord.pipelines.runners import Runner

PathLike = str | os.PathLike[str]


def settings(
    *,
    config: PathLike | None = None,
    format: str | None = None,
    issue: str | None = None,
    system_version: str | None = None,
    keep_driver_ids: bool = False,
    fail_on: str = "never",
    runner: str = "local",
    workers: int | None = None,
    beam_options: Sequence[str] = (),
    progress: Progress | None = None,
) -> Settings:
    """The options of `run`, `recheck` and `watch`, checked."""
    loaded = configuration.load(os.fspath(config) if config else None)
    return Settings(
        config=loaded,
        read_options=recordings.checked(ReadOptions(format=format, issue=issue, profiles=loaded.profiles)),
        system_version=system_version,
        keep_driver_ids=keep_driver_ids,
        fail_on=fail_on,
        runner=Runner(runner, tuple(beam_options), workers),
        progress=progress,
    )


def run(paths: PathLike | Iterable[PathLike], warehouse: PathLike = "warehouse", **options: Any) -> RunResult:
    """Decode and check what is new in these files, folders, globs or URLs, and publish it in the warehouse.

    `options` are those of `settings`.
    """
    chosen = settings(**options)
    return launcher.ingest(inputs.find([paths] if isinstance(paths, str | os.PathLike) else paths), warehouse, chosen)


def recheck(warehouse: PathLike = "warehouse", **options: Any) -> RunResult:
    """Judge everything stored with today's rules and configuration, without decoding it again."""
    return launcher.recheck(warehouse, settings(**options))

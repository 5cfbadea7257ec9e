"""The options of a run, checked."""

from collections.abc import Callable
from dataclasses import dataclass, field

from trackrecord.checks.catalogue import FAILING
from trackrecord.checks.config import Config
from trackrecord.checks.quality import settings as quality
from trackrecord.decoders.definitions.editions import known_version
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.pipelines import tasks
from trackrecord.pipelines.runners import Runner

Progress = Callable[[str, int, int], None]
"""Told a step's name, how many of its tasks are done, and how many there are."""


@dataclass(frozen=True)
class Settings:
    config: Config
    read_options: ReadOptions = field(default_factory=ReadOptions)
    system_version: str | None = None
    keep_driver_ids: bool = False
    fail_on: str = "never"
    runner: Runner = field(default_factory=Runner)
    progress: Progress | None = None
    batch_records: int = tasks.BATCH_RECORDS
    gate: quality.Gate = field(init=False)

    def __post_init__(self) -> None:
        if self.fail_on not in FAILING:
            raise UsageError(f"fail_on must be one of {', '.join(FAILING)}, not {self.fail_on!r}.")
        if self.system_version is not None:
            known_version(self.system_version)
        object.__setattr__(self, "gate", quality.parse(self.config.quality, self.config.file))

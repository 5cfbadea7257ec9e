"""How `watch` hands files to a running unbounded pipeline, one round at a time, through the staging folder."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.files.pseudonyms import Key
from trackrecord.sql.store.parts import STAGING, Store

Stage = Literal["posted", "taken", "finished"]

_FOLDER = f"{STAGING}/rounds"


@dataclass(frozen=True)
class Round:
    number: int
    files: Sequence[InputFile]
    unbroken_since: int
    """From this round on, the warehouse has gained the records of each round and nothing else."""
    key: Key | None


@dataclass(frozen=True)
class Desk:
    """One pipeline's rounds. A job that outlived its `watch` has another `name`, and so gets none."""

    root: str
    name: str

    def post(self, posted: Round) -> None:
        with Store(self.root).create(f"{_FOLDER}/{self.name}/round.pickle") as sink:
            sink.write(pickle.dumps(posted))
        self.mark("posted", posted.number)

    def current(self) -> Round:
        with Store(self.root).open(f"{_FOLDER}/{self.name}/round.pickle") as source:
            posted: Round = pickle.loads(source.read())
        return posted

    def mark(self, stage: Stage, number: int) -> None:
        Store(self.root).create(f"{_FOLDER}/{self.name}/{stage}.{number}").close()

    def latest(self, stage: Stage) -> int:
        """The last round to have reached this stage, or 0."""
        marks = (name.partition(".") for name in Store(self.root).names(f"{_FOLDER}/{self.name}"))
        return max((int(number) for kind, _, number in marks if kind == stage), default=0)

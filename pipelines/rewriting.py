"""Writes parts again without the rows that a run has replaced."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from trackrecord.pipelines import history
from trackrecord.pipelines.work import Context, Outcome
from trackrecord.sql.parts import ParquetFile, Removal


def plan(outcome: Outcome, context: Context) -> list["Rewrite"]:
    removals: dict[str, list[Removal]] = defaultdict(list)
    for removal in outcome.removals:
        removals[removal.part].append(removal)
    files: dict[str, list[ParquetFile]] = defaultdict(list)
    for file in history.load(context.store).after(outcome).files if removals else []:
        files[file.part].append(file)
    return [Rewrite(files[part], removals[part]) for part in sorted(removals)]


@dataclass(frozen=True)
class Rewrite:
    files: Sequence[ParquetFile]
    removals: Sequence[Removal]

    def run(self, context: Context) -> Outcome:
        outcome = Outcome()
        for file in self.files:
            rewritten = context.store.rewrite(file, self.removals)
            if rewritten != file:
                outcome.dropped.append(file)
                outcome.files += [rewritten] if rewritten else []
        return outcome

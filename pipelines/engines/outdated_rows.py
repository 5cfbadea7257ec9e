"""Writes parts again without the rows that a run has replaced."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from trackrecord.pipelines.tasks import Context, Outcome, history
from trackrecord.sql.store.parts import ParquetFile, Removal, by_part


def plan(outcome: Outcome, context: Context) -> list["Rewrite"]:
    removals: dict[str, list[Removal]] = defaultdict(list)
    for removal in outcome.removals:
        removals[removal.part].append(removal)
    files = by_part(history.History(history.load_files(context.store), []).after(outcome).files if removals else [])
    return [Rewrite(files[part], removals[part]) for part in sorted(removals)]


@dataclass(frozen=True)
class Rewrite:
    files: list[ParquetFile]
    removals: Sequence[Removal]

    def run(self, context: Context) -> Outcome:
        files, spans = context.store.rewrite(self.files, self.removals)
        return Outcome(dropped=self.files, files=files, respanned=spans)

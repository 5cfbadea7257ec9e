"""How some engines' records are to be taken in, as only the whole run and the ledger can tell."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.pipelines.engines import duplicates, recorder_issues
from trackrecord.pipelines.files import rereading
from trackrecord.pipelines.tasks import Context, Outcome
from trackrecord.pipelines.tasks.history import Past
from trackrecord.sql.store.deliveries import Delivery
from trackrecord.sql.store.ledger import Stretch


@dataclass
class Intake:
    arriving: list[Delivery] = field(default_factory=list)
    """With the issues that they are to be read in. It includes the corrected ones."""
    corrected: list[Delivery] = field(default_factory=list)
    """Stored in another issue, and to be decoded again."""
    withdrawn: list[Delivery] = field(default_factory=list)
    staying: list[Delivery] = field(default_factory=list)
    """The other deliveries of the engines that lose one."""
    grown: list[Delivery] = field(default_factory=list)
    pruned: list[Stretch] = field(default_factory=list)

    @property
    def continued(self) -> set[int]:
        return {delivery.key for delivery in self.grown}

    def by_engine(self) -> Mapping[int, "Intake"]:
        shares: dict[int, Intake] = defaultdict(Intake)
        for name in (each.name for each in fields(self)):
            for item in getattr(self, name):
                getattr(shares[item.nid_engine], name).append(item)
        return shares

    @classmethod
    def merge(cls, intakes: Collection["Intake"]) -> "Intake":
        return cls(*([item for intake in intakes for item in getattr(intake, each.name)] for each in fields(cls)))

    def by_issue(self, frames: pa.Table) -> dict[int, pa.Table]:
        """The issue is 0 where none was chosen."""
        issues = _of_each(frames, {delivery.key: delivery.issue for delivery in self.arriving})
        found = np.flatnonzero(np.bincount(issues)).tolist()
        return {issue: frames if len(found) == 1 else frames.filter(issues == issue) for issue in found}

    def is_kept(self, frames: pa.Table) -> Flags:
        return _of_each(frames, {delivery.key: delivery.kept for delivery in self.arriving}) > 0


def plan(outcome: Outcome, past: Past, context: Context) -> Intake:
    """It also tells `outcome` which recordings go, and which issues were chosen."""
    outcome.withdrawn += sorted(past.forgotten | rereading.replaced(outcome, past))
    gone = set(outcome.withdrawn)
    stored = {each.key: each for each in past.deliveries if each.recording_id not in gone}
    new = {each.key: each for each in outcome.deliveries if each.recording_id not in past.witnesses}
    witnessed = {each.key: each for each in outcome.deliveries if each.recording_id in past.witnesses}
    known = witnessed | stored | new
    # The user's --issue holds for the run's own files.
    open_ = [each for key, each in known.items() if (not context.read_options.issue if key in new else each.kept)]
    choices = recorder_issues.choose(open_, known.values(), context.config.issues)
    chosen = {choice.delivery.key: choice.delivery for choice in choices}
    corrected = {
        key: each
        for key, each in chosen.items()
        if key in stored and stored[key].kept and stored[key].issue != each.issue
    }
    arriving = {key: chosen.get(key, each) for key, each in new.items()} | corrected
    outcome.choices += recorder_issues.news(
        choices, {k: v for k, v in stored.items() if k not in new}, past.issues_said
    )
    outcome.deliveries = [*arriving.values(), *(_witnessed(each, stored) for each in witnessed.values())]
    withdrawn = [each for each in past.deliveries if each.recording_id in gone]
    losing = {each.nid_engine for each in (*withdrawn, *corrected.values())}
    return Intake(
        arriving=list(arriving.values()),
        corrected=list(corrected.values()),
        withdrawn=withdrawn,
        staying=[
            each for key, each in (witnessed | stored).items() if each.nid_engine in losing and key not in corrected
        ],
        grown=[each for key, each in new.items() if key in stored],
        pruned=[] if past.rereading else past.pruned,
    )


def needs_correcting(stored: Iterable[Delivery], configured: Mapping[int, int]) -> bool:
    """Even if no file is new: the configuration may have changed."""
    kept = {each.key: each for each in stored if each.kept}
    return any(kept[each.key] != each for each, _ in recorder_issues.choose(kept.values(), stored, configured))


def _witnessed(delivery: Delivery, stored: Mapping[int, Delivery]) -> Delivery:
    """Its whole extent is now known. Its records stay in the issue that they were read in."""
    return delivery._replace(issue=stored.get(delivery.key, delivery).issue)


def _of_each(frames: pa.Table, by_delivery: Mapping[int, int]) -> Numbers:
    keys = duplicates.delivery_keys(frames)
    runs = np.flatnonzero(arrays.changes(keys)) if len(keys) else keys
    return arrays.spread(np.array([by_delivery.get(key, 0) for key in keys[runs].tolist()], np.int64), runs, len(keys))
